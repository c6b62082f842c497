"""The bound that needs no run. It holds for any timing of the shots, and for rigid and flexible wires alike.

A force f on a wire of mass m per metre raises the root of its energy by at most ‖f‖·dt / √(2m). So guess each wire's
energy, and take the force at the least distance that this energy allows. If the fault could then not give the wire that
much, it never has that much. docs/method.md has the whole argument.
"""

import math
from typing import NamedTuple

import numpy as np

from misfault.runtime.compiled import ZERO, Floats, kernel, part
from misfault.runtime.lanes import LANES, Lanes, Singles, any_positive, each, get, least, most, new_lanes, put, root
from misfault.swing.lanes.pushes import FORCE_CONSTANT, Faults, integrals, product
from misfault.swing.lanes.room import element_room, pool
from misfault.swing.lanes.strung import COMPLIANCE, PROOF_MARGIN, Strung, Y, Z

ELEMENTS = 12
_FORCE_ALLOWANCE = 1.1  # a curved wire's field is a few percent above a straight one's
_FIRST_GUESS, _NEXT_GUESS, _GUESSES = 1.2, 1.06, 5


class _Work(NamedTuple):
    impulses: Singles  # by pair: the most that it can be given at a metre's distance
    guesses: Singles  # by wire: the root of its energy
    gains: Singles  # the same, as the fault could give it
    own: Singles
    energies: Singles
    found: Singles


@part
def _lay_out(span: Strung, faults: Faults, first: int, work: _Work) -> None:
    """By the Cauchy–Schwarz inequality, from each wire's own I²t."""
    rate = 2 * math.pi * faults.frequency
    for pair in range(len(span.pairs)):
        put(work.impulses, (pair,), 0.0)
    for shot in range(faults.durations.shape[1]):
        for lane in range(LANES):
            fault = min(first + lane, len(faults.x_over_r) - 1)
            whole = integrals(rate * faults.durations[fault, shot], faults.x_over_r[fault])
            for wire in range(len(span.wires)):
                phasor = faults.phasors[fault, shot, wire]
                work.own[wire, lane] = max(product(whole, phasor, phasor), 0.0) * (FORCE_CONSTANT / rate)
        for pair in range(len(span.pairs)):
            both = get(work.own, (span.pairs[pair].first,)) * get(work.own, (span.pairs[pair].second,))
            put(work.impulses, (pair,), get(work.impulses, (pair,)) + _FORCE_ALLOWANCE * root(both))


@part
def _slide(span: Strung, wire: int, element: int, energies: Singles) -> Lanes:
    """A real node also moves along the span, to where the wire rests higher or lower."""
    one, other = span.nodes[wire, element], span.nodes[wire, element + 1]
    slope = math.sqrt((other[Y] - one[Y]) ** 2 + (other[Z] - one[Z]) ** 2) / span.spacing
    return slope * root(get(energies, (wire,)) * (2 * max(one[COMPLIANCE], other[COMPLIANCE])))


@part
def _try_guesses(span: Strung, work: _Work) -> Lanes:
    """Set the gains at the distances that the guesses allow, and return the least margin that they leave."""
    for wire in range(len(span.wires)):
        put(work.own, (wire,), get(work.guesses, (wire,)) * get(work.guesses, (wire,)))
        put(work.gains, (wire,), 0.0)
    pool(span, work.own, work.energies)
    margin = each(math.inf)
    for pair in range(len(span.pairs)):
        first, second, squares = span.pairs[pair].first, span.pairs[pair].second, each(0.0)
        for element in range(span.nodes.shape[1] - 1):
            room = element_room(span, pair, element, work.energies, ZERO > 0, ZERO + 1)
            room -= _slide(span, first, element, work.energies) + _slide(span, second, element, work.energies)
            margin, room = least(margin, room - span.pairs[pair].contact), most(room, 0.01)
            squares += span.spacing / (room * room)
        for wire in (first, second):
            gain = get(work.impulses, (pair,)) * root(squares * (0.5 / span.wires[wire].mass))
            put(work.gains, (wire,), get(work.gains, (wire,)) + gain)
    return margin


@kernel
def _rule_out(span: Strung, faults: Faults, work: _Work, found: Floats) -> None:
    for first in range(0, len(faults.x_over_r), LANES):
        _lay_out(span, faults, first, work)
        for wire in range(len(span.wires)):
            put(work.guesses, (wire,), 0.0)
        holds = each(0.0)
        for guess in range(_GUESSES + 1):
            is_enough = has_room = _try_guesses(span, work) > PROOF_MARGIN
            for wire in range(len(span.wires)):
                gain = get(work.gains, (wire,))
                is_enough *= gain < get(work.guesses, (wire,)) + 1e-9
                put(work.guesses, (wire,), gain * (_NEXT_GUESS if guess else _FIRST_GUESS))
            holds = most(holds, is_enough)
            if guess and not any_positive(has_room - holds):
                break
        put(work.found, (0,), holds)
        for lane in range(min(LANES, len(faults.x_over_r) - first)):
            found[first + lane] = work.found[0, lane]


def rule_out(span: Strung, faults: Faults) -> np.ndarray:
    """Which faults can never make the wires touch."""
    found, (guesses, gains, own, energies) = np.empty(len(faults.x_over_r)), new_lanes(4, len(span.wires))
    _rule_out(span, faults, _Work(new_lanes(len(span.pairs)), guesses, gains, own, energies, new_lanes(1)), found)
    return found > 0
