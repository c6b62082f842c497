"""Faults whose currents in a span were worked out beforehand, such as those placed in a feeder's model."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from misfault.runtime.compiled import Complexes, Floats

CURRENT_STEP = 1.03  # between the faults that are tried


class Courses(NamedTuple):
    """How several faults go in one span, the strongest first. A shot that a fault does not have lasts no time.

    A shot is a spell of steady current. It follows the one before without a pause if a device only changes the current.
    """

    levels: Floats  # (faults,): the current at the fault itself
    durations: Floats  # (faults, shots)
    pauses: Floats  # (faults, shots): before each shot
    currents: Complexes  # (faults, shots, 3): in the span's wires a, b and c
    tripped: tuple[str, ...]  # the devices that operate


@dataclass(frozen=True, eq=False, repr=False)
class FaultList:
    """The faults of one type at one place, from a bolted one down to one through a high resistance.

    With a `doubt`, their timing is not wholly known: a shot may end sooner, and `untold_shots` more may follow.
    """

    type: str
    place: str
    x_over_r: float
    courses: Courses
    doubt: str = ""
    untold_shots: int = 0

    @cached_property
    def _digest(self) -> str:
        words = self.type, self.place, self.x_over_r, self.courses.tripped, self.doubt, self.untold_shots
        digest = hashlib.sha256(ascii(words).encode())
        for values in self.courses[:4]:
            digest.update((values + 0).tobytes())  # which makes -0 plain
        return digest.hexdigest()

    @cached_property
    def phases(self) -> list[str]:
        """Those that carry a good part of the current."""
        peaks = np.abs(self.courses.currents).max(axis=(0, 1)).tolist()
        return [name for name, peak in zip("abc", peaks, strict=True) if 2 * peak > max(peaks)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FaultList) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"FaultList({self._digest[:32]})"

    def at(self, levels: Floats) -> Courses:
        """Between two listed faults with as many shots, times are straight on log-log axes, as a device's curve is.

        Otherwise a fault is the next stronger one, with its currents in proportion.
        """
        known = self.courses
        above = np.maximum(np.searchsorted(-known.levels, -levels, side="right") - 1, 0)
        below = np.minimum(above + 1, len(known.levels) - 1)
        shots = np.count_nonzero(known.durations, axis=1)
        is_smooth = (shots[above] == shots[below]) & (above < below)
        below = np.where(is_smooth, below, above)
        high, low = known.levels[above], known.levels[below]
        share = (is_smooth * np.log(high / levels) / np.log(np.where(is_smooth, high / low, 2)))[:, None]
        per_ampere = known.currents[above] * ((1 - share) / high[:, None])[..., None]
        per_ampere += known.currents[below] * (share / low[:, None])[..., None]
        is_close = (high < CURRENT_STEP * low)[:, None]  # as they are listed where a time is not straight in that way

        def between(times: Floats) -> Floats:
            first, last = times[above], times[below]
            return np.asarray(np.where(is_close, first + (last - first) * share, first ** (1 - share) * last**share))

        return Courses(
            levels,
            between(known.durations),
            between(known.pauses),
            per_ampere * levels[:, None, None],
            tuple(known.tripped[index] for index in above.tolist()),
        )


class Carried(NamedTuple):
    """The faults of a list that a span could carry: those with up to `most` amperes at the fault.

    They may stand for faults at another place, which has its `own_x_over_r`.
    """

    faults: FaultList
    most: float = math.inf
    own_x_over_r: float | None = None

    @property
    def x_over_r(self) -> float:
        return self.faults.x_over_r if self.own_x_over_r is None else self.own_x_over_r

    def ladder(self) -> Courses:
        """Those that are listed, and others between them, so that none is more than a step from the next."""
        whole = _whole_ladder(self.faults)
        if self.most >= whole.levels[0]:
            return whole
        top, rest = self.faults.at(np.array([self.most])), int(np.count_nonzero(whole.levels >= self.most))
        return Courses(
            np.concatenate([top.levels, whole.levels[rest:]]),
            np.concatenate([top.durations, whole.durations[rest:]]),
            np.concatenate([top.pauses, whole.pauses[rest:]]),
            np.concatenate([top.currents, whole.currents[rest:]]),
            top.tripped + whole.tripped[rest:],
        )


@lru_cache(maxsize=2048)
def _whole_ladder(faults: FaultList) -> Courses:
    levels = faults.courses.levels
    steps = np.concatenate([[0], np.cumsum(np.ceil(np.log(levels[:-1] / levels[1:]) / math.log(CURRENT_STEP)))])
    filled = np.exp(np.interp(np.arange(steps[-1] + 1), steps, np.log(levels)))
    filled[steps.astype(int)] = levels
    return faults.at(filled)


def joined(parts: list[Courses]) -> Courses:
    """One after another, with room for the most shots that any has."""
    count, most = sum(len(part.levels) for part in parts), max(part.durations.shape[1] for part in parts)
    durations, pauses, first = np.zeros((count, most)), np.zeros((count, most)), 0
    currents = np.zeros((count, most, parts[0].currents.shape[2]), complex)
    for part in parts:
        place = np.s_[first : (first := first + len(part.levels)), : part.durations.shape[1]]
        durations[place], pauses[place], currents[place] = part.durations, part.pauses, part.currents
    tripped = tuple(names for part in parts for names in part.tripped)
    return Courses(np.concatenate([part.levels for part in parts]), durations, pauses, currents, tripped)


def rounded(courses: Courses) -> Courses:
    """To the digits that a file holds, so that a list that is written and read again is the same list."""
    sizes = np.abs(courses.currents).round()
    angles = np.where(sizes > 0, np.angle(courses.currents, deg=True).round(1), 0.0)
    durations = np.where(courses.durations > 0, courses.durations.round(5).clip(1e-5), 0.0)
    return Courses(courses.levels.round(1), durations, courses.pauses.round(5), polar(sizes, angles), courses.tripped)


def polar(sizes: Floats, degrees: Floats) -> Complexes:
    return np.asarray(sizes * np.exp(1j * np.radians(degrees)))
