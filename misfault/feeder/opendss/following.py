"""Placing faults at each site, through ever more resistance, and following each until its devices are done."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from misfault.feeder.opendss.bench import NOWHERE, Bench, UnsolvedError
from misfault.feeder.opendss.controls import Control, Seen, State, step_controls
from misfault.feeder.opendss.engine import BOLTED, FAULTS, NO_FAULT, Engine
from misfault.feeder.opendss.fault_levels import PHASES, BoltedFault
from misfault.feeder.opendss.flows import LONG, Rung, above_load, flows_of
from misfault.feeder.opendss.network import End, Network
from misfault.feeder.opendss.request import Answer, Followed, Request, Site
from misfault.feeder.screen.fault_lists import CURRENT_STEP
from misfault.runtime.compiled import Complexes, Floats

# The shares of the bolted current at which OpenDSS solves each state, in a small feeder and in a large one.
_SOLVED = ((1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.12, 0.06, 0.03), (1, 0.6, 0.25))
_WIDEST_STEP = 1.25  # between the faults that are followed
_SUDDEN_STEP = 1.01  # between two that lie on either side of a sudden change
_TIME_TOLERANCE = 0.002  # seconds, besides half a percent of a shorter time
_STEEPEST = 4  # power of the current
_LEAST_CURRENT = 50.0
_DEAD = 0.5  # amperes
_RISE = 1.1


class _Response:
    """The currents in one state of the switches, at any resistance of the fault.

    In a linear circuit they are linear in Z / (Z + R), with Z the impedance that the fault sees. A parabola in that,
    through the three nearest solutions, takes in the loads too.
    """

    def __init__(self, resistances: Floats, solutions: Complexes, joints: list[int]) -> None:
        self.resistances, self.solutions = resistances, solutions
        first, second = solutions[:2, joints[int(np.abs(solutions[0, joints]).argmax())]].tolist()
        self.is_dead = abs(first) < _DEAD
        impedance = complex(resistances[1] * second / (first - second or 1e-9)) if not self.is_dead else 1.0
        self.impedance = impedance if impedance.real >= 0 and abs(impedance) > BOLTED else abs(impedance) + BOLTED
        self.knots = (self.impedance / (self.impedance + resistances)).tolist()

    def weights(self, resistance: float) -> Complexes:
        first = min(max(int(self.resistances.searchsorted(resistance)) - 1, 0), len(self.knots) - 3)
        (one, two, three), at = self.knots[first : first + 3], self.impedance / (self.impedance + resistance)
        weights = np.zeros(len(self.knots), complex)
        weights[first] = (at - two) * (at - three) / ((one - two) * (one - three))
        weights[first + 1] = (at - one) * (at - three) / ((two - one) * (two - three))
        weights[first + 2] = 1 - weights[first] - weights[first + 1]
        return weights


class _Watch:
    """The controls at one site, and the channels that each of them sees."""

    def __init__(self, bench: Bench, request: Request, site: Site) -> None:
        self.controls: list[Control] = []
        self.unfollowed: dict[str, list[int]] = {}
        rows = []
        for number, one in enumerate(request.installations):
            if one.is_assumed and number not in site.assumed:
                continue
            channels = [bench.channel(one.watched, phase, True) for phase in range(bench.phase_counts[one.watched[0]])]
            poles = [(*one.switched, phase) for phase in range(bench.phase_counts[one.switched[0]])]
            kind = one.name.partition(".")[0]
            if one.device is None:
                self.unfollowed[one.name] = [bench.channel(one.switched, phase, True) for *_, phase in poles]
            elif kind == "fuse" and not one.device.reclose:
                rows += [[channel] for channel in channels[: len(poles)]]
                self.controls += [Control(kind, one.device, frozenset([pole]), 0.0) for pole in poles[: len(channels)]]
            else:
                rows.append(channels)
                kind = "relay" if kind == "relay" else "recloser"
                self.controls.append(Control(kind, one.device, frozenset(poles), one.reset))
        width = max(map(len, rows), default=1)
        self.channels = np.array([row + [NOWHERE] * (width - len(row)) for row in rows], int).reshape(-1, width)
        self.pickups = np.array([min(control.device.steps(1.0), default=math.inf) for control in self.controls])

    def overloaded(self, load: Complexes, frequency: float) -> list[int]:
        currents = load[self.channels]
        seen = zip(self.controls, np.abs(currents).max(axis=1), np.abs(currents.sum(axis=1)), strict=True)
        return [
            number
            for number, (control, phase, ground) in enumerate(seen)
            if control.device.clearing_time(phase, ground, 0, frequency) < math.inf
        ]


class _Follower:
    """The faults of one type at one site."""

    def __init__(self, bench: Bench, watch: _Watch, fault: BoltedFault, load: Complexes, is_large: bool) -> None:
        self.bench, self.watch, self.fault, self.load = bench, watch, fault, load
        self.joints = [bench.channel((name, 0), 0) for name in FAULTS[: len(fault.joints)]]
        self.resistances = np.array([*map(self.resistance, _SOLVED[is_large]), NO_FAULT])
        self.responses, self._solved = dict[State, _Response](), dict[State, _Response]()
        self.watching: dict[State, tuple[list[int], Complexes]] = {}
        self.bolted = bench.solve(fault.joints, BOLTED, bench.at_rest)
        self.ignored: list[int] = []
        self.later: list[_Follower] = []  # at the same site

    def resistance(self, share: float) -> float:
        """That which leaves about this share of the bolted current."""
        size, angle = self.fault.impedance, self.fault.angle
        return max(size * (math.sqrt(max(share**-2 - math.sin(angle) ** 2, 0)) - abs(math.cos(angle))), BOLTED)

    def rises(self, channels: list[int]) -> bool:
        return bool((np.abs(self.bolted[channels]) > _RISE * np.abs(self.load[channels]) + _DEAD).any())

    def response(self, state: State) -> _Response:
        """In a large feeder a switch is slow to move, so the faults still to come are solved in each state too."""
        if state not in self.responses:
            self.responses[state] = self.solved(state)
            for other in self.later:
                with suppress(UnsolvedError):  # it may never get there
                    other.solved(state)
        return self.responses[state]

    def solved(self, state: State) -> _Response:
        if state not in self._solved:
            joints, solve = self.fault.joints, self.bench.solve
            bolted = self.bolted if state == self.bench.at_rest else solve(joints, BOLTED, state)
            is_dead = np.abs(bolted[self.joints]).max() < _DEAD
            others = (bolted if is_dead else solve(joints, ohms, state) for ohms in self.resistances[1:].tolist())
            self._solved[state] = _Response(self.resistances, np.array([bolted, *others]), self.joints)
        return self._solved[state]

    def seen(self, state: State, weights: Complexes) -> Seen:
        if state not in self.watching:
            currents = self.responses[state].solutions[:, self.watch.channels]
            may_trip = _RISE * np.abs(currents).sum(axis=2).max(axis=0) >= self.watch.pickups
            may_trip[self.ignored] = False
            self.watching[state] = np.flatnonzero(may_trip).tolist(), currents[:, may_trip].transpose(1, 2, 0)
        numbers, solved = self.watching[state]
        by_control = zip(numbers, (solved @ weights).tolist(), strict=True)
        return {number: (max(map(abs, phases)), abs(sum(phases))) for number, phases in by_control}

    def rung(self, share: float) -> Rung:
        resistance, weights, seen = self.resistance(share), dict[State, Complexes](), dict[State, Seen]()

        def sample(state: State) -> Seen:
            if state not in seen:
                weights[state] = self.response(state).weights(resistance)
                seen[state] = self.seen(state, weights[state])
            return seen[state]

        at_rest = self.bench.at_rest
        sequenced = step_controls(self.watch.controls, at_rest, sample, self.bench.network.frequency)
        sample(sequenced.states[-1])
        level = float(np.abs(weights[at_rest] @ self.responses[at_rest].solutions[:, self.joints]).max())
        return Rung(share, level, sequenced, weights)

    def between(self, high: Rung, low: Rung) -> Iterator[Rung]:
        """As many as it takes for the times to be straight between neighbours, and for sudden changes to be found."""
        is_alike = high.sequenced.states == low.sequenced.states
        step = CURRENT_STEP if is_alike and not _jumps(high, low) else _SUDDEN_STEP
        if high.share < step * low.share or high.level < step * low.level:
            return
        if is_alike and len(high.sequenced.states) == 1:
            return
        middle = self.rung(math.sqrt(high.share * low.share))
        if is_alike and middle.sequenced.states == high.sequenced.states and _is_straight(high, middle, low):
            return
        yield from (*self.between(high, middle), middle, *self.between(middle, low))

    def ladder(self) -> list[Rung]:
        count = math.ceil(math.log(max(self.fault.current / _LEAST_CURRENT, 2), _WIDEST_STEP))
        coarse, rungs = [self.rung(_WIDEST_STEP**-step) for step in range(count + 1)], list[Rung]()
        for rung in (coarse[0], *(one for pair in pairwise(coarse) for one in (*self.between(*pair), pair[1]))):
            if rung.level > _DEAD and (not rungs or rung.level < rungs[-1].level - 0.1):
                rungs.append(rung)
        return rungs


def _jumps(high: Rung, low: Rung) -> bool:
    """Whether a time changes more than a curve would make it, as where an instantaneous element takes over."""
    most = (high.level / max(low.level, _DEAD)) ** _STEEPEST
    times = zip(high.sequenced.durations, low.sequenced.durations, strict=True)
    return any(min(pair) < 1 and max(pair) > most * min(pair) + _TIME_TOLERANCE for pair in times)


def _is_straight(high: Rung, middle: Rung, low: Rung) -> bool:
    share = math.log(high.level / middle.level) / math.log(high.level / low.level) if middle.level else 0.0
    times = zip(*(rung.sequenced.durations for rung in (high, middle, low)), strict=True)
    return 0 < share < 1 and all(
        min(first, last) > LONG
        or abs(first ** (1 - share) * last**share - time) < min(0.005 * time + 1e-4, _TIME_TOLERANCE)
        for first, time, last in times
    )


class _Readings:
    """What is read at one site: each span's currents, each entry's, and last the fault's own, by phase."""

    def __init__(self, bench: Bench, request: Request, site: Site) -> None:
        self.site, self.spans = site, [name for name, _ in request.spans]
        self.terminals = {branch.name: branch.terminals for branch in bench.network.branches}
        naming = dict(request.spans)
        ends = [*request.spans, *site.entries]
        # For each reading and phase, the conductor that has that name.
        self.conductors = [
            [nodes.index(phase) if phase in nodes else None for phase in PHASES]
            for nodes in (self.terminals[name][naming.get(name, terminal)].nodes for name, terminal in ends)
        ]
        rows = (
            [NOWHERE if conductor is None else bench.channel(end, conductor) for conductor in conductors]
            for end, conductors in zip(ends, self.conductors, strict=True)
        )
        self.channels = np.array([*rows, [NOWHERE] * 3], int)

    def of(self, solutions: Complexes, fault: BoltedFault, joints: list[int]) -> Complexes:
        """(solutions, readings, 3). A fault just inside a line draws its own current through that line's end."""
        drawn = dict.fromkeys(range(5), np.zeros(len(solutions), complex))
        for (start, end), channel in zip(fault.joints, joints, strict=True):
            drawn[start], drawn[end] = drawn[start] + solutions[:, channel], drawn[end] - solutions[:, channel]
        found: Complexes = solutions[:, self.channels]
        found[:, -1] = np.transpose([drawn[phase] for phase in PHASES])
        for number, (name, terminal) in enumerate(self.site.entries, start=len(self.spans)):
            nodes = self.terminals[name][terminal].nodes
            if not fault.phases <= set(nodes):
                found[:, number] = 0
                continue
            for phase, conductor in enumerate(self.conductors[number]):
                found[:, number, phase] += 0 if conductor is None else drawn.get(nodes[conductor], 0)
        return found


