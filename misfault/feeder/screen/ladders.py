"""A span's possible faults, as ladders: each has one type and one way of being cleared, and a rising current."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from misfault import limits
from misfault.faults.devices import Device, Schedule, race
from misfault.faults.fault import Fault, faulted_wires, neutral_wire, shots
from misfault.feeder.screen.fault_lists import CURRENT_STEP, Carried, Courses
from misfault.feeder.screen.spans import GROUND, PHASE_NAMES, Origin, Span, Zone, is_neutral, kind_of
from misfault.runtime.compiled import Complexes, Floats

_LEAST_CURRENT = 50.0
_LADDER = (
    _LEAST_CURRENT * CURRENT_STEP ** np.arange(math.log(limits.CURRENT.most / _LEAST_CURRENT, CURRENT_STEP))
).round()
_RISE = 1.1  # a current that rises by less, without a pause, gets no new DC offset


class Timer:
    """How faults with this share of their current in the ground are timed. Many spans share one."""

    def __init__(self, timing: Schedule | tuple[Device, ...], ground_share: float, frequency: float) -> None:
        self.timing, self.ground_share, self.frequency = timing, ground_share, frequency
        self._schedules: dict[float, Schedule] = {}
        devices = () if isinstance(timing, Schedule) else timing
        steps = [math.ceil(step) - 1 for device in devices for step in device.steps(ground_share)]
        # The same currents for every span, and one just short of each at which a device gets quicker.
        self.levels = np.union1d(_LADDER, [step for step in steps if step > _LEAST_CURRENT])
        self.times = self.timed(self.levels)

    def schedule(self, current: float) -> Schedule:
        if isinstance(self.timing, Schedule):
            return self.timing
        if current not in self._schedules:
            self._schedules[current] = race(self.timing, current, self.ground_share, self.frequency)
        return self._schedules[current]

    def timed(self, levels: Floats) -> Floats:
        """(2, levels, shots): each shot's duration, and the pause before it."""
        schedules = [self.schedule(level) for level in levels.tolist()]
        times = np.zeros((2, len(levels), max(len(schedule.durations) for schedule in schedules)))
        for row, (durations, reclose, _) in enumerate(schedules):
            times[0, row, : len(durations)], times[1, row, 1 : len(durations)] = durations, reclose
        return times


_timer = lru_cache(maxsize=512)(Timer)


@dataclass(frozen=True)
class ZoneLadder:
    """`unit` has each wire's phasor, for an ampere of fault current."""

    type: str
    zone: Zone
    neutral_share: float | None
    timer: Timer
    available: float
    unit: Complexes

    @property
    def x_over_r(self) -> float:
        return self.zone.x_over_r

    @property
    def device(self) -> str:
        return self.zone.nearest

    def _courses(self, levels: Floats, times: Floats) -> Courses:
        return Courses(levels, times[0], times[1], (levels[:, None] * (times[0] > 0))[..., None] * self.unit, ())

    def rungs(self) -> Courses:
        """The strongest first."""
        count, top = int(self.timer.levels.searchsorted(self.available)), self.timer.timed(np.array([self.available]))
        times = np.zeros((2, count + 1, max(top.shape[2], self.timer.times.shape[2])))
        times[:, :1, : top.shape[2]], times[:, 1:, : self.timer.times.shape[2]] = (
            top,
            self.timer.times[:, :count][:, ::-1],
        )
        return self._courses(np.append(self.available, self.timer.levels[:count][::-1]), times)

    def at(self, levels: Floats) -> Courses:
        return self._courses(levels.round(), self.timer.timed(levels.round()))

    def fault(self, level: float, durations: Floats, pauses: Floats, phasors: Complexes) -> Fault:
        times = {"duration": durations.tolist(), "reclose": pauses[1:].tolist()}
        return Fault(type=self.type, current=level, x_over_r=self.x_over_r, neutral_share=self.neutral_share, **times)

    def origin(self, level: float) -> Origin:
        tripped = self.timer.schedule(level).tripped
        return Origin(self.type, " and ".join(filter(None, dict.fromkeys(tripped))), self.zone.beyond)


