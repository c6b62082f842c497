"""Running sixteen faults of a span at a time, each to a contact or a proof."""

import math
from typing import NamedTuple

from misfault.limits import LONGEST_RUN
from misfault.runtime.compiled import Floats, kernel, part
from misfault.runtime.lanes import LANES, Lanes, Singles, any_positive, each, get, least, most, put, root, where
from misfault.swing.lanes.pushes import END, START, Faults, add_impulses, lay_out
from misfault.swing.lanes.room import pair_room, pool
from misfault.swing.lanes.strung import PROOF_MARGIN, Strung, Y, Z
from misfault.swing.lanes.wires import (
    COSINE,
    RATE,
    apart,
    attract,
    cable_energy,
    drag_cable,
    hold_spacers,
    move_cable,
    move_pendulum,
    pendulum_energy,
)
from misfault.swing.rest import PERIODS_AFTER_LAST_SHOT

RUNNING, PROVED, TOUCHED, TOO_FAST, UNPROVED = range(5)
# facts[:]: how and when a run ended; the most and the least that any wire had of its tension at rest; and the wires'
# energy after the last shot. For a pendulum, the two tensions are those that its weight and speed would give a string.
OUTCOME, ENDED, TIGHTEST, SLACKEST, ENERGY, FACTS = range(6)
# by_pair[:, pair]: the least distance and its time, and the distance that the energy left after the last shot allows.
DISTANCE, TIME, ROOM, PAIR_FACTS = range(4)

_CLOSE = 0.4  # metres; nearer than this, the gap between two nodes may be much less than at either
_WIDEST_TURN = 0.25  # radians in a step
_GAIN = 1.1  # energy that grows by more than this, with no current, shows that the steps are too long


class Stepping(NamedTuple):
    """A run ends as too fast once a tension passes `tightest` times that at rest. It lasts `periods` at the least."""

    is_rigid: bool
    step: float
    tightest: float
    periods: float
    energy_allowance: float


class Work(NamedTuple):
    moved: Singles
    turned: Singles
    times: Singles
    products: Singles
    impulses: Singles
    own: Singles
    energies: Singles
    facts: Singles
    by_pair: Singles
    is_moving: Floats


@part
def _start(span: Strung, work: Work) -> None:
    for wire in range(len(span.wires)):
        work.is_moving[wire] = len(span.rods)
        for row in range(len(work.moved)):
            for node in range(span.nodes.shape[1]):
                put(work.moved, (row, wire, node), 0.0)
        for row in range(len(work.turned)):
            put(work.turned, (row, wire), row == COSINE)
    for row in range(FACTS):
        put(work.facts, (row,), row in (TIGHTEST, SLACKEST))
    for pair in range(len(span.pairs)):
        put(work.by_pair, (DISTANCE, pair), math.inf)
        put(work.by_pair, (ROOM, pair), 0.0)


@part
def _running(work: Work) -> Lanes:
    return get(work.facts, (OUTCOME,)) < 0.5


@part
def _end(work: Work, which: Lanes, outcome: int, time: float) -> None:
    ending = which * _running(work)
    put(work.facts, (OUTCOME,), where(ending, outcome, get(work.facts, (OUTCOME,))))
    put(work.facts, (ENDED,), where(ending, time, get(work.facts, (ENDED,))))


@part
def _close_gap(span: Strung, moved: Singles, first: int, second: int) -> Lanes:
    """The least distance between two wires, squared; or zero if one has passed through the other.

    If it has, then the line from one to the other makes a whole turn along the span, which it does not at rest.
    """
    middle = span.nodes.shape[1] // 2
    toward_y = span.nodes[second, middle, Y] - span.nodes[first, middle, Y]
    toward_z = span.nodes[second, middle, Z] - span.nodes[first, middle, Z]
    nearest, turns = each(math.inf), each(0.0)
    across, up = apart(span, moved, first, second, middle - middle)
    for node in range(1, span.nodes.shape[1]):
        next_across, next_up = apart(span, moved, first, second, node)
        widening, rising = next_across - across, next_up - up
        share = (across * widening + up * rising) / (widening * widening + rising * rising + 1e-12)
        share = least(most(share, -1.0), 0.0)
        gap_y, gap_z = across - share * widening, up - share * rising
        nearest = least(gap_y * gap_y + gap_z * gap_z, nearest)
        crossing = (next_up * toward_y > next_across * toward_z) - (up * toward_y > across * toward_z)
        turns += crossing * (crossing * (across * next_up - up * next_across) < 0.0)
        across, up = next_across, next_up
    return where(turns * turns, 0.0, nearest)


@part
def _watch(span: Strung, work: Work, time: float) -> None:
    for pair in range(len(span.pairs)):
        first, second = span.pairs[pair].first, span.pairs[pair].second
        if time and not work.is_moving[first] + work.is_moving[second]:
            continue
        nearest, running = each(math.inf), _running(work)
        for node in range(span.nodes.shape[1]):
            across, up = apart(span, work.moved, first, second, node)
            nearest = least(across * across + up * up, nearest)
        if any_positive(running * (nearest < (_CLOSE + span.pairs[pair].contact) ** 2)):
            nearest = _close_gap(span, work.moved, first, second)
        distance, before = root(nearest), get(work.by_pair, (DISTANCE, pair))
        is_closer = running * (distance < before)
        if any_positive(is_closer):
            put(work.by_pair, (DISTANCE, pair), where(is_closer, distance, before))
            put(work.by_pair, (TIME, pair), where(is_closer, time, get(work.by_pair, (TIME, pair))))
            _end(work, distance < span.pairs[pair].contact, TOUCHED, time)