def _follow(bench: Bench, request: Request, number: int, overloaded: set[str]) -> Iterator[Followed]:
    site = request.sites[number]
    watch, readings = _Watch(bench, request, site), _Readings(bench, request, site)
    load = bench.solve(site.faults[0].joints, NO_FAULT, bench.at_rest)
    picked_up = watch.overloaded(load, bench.network.frequency)
    overloaded.update(watch.controls[control].device.name for control in picked_up)
    waiting = [_Follower(bench, watch, fault, load, request.is_large) for fault in site.faults]
    while waiting:
        follower = waiting.pop(0)
        fault, follower.later = follower.fault, waiting * request.is_large
        if np.abs(follower.bolted[follower.joints]).max() < _DEAD:
            raise UnsolvedError  # since the fault study says that it draws a current
        at_first, loads = readings.of(np.array([follower.bolted, load]), fault, follower.joints)
        floors = above_load(loads)
        if not (np.abs(at_first).max(axis=1) > floors)[:-1].any() and not site.is_borrowed:
            continue
        follower.ignored = [one for one in picked_up if not follower.rises(watch.channels[one].tolist())]
        if not (rungs := follower.ladder()):
            continue
        currents = {
            state: readings.of(response.solutions, fault, follower.joints) * (not response.is_dead)
            for state, response in follower.responses.items()
        }
        flows, numbers = flows_of(rungs, currents, floors, request.is_large)
        count = len(readings.spans)
        entries: dict[int, End] = dict(enumerate(site.entries, start=count))
        yield Followed(
            number,
            fault,
            rungs[0].level,
            flows,
            {readings.spans[reading]: flow for reading, flow in numbers.items() if reading < count},
            {entries[reading]: flow for reading, flow in numbers.items() if reading in entries},
            numbers.get(len(floors) - 1),
            [name for name, channels in watch.unfollowed.items() if follower.rises(channels)],
        )


def follow_faults(engine: Engine, network: Network, request: Request) -> Answer:
    bench, followed, overloaded = Bench(engine, network, request), list[Followed](), set[str]()
    unsolved = []
    for number, site in enumerate(request.sites):
        with bench.at(site):
            try:
                followed += _follow(bench, request, number, overloaded)
            except UnsolvedError:
                unsolved.append(number)
    return Answer(followed, sorted(overloaded), bench.unconverged, unsolved)