@dataclass(frozen=True)
class ListedLadder:
    """`in_wires` is what each wire carries of the currents in phases a, b and c."""

    carried: Carried
    span: Span
    in_wires: Floats

    @property
    def type(self) -> str:
        return self.carried.faults.type

    @property
    def x_over_r(self) -> float:
        return self.carried.x_over_r

    @property
    def device(self) -> str:
        """The first that its strongest fault trips."""
        return self.carried.faults.courses.tripped[0].partition(" and ")[0]

    def _in_span(self, courses: Courses) -> Courses:
        sizes = np.abs(courses.currents).max(axis=2)
        starts_afresh = courses.pauses > 0
        starts_afresh[:, 0] = True
        starts_afresh[:, 1:] |= sizes[:, 1:] > _RISE * sizes[:, :-1]
        turns = np.where(starts_afresh, complex(1, -self.x_over_r) / math.hypot(1, self.x_over_r), 1)
        return courses._replace(currents=courses.currents @ self.in_wires * turns[..., None], tripped=())

    def rungs(self) -> Courses:
        return self._in_span(self.carried.ladder())

    def at(self, levels: Floats) -> Courses:
        return self._in_span(self.carried.faults.at(levels))

    def fault(self, level: float, durations: Floats, pauses: Floats, phasors: Complexes) -> Fault:
        return Fault(
            phasors={wire.name: values for wire, values in zip(self.span.wires, phasors.T.tolist(), strict=True)},
            duration=durations.clip(limits.DURATION.least).round(6).tolist(),
            reclose=pauses[1:].clip(limits.OPEN_TIME.least).round(6).tolist(),
            x_over_r=self.x_over_r,
        )

    def origin(self, level: float) -> Origin:
        (tripped,) = self.carried.faults.at(np.array([level])).tripped
        beyond = tripped if any(zone.beyond == tripped for zone in self.span.zones) else ""
        return Origin(self.type, tripped, beyond, self.carried.faults.place)


Ladder = ZoneLadder | ListedLadder


@lru_cache(maxsize=4096)
def unit_phasors(
    fault_type: str, names: tuple[str, ...], neutral_share: float, x_over_r: float
) -> tuple[Complexes, float | None, float]:
    """For an ampere of a typed fault: each wire's phasor, its `neutral_share`, and the current in the ground."""
    faulted, grounded = faulted_wires(fault_type, names)
    share = None
    if grounded and len(faulted) < 3:
        share = 0.0 if neutral_wire(Fault(type=fault_type), names) is None else neutral_share
    fault = Fault(type=fault_type, current=1, duration=1, neutral_share=share, x_over_r=x_over_r)
    unit = np.array(shots(fault, names)[0].phasors)
    in_ground = abs(sum(unit[index] for index in faulted if not is_neutral(names[index])))
    return unit, share, 1.0 if kind_of(fault_type, names) == GROUND else round(in_ground, 6)


def _in_wires(span: Span, names: tuple[str, ...]) -> Floats:
    shares = np.array([[float(name == phase) for name in names] for phase in PHASE_NAMES])
    if (neutral := neutral_wire(Fault(type=f"{names[0]}-g"), names)) is not None:
        shares[:, neutral] = -span.neutral_share * shares.sum(axis=1)
    return shares


def ladders_of(span: Span, frequency: float) -> Iterator[Ladder]:
    names = span.names
    for zone in span.zones:
        for fault_type in span.fault_types:
            if (available := zone.available[kind_of(fault_type, names)]) and zone.reaches(fault_type, names):
                unit, share, in_ground = unit_phasors(fault_type, names, span.neutral_share, zone.x_over_r)
                yield ZoneLadder(fault_type, zone, share, _timer(zone.timing, in_ground, frequency), available, unit)
    if span.carried:
        in_wires = _in_wires(span, names)
        yield from (ListedLadder(carried, span, in_wires) for carried in span.carried)
