"""Every fault that a span could carry, with a quick estimate of how far each would swing its wires.

The estimate takes each wire for a linear pendulum under the mean force. It only chooses what is simulated.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from misfault import limits
from misfault.compiled import Floats
from misfault.faults.devices import Device, Schedule, race
from misfault.faults.fault import Fault, faulted_wires, neutral_wire, shots
from misfault.studies.screen.spans import GROUND, Span, Zone, is_neutral, kind_of
from misfault.swing.rest import Rest

CURRENT_STEP = 1.03
LONGEST_SHOT = 4  # swings; a device that is slower than this is taken to clear at the worst moment
_LEAST_CURRENT = 50.0
_LADDER = (
    _LEAST_CURRENT * CURRENT_STEP ** np.arange(math.log(limits.CURRENT.most / _LEAST_CURRENT, CURRENT_STEP))
).round()
_FORCE_CONSTANT = 2e-7  # μ0/2π
_MIDDLE_OVER_MEAN = 1.25  # of a parabola that an even force pushes aside


@dataclass(frozen=True)
class Family:
    """The faults of one type in one zone, by rising current. Each estimate is a share of the gap between two wires.

    `sideways` and `any_way` add the shots as if each came at the worst moment; `likely` is sideways, as timed.
    """

    type: str
    zone: Zone
    neutral_share: float | None
    currents: Floats
    schedules: list[Schedule]
    durations: Floats  # (currents, shots), with a long shot cut
    likely: Floats
    sideways: Floats
    any_way: Floats

    def fault(self, index: int) -> Fault:
        reclose = self.schedules[index].reclose
        return Fault(
            type=self.type,
            current=float(self.currents[index]),
            duration=self.durations[index, : len(reclose) + 1].tolist(),
            reclose=reclose,
            x_over_r=self.zone.x_over_r,
            neutral_share=self.neutral_share,
        )


class _Timed(NamedTuple):
    currents: Floats
    schedules: list[Schedule]
    times: Floats  # (currents, 2, shots): each shot's duration, and the pause before it


def _times(schedules: list[Schedule]) -> Floats:
    times = np.zeros((len(schedules), 2, limits.MOST_SHOTS))
    for row, (durations, reclose, _) in zip(times, schedules, strict=True):
        row[0, : len(durations)], row[1, 1 : len(durations)] = durations, reclose
    return times


def _schedule(timing: Schedule | tuple[Device, ...], current: float, ground_share: float, frequency: float) -> Schedule:
    return timing if isinstance(timing, Schedule) else race(timing, current, ground_share, frequency)


@lru_cache(maxsize=512)
def _ladder(timing: Schedule | tuple[Device, ...], ground_share: float, frequency: float) -> _Timed:
    """The same currents for every span, and one just short of each at which a device gets quicker."""
    devices = () if isinstance(timing, Schedule) else timing
    steps = [math.ceil(step) - 1 for device in devices for step in device.steps(ground_share)]
    currents = np.union1d(_LADDER, [step for step in steps if step > _LEAST_CURRENT])
    schedules = [_schedule(timing, current, ground_share, frequency) for current in currents.tolist()]
    return _Timed(currents, schedules, _times(schedules))


def _up_to(available: float, zone: Zone, ground_share: float, frequency: float) -> _Timed:
    ladder, top = (
        _ladder(zone.timing, ground_share, frequency),
        _schedule(zone.timing, available, ground_share, frequency),
    )
    count = int(np.searchsorted(ladder.currents, available))
    times = np.concatenate([ladder.times[:count], _times([top])])
    most_shots = int(times[:, 0].any(axis=0).sum())
    return _Timed(
        np.append(ladder.currents[:count], available), [*ladder.schedules[:count], top], times[..., :most_shots]
    )


class _Pendulums:
    def __init__(self, span: Span, rest: Rest) -> None:
        self.rates: Floats = rest.wires["natural_rate"]
        self.pairs = np.array(list(combinations(range(len(span.wires)), 2))).T
        self.gaps = rest.distances - rest.contact_distances
        first, second = self.pairs
        self.strengths = np.zeros((len(span.wires),) * 2)  # static swing of one wire, per ampere in it and in another
        self.strengths[first, second] = self.strengths[second, first] = _FORCE_CONSTANT / rest.distances
        self.strengths *= (_MIDDLE_OVER_MEAN / (rest.wires["mass"] * self.rates**2))[:, None]
        ends = np.array([[wire.start for wire in span.wires], [wire.end for wire in span.wires]])
        middles = ends.mean(axis=0) - rest.wires["sag"][:, None] * [0, 1]
        places = np.array([*ends, middles]) @ np.array([1, 1j])
        levels = np.abs(np.cos(np.angle(places[:, :, None] - places[:, None, :]))).max(axis=0)
        self.level_shares = np.minimum(levels + np.abs(np.sin(rest.wires["rest_angle"])).max(), 1)

    def closing(self, swings: Floats) -> Floats:
        """The largest share of any pair's gap that these swings, (currents, wires), would take up."""
        first, second = self.pairs
        return np.asarray(((swings[:, first] + swings[:, second]) / self.gaps).max(axis=1))

    def gains(self, durations: Floats, pauses: Floats, offset_time: float) -> tuple[Floats, Floats]:
        """Each wire's widest swing over its static one: with the shots as timed, and with each at the worst moment."""
        turns = durations[..., None] * self.rates
        starts = (np.cumsum(durations + pauses, axis=1) - durations)[..., None] * self.rates
        kicks = np.minimum(2 * durations, offset_time)[..., None] * self.rates  # the DC offset's impulse
        pushes = np.exp(1j * starts) * (np.exp(1j * turns) - 1 + 1j * kicks)
        at_worst = 2 * np.sin(np.minimum(turns, math.pi) / 2) + kicks
        return np.abs(np.cumsum(pushes, axis=1)).max(axis=1), at_worst.sum(axis=1)


