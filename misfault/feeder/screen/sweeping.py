"""Every fault of a span through the bound and the lanes. Each goes on to a finer mesh only if it comes near."""

from collections.abc import Sequence

import numpy as np

from misfault.feeder.screen.candidates import (
    Candidates,
    ended,
    left_to_run,
    otherwise_timed,
    rungs_of,
    together,
    unlike,
)
from misfault.feeder.screen.ladders import Ladder
from misfault.runtime.lanes import LANES
from misfault.swing.lanes.model import COARSE, FINE, MEDIUM, RIGID, LaneSpan, Runs

_NEAR = 0.5  # of a gap
_NEAR_IN_ALL_SHOTS = 0.7  # which is what the shots might close if each added as much as was seen


def comes_near(runs: Runs, shots: np.ndarray) -> np.ndarray:
    return np.asarray((runs.closed > np.minimum(_NEAR, _NEAR_IN_ALL_SHOTS / shots)) | (runs.spare <= 0))


class Sweep:
    """`near` are the faults that the coarse mesh leaves open, and the worst of the rest. They have `runs`, by model.

    `stood_for` are the faults that those stand for, and `places` says which does.
    """

    def __init__(self, ladders: Sequence[Ladder], lanes: LaneSpan, models: Sequence[str]) -> None:
        self.lanes, rungs = lanes, rungs_of(ladders, lanes)
        is_left = left_to_run(rungs, lanes)
        self.ruled_out, self.count = int((~is_left).sum()), 0
        found = ended(rungs.chosen(is_left), lanes.period)
        is_near = np.zeros(len(rungs), bool)
        goes_on, is_near[is_left] = self._coarsely(found, LANES)
        parts = [found.chosen(goes_on)]
        for others in otherwise_timed(rungs, is_near, lanes):
            parts.append(others.chosen(self._coarsely(others, 0)[0]))
        self.stood_for = together(parts, lanes)
        chosen, self.places = unlike(self.stood_for, lanes.period)
        self.near = self.stood_for.chosen(chosen)
        self.runs = {"flexible": lanes.run(self.near.faults, MEDIUM)}
        if "rigid" in models:
            self.runs["rigid"] = lanes.run(self.near.faults, RIGID)

    def _coarsely(self, found: Candidates, fewest: int) -> tuple[np.ndarray, np.ndarray]:
        """Which go on, so many at the least; and which come near."""
        chosen, places = unlike(found, self.lanes.period)
        runs = self.lanes.run(found.faults.chosen(chosen), COARSE)
        self.count += len(chosen)
        is_near = comes_near(runs, found.shots[chosen])
        goes_on = is_near | (runs.tightest > self.lanes.tightest)
        goes_on[np.argsort(runs.margin, kind="stable")[: fewest // 2]] = True
        goes_on[np.argsort(-runs.threat, kind="stable")[: fewest // 2]] = True
        return goes_on[places], is_near[places]

    def refine(self, which: np.ndarray) -> None:
        if which.any():
            finer = self.lanes.run(self.near.faults.chosen(which), FINE)
            for old, new in zip(self.runs["flexible"], finer, strict=True):
                old[which] = new
