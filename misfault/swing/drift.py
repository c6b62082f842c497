"""Wires of unequal periods drift out of step and back, and can meet long after their first few swings."""

import math
from itertools import combinations

from misfault import limits
from misfault.swing.approach import DISTANCE
from misfault.swing.case import Case, shots_of
from misfault.swing.energy import WIDEST_ANGLE
from misfault.swing.rest import Rest
from misfault.swing.run import Swing

_LEAST_DIFFERENCE = 0.02  # of the rate; wires nearer than this stay in step for as long as a real swing lasts
_BEATS, _LONGEST_DRIFT = 2, 40.0


def _beats(rest: Rest) -> list[float]:
    """For each pair, the seconds in which one gains a whole swing on the other; 0 if they stay in step."""
    return [
        2 * math.pi / abs(one - other) if abs(one - other) > _LEAST_DIFFERENCE * one else 0.0
        for one, other in combinations(rest.wires["natural_rate"].tolist(), 2)
    ]


def drift_end(case: Case, rest: Rest) -> float:
    """How long a run must be to see every pair come back into step, in whole seconds."""
    drifting = min(_BEATS * max(_beats(rest)), _LONGEST_DRIFT)
    return float(min(math.ceil(shots_of(case)[-1].end + drifting), limits.LONGEST_RUN))


def drift_closings(case: Case, rest: Rest, swing: Swing) -> dict[int, float]:
    """By pair, of those that may yet drift: how far it would close if both wires' widest swings met."""
    beats = _beats(rest)
    if not any(beats) or swing.end >= drift_end(case, rest) - 1e-6:
        return {}
    turns = abs(swing.account[WIDEST_ANGLE] - abs(rest.wires["rest_angle"])).clip(max=math.pi).tolist()
    moves = [2 * reach * math.sin(turn / 2) for reach, turn in zip(rest.wires["reach"].tolist(), turns, strict=True)]
    closed = (rest.distances - swing.approaches[DISTANCE]).tolist()
    pairs = enumerate(combinations(moves, 2))
    return {pair: max(sum(both), closed[pair]) for pair, both in pairs if beats[pair] and min(both) > 1e-3}