def families(span: Span, rest: Rest, frequency: float) -> Iterator[Family]:
    names, pendulums = tuple(wire.name for wire in span.wires), _Pendulums(span, rest)
    for zone in span.zones:
        alike: dict[tuple[float, float], tuple[_Timed, Floats, Floats, Floats]] = {}
        for fault_type in span.fault_types:
            faulted, grounded = faulted_wires(fault_type, names)
            phases, kind = [index for index in faulted if not is_neutral(names[index])], kind_of(fault_type, names)
            if not zone.available[kind] or (zone.phases and not {names[index] for index in phases} <= set(zone.phases)):
                continue
            share = None
            if grounded and len(faulted) < 3:
                share = 0.0 if neutral_wire(Fault(type=fault_type), names) is None else span.neutral_share
            unit = np.array(shots(Fault(type=fault_type, current=1, duration=1, neutral_share=share), names)[0].phasors)
            key = zone.available[kind], 1.0 if kind == GROUND else round(abs(unit[phases].sum()), 6)
            if key not in alike:
                timed = _up_to(key[0], zone, key[1], frequency)
                durations = timed.times[:, 0]
                if not isinstance(zone.timing, Schedule):
                    half_swing = round(rest.longest_period / 2, 3)
                    durations = np.where(durations > LONGEST_SHOT * rest.longest_period, half_swing, durations)
                as_timed, at_worst = pendulums.gains(
                    durations, timed.times[:, 1], zone.x_over_r / (math.tau * frequency)
                )
                squares = timed.currents[:, None] ** 2
                alike[key] = timed, durations, as_timed * squares, at_worst * squares
            timed, durations, as_timed, at_worst = alike[key]
            pushes = np.abs(np.outer(unit, unit.conj()).real) * pendulums.strengths
            level = (pushes * pendulums.level_shares).sum(axis=1)
            estimates = map(pendulums.closing, (as_timed * level, at_worst * level, at_worst * pushes.sum(axis=1)))
            yield Family(fault_type, zone, share, timed.currents, timed.schedules, durations, *estimates)
