"""Finding every range of one input in which a span is clear, touches or is impossible.

Contact is not monotonic in span, duration or current, so bisection alone would miss ranges. The scan starts from a
grid, then halves every interval that holds an edge or might hide a range.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from misfault.studies.outcome import CLEAR, Outcome

_SWINGS_PER_STEP = 1 / 16  # the outcome turns on where in its swing a wire is when the last shot clears
_SLOPE_SAFETY = 2.0
_THIN = -1  # beside the statuses
_THIN_COARSENESS = 25  # where a margin turns thin needs less precision than where wires touch
_SHALLOW_CONTACT = -0.05  # metres: only near here can a clear range hide between two contacts


class Sample(NamedTuple):
    value: float
    outcome: Outcome


class Range(NamedTuple):
    start: float
    end: float
    status: int


def scan(run: Callable[[float], Outcome], first_values: Sequence[float], resolution: float) -> list[Sample]:
    """Samples in rising order, no farther apart than `resolution` wherever the outcome changes."""
    samples = [Sample(value, run(value)) for value in first_values]
    while halves := [
        (samples[index].value + samples[index + 1].value) / 2
        for index in sorted({*_doubtful_intervals(samples), *_thin_edges(samples, _THIN_COARSENESS * resolution)})
        if samples[index + 1].value - samples[index].value > resolution
    ]:
        samples = sorted([*samples, *(Sample(value, run(value)) for value in halves)], key=lambda sample: sample.value)
    return samples


def _thin_edges(samples: list[Sample], resolution: float) -> Iterator[int]:
    for index, ((start, early), (end, late)) in enumerate(pairwise(samples)):
        if end - start > resolution and (early.spare < 0) != (late.spare < 0):
            yield index


def _doubtful_intervals(samples: list[Sample]) -> Iterator[int]:
    slopes = [
        abs(late.outcome.margin - early.outcome.margin) / (late.value - early.value)
        for early, late in pairwise(samples)
    ]
    slopes = [0.0 if math.isnan(slope) else slope for slope in slopes]
    for index, ((start, early), (end, late)) in enumerate(pairwise(samples)):
        if (
            early.status != late.status
            or abs(late.swings_until_cleared - early.swings_until_cleared) > _SWINGS_PER_STEP
        ):
            yield index
        # Could the margin reach zero and come back, at twice the steepest slope seen nearby?
        reach = _SLOPE_SAFETY * max(slopes[max(index - 1, 0) : index + 2]) * (end - start)
        if abs(early.margin) + abs(late.margin) < reach and (early.status == CLEAR or reach > early.noise):
            yield index
    for index, (_, outcome) in enumerate(samples):
        # Follow each turn of the margin toward zero to its tip, however faint its trace in the samples.
        others = [abs(other.outcome.margin) for other in samples[max(index - 1, 0) : index + 2]]
        if outcome.margin > _SHALLOW_CONTACT and abs(outcome.margin) <= min(others) < max(others) - outcome.noise:
            yield from (interval for interval in (index - 1, index) if 0 <= interval < len(slopes))


def ranges(samples: Sequence[Sample]) -> list[Range]:
    """The runs of one status. What lies between two samples is never given to a clear range."""
    found: list[Range] = []
    for status, group in groupby(samples, key=lambda sample: sample.outcome.status):
        values = [sample.value for sample in group]
        start = values[0]
        if found and status == CLEAR:
            found[-1] = found[-1]._replace(end=start)
        elif found:
            start = found[-1].end
        found.append(Range(start, values[-1], status))
    return found


def thin_ranges(samples: Sequence[Sample]) -> list[tuple[float, float]]:
    """The parts of the clear ranges with a thin margin."""
    found = []
    for status, group in groupby(samples, key=lambda sample: sample.outcome.status):
        if status == CLEAR:
            marked = [Sample(value, Outcome(_THIN if one.spare < 0 else CLEAR)) for value, one in group]
            found += joined(ranges(marked), _THIN)
    return found


def joined(found: Sequence[Range], *statuses: int) -> list[tuple[float, float]]:
    """The ranges of these statuses, with neighbours made one."""
    groups = (list(group) for wanted, group in groupby(found, key=lambda one: one.status in statuses) if wanted)
    return [(group[0].start, group[-1].end) for group in groups]
