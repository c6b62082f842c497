"""Sags, within their tolerance, at which a span that is clear as given would touch."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from misfault.errors import InputError
from misfault.feeder.screen.spans import Conditions, Span, Tolerance
from misfault.feeder.screen.sweeping import Sweep, comes_near
from misfault.runtime.lanes import LANES
from misfault.swing.lanes.model import MEDIUM, RIGID, LaneSpan
from misfault.swing.lanes.strung import PROOF_MARGIN
from misfault.swing.rest import at_rest

_LEAST_THREAT = 0.7
_FAR = 0.65  # of a gap: if flexible wires close less in every fault, rigid ones do not touch
_MOST_WIRES = 4


class Lead(NamedTuple):
    """A fault, by its place among those that come near, that touches or grazes with these sags."""

    doubtfulness: tuple[bool, int, float]
    place: int
    sags: list[float]
    touches: bool


def _errors(
    sags: Sequence[float], wires: Sequence[int], tolerance: Tolerance, has_recloses: bool
) -> Iterator[np.ndarray]:
    """All the sags off alike, each of these wires off against the others, and the sags as nearly equal as may be."""
    most, apart = tolerance.sag, min(tolerance.sag_difference, 2 * tolerance.sag)
    for common in (most, -most, *[most / 2, -most / 2] * has_recloses):
        yield np.full(len(sags), common)
    for sign in (1, -1):
        yield from (sign * (most - apart * (np.arange(len(sags)) == wire)) for wire in wires)
    yield np.clip(np.mean([sags[wire] for wire in wires]) / np.array(sags) - 1, -apart / 2, apart / 2)


def leads(span: Span, conditions: Conditions, sweep: Sweep, models: Sequence[str]) -> Iterator[Lead]:
    runs, shots = sweep.runs["flexible"], sweep.near.shots
    if not (comes_near(runs, shots).any() or runs.threat.max() > _LEAST_THREAT):
        return
    has_recloses, sags = bool(shots.max() > 1), span.sags
    chosen = np.argsort(-runs.threat, kind="stable")[: LANES * (1 + has_recloses)]
    pairs, faults = list(combinations(range(len(sags)), 2)), sweep.near.faults.chosen(chosen)
    wires = list(dict.fromkeys(wire for pair in runs.pair[chosen] for wire in pairs[pair]))[:_MOST_WIRES]
    distinct = dict.fromkeys(tuple(one.round(6)) for one in _errors(sags, wires, conditions.tolerance, has_recloses))
    for errors in filter(any, distinct):
        others = (np.array(sags) * (1 + np.array(errors))).tolist()
        try:
            lanes = LaneSpan(case := conditions.case(span.with_sags(others)), at_rest(case))
        except InputError:  # it would not be standing
            continue
        runs = lanes.run(faults, MEDIUM)
        for model in models:
            if model == "rigid" and runs.closed.max() < _FAR:
                continue
            found = lanes.run(faults, RIGID) if model == "rigid" else runs
            count = int(found.touches.sum())
            for place in np.flatnonzero(found.margin < PROOF_MARGIN).tolist():
                touches = bool(found.touches[place])
                yield Lead((not touches, -count, float(found.time[place])), int(chosen[place]), others, touches)