@part
def _push(span: Strung, work: Work, time: float, step: float) -> None:
    running, is_live = _running(work), False
    for shot in range(work.times.shape[1]):
        has_begun = get(work.times, (START, shot)) < time + step
        if any_positive(running * has_begun * (get(work.times, (END, shot)) > time - step)):
            add_impulses(work.times, work.products, shot, time, step, work.impulses)
            is_live = True
    for pair in range(len(span.pairs) if is_live else 0):
        impulse = get(work.impulses, (pair,)) * running
        put(work.impulses, (pair,), 0.0)
        if any_positive(most(impulse, 0.0 - impulse)):
            attract(span, work.moved, pair, impulse)
            work.is_moving[span.pairs[pair].first] = work.is_moving[span.pairs[pair].second] = 1.0


@part
def _step(span: Strung, stepping: Stepping, work: Work, time: float, is_late: Lanes) -> None:
    step = _running(work) * stepping.step
    for index in range(len(span.wires)):
        wire = span.wires[index]
        if not work.is_moving[index]:
            continue
        drag = step * where(is_late, wire.late_drag, wire.drag)
        if stepping.is_rigid:
            move_pendulum(span, work.moved, work.turned, index, step, drag)
            rate = get(work.turned, (RATE, index))
            share = get(work.turned, (COSINE, index)) + rate * rate * (1 / wire.rate**2)
            is_followed = rate * rate < (_WIDEST_TURN / stepping.step) ** 2
        else:
            if any_positive(drag):
                drag_cable(span, work.moved, index, drag)
            share = move_cable(span, work.moved, index, step) * (1 / wire.tension)
            is_followed = share < stepping.tightest
        share = where(step, share, 1.0)
        put(work.facts, (TIGHTEST,), most(share, get(work.facts, (TIGHTEST,))))
        put(work.facts, (SLACKEST,), least(share, get(work.facts, (SLACKEST,))))
        _end(work, 1.0 - is_followed, TOO_FAST, time)
    if len(span.rods):
        hold_spacers(span, work.moved, step)


@part
def _prove(span: Strung, stepping: Stepping, work: Work, time: float, is_due: Lanes) -> None:
    total = each(1e-9)
    for wire in range(len(span.wires)):
        if stepping.is_rigid:
            energy = pendulum_energy(span, work.turned, wire, stepping.step)
        else:
            energy = most(cable_energy(span, work.moved, wire, stepping.step), 0.0)
        put(work.own, (wire,), energy * stepping.energy_allowance)
        total += energy
    pool(span, work.own, work.energies)
    first_energy = get(work.facts, (ENERGY,))
    is_first, has_room = is_due * (1.0 - (first_energy > 0.0)), is_due
    put(work.facts, (ENERGY,), where(is_first, total, first_energy))
    _end(work, (is_due - is_first) * (total > _GAIN * first_energy + 0.01), TOO_FAST, time)
    for pair in range(len(span.pairs)):
        if any_positive(has_room + is_first):
            room = pair_room(span, pair, work.energies, stepping.is_rigid)
            put(work.by_pair, (ROOM, pair), where(is_first, room, get(work.by_pair, (ROOM, pair))))
            is_tied = get(work.energies, (span.pairs[pair].first,)) < span.pairs[pair].tied_energy
            has_room *= most(room > span.pairs[pair].contact + PROOF_MARGIN, is_tied)
    _end(work, has_room, PROVED, time)


@kernel
def run_faults(span: Strung, faults: Faults, stepping: Stepping, work: Work, facts: Floats, by_pair: Floats) -> None:
    """Fill in (FACTS, faults) and (PAIR_FACTS, faults, pairs)."""
    count = len(faults.x_over_r)
    for first in range(0, count, LANES):
        lay_out(faults, first, span.pairs, work.times, work.products)
        _start(span, work)
        cleared, time, next_look = get(work.times, (END, work.times.shape[1] - 1)), 0.0, 0.0
        while any_positive(_running(work)):
            _watch(span, work, time)
            if time >= next_look:
                is_due = _running(work) * (cleared < time - stepping.periods * span.period)
                if any_positive(is_due):
                    _prove(span, stepping, work, time, is_due)
                    next_look = time + max(span.period, time / 12)
            _end(work, each(time >= LONGEST_RUN), UNPROVED, time)
            _push(span, work, time, stepping.step)
            _step(span, stepping, work, time, cleared < time - PERIODS_AFTER_LAST_SHOT * span.period)
            time += stepping.step
        for lane in range(min(LANES, count - first)):
            for row in range(FACTS):
                facts[row, first + lane] = work.facts[row, lane]
            for row in range(PAIR_FACTS):
                for pair in range(len(span.pairs)):
                    by_pair[row, first + lane, pair] = work.by_pair[row, pair, lane]
