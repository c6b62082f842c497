"""What a relay saw of a slap: a fault, and then a larger one, nearer the source."""

import math
from typing import NamedTuple

import numpy as np

from misfault.errors import InputError, Problem
from misfault.faults.fault import Fault
from misfault.faults.record import Record
from misfault.faults.replay import SAMPLES_PER_CYCLE, replay
from misfault.feeder.screen.spans import PHASE_NAMES
from misfault.runtime.compiled import Complexes

_RISE = 1.06  # of a current that shows a second fault
_STEADY_CYCLES = 4
_IN_GROUND = 0.2  # of the largest phase current


class Event(NamedTuple):
    """The first fault's shots are those until the second began."""

    type: str
    current: float
    durations: tuple[float, ...]
    reclose: tuple[float, ...]
    second_current: float
    second_type: str | None = None
    notes: tuple[str, ...] = ()


def _steady(phasors: Complexes) -> tuple[str, float]:
    """The type and the current of some cycles. The first holds the most DC offset, and may not be whole."""
    used = phasors[1 : 1 + _STEADY_CYCLES] if len(phasors) > 1 else phasors
    sizes, in_ground = np.median(np.abs(used), axis=0), np.median(np.abs(used.sum(axis=1)))
    names = [name for name, size in zip(PHASE_NAMES, sizes, strict=True) if 2 * size > sizes.max()]
    is_grounded = len(names) == 1 or (len(names) == 2 and in_ground > _IN_GROUND * sizes.max())
    return "-".join(names + ["g"] * bool(is_grounded)), round(float(sizes.max()))


def recorded_event(record: Record, frequency: float, second_current: float | None, second_type: str | None) -> Event:
    """What is given of the second fault takes the place of the record's, which may then end before it."""
    replayed = replay(Fault(record=record), PHASE_NAMES, frequency)
    turn = math.sqrt(2) / SAMPLES_PER_CYCLE * np.exp(-2j * math.pi * np.arange(SAMPLES_PER_CYCLE) / SAMPLES_PER_CYCLE)
    first, edges = None, list[float]()
    for start, end, _ in replayed.shots:
        count, begin = int((end - start) * frequency), round(start * frequency * SAMPLES_PER_CYCLE)
        cycles = replayed.samples[:, begin : begin + count * SAMPLES_PER_CYCLE]
        if not (count := cycles.shape[1] // SAMPLES_PER_CYCLE):
            continue
        phasors = np.asarray(cycles[:, : count * SAMPLES_PER_CYCLE].reshape(3, count, -1) @ turn, complex).T
        first = first or _steady(phasors)
        is_larger = np.abs(phasors).max(axis=1) > _RISE * first[1]
        # Two cycles together, since a DC offset can lift one.
        if len(rises := np.flatnonzero(is_larger[:-1] & is_larger[1:])) and (edges or rises[0]):
            edges += [start, start + rises[0] / frequency] if rises[0] else []
            seen_type, seen_current = _steady(phasors[rises[0] :])
            second_current, second_type = second_current or seen_current, second_type or seen_type
            break
        edges += [start, end]
    if not (first and second_current):
        seen = f"only the fault {first[0]} at {first[1]:.0f} A" if first else "no whole cycle of a fault"
        message = f"shows {seen}, and no larger one after it. If that is in another record, give the second current too"
        raise InputError(Problem("", message, file=record.name.rpartition(": ")[0]))
    times, notes = np.diff(edges).round(4).tolist(), tuple(text for _, text in replayed.cautions)
    return Event(*first, tuple(times[::2]), tuple(times[1::2]), second_current, second_type, notes)
