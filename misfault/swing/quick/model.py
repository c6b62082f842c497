"""Running the quick cable, and deciding whether its answer may stand for the flexible model's."""

import math
from dataclasses import dataclass

import numpy as np

from misfault.runtime.compiled import Floats
from misfault.swing.approach import CONTACT_TIME, DISTANCE, TIME
from misfault.swing.case import Case, shots_of
from misfault.swing.proof import reach
from misfault.swing.proof.ring_down import Ringing, ring_down
from misfault.swing.quick import cable, motion
from misfault.swing.rest import Rest, ring_down_drags
from misfault.swing.run import Swing, kernel_shots

_STEEPEST, _DEEPEST = 0.2, 0.04  # rise and sag, over the span
_MOST_SKEW = 0.1  # of a wire's chord from the span's
OF_STRENGTH = 0.7  # a higher peak tension is for the flexible model to judge
# The flexible model may come closer by this many metres, and by a share of the distance that the swing closed. The
# share grows as the wires bounce, which shows in their peak tension over that at rest.
ERROR, _LEAST_SHARE, _SHARE_PER_TENSION, _CALM_TENSION = 0.02, 0.02, 0.04, 1.25
# In a long ring-down one pair's swing can feed other modes, and the models part ways. Every pair then gets a share of
# the largest distance closed.
_SHARE_PER_PERIOD, _SHORT_RING_DOWN, _MOST_LATE_SHARE = 0.02, 3.0, 0.3
_ENERGY_ALLOWANCE = 1.06


@dataclass(frozen=True)
class QuickSwing(Swing):
    """It has no energy account. `errors` is how much closer than this each pair might come."""

    rest_distances: Floats
    errors: Floats


def _is_shallow(case: Case, rest: Rest, slope: float) -> bool:
    if case.spacers or case.supports or case.suspension or case.simulation.heating or abs(slope) > _STEEPEST:
        return False
    chords = (rest.wires[name].tolist() for name in ("chord_y", "chord_z", "sag"))
    return all(
        math.hypot(across, up - slope * case.length) <= _MOST_SKEW * case.length and sag <= _DEEPEST * case.length
        for across, up, sag in zip(*chords, strict=True)
    )


def _new_parts(count: int, pairs: int) -> motion.Parts:
    outlines = reach.Reach(np.zeros(count, reach.WIRE), np.empty((count, cable.ELEMENTS + 1, reach.NODE_SIZE)))
    cables, wires = np.zeros((count, cable.CABLE_SIZE)), np.zeros(count, cable.WIRE)
    return motion.Parts(cables, wires, outlines, np.zeros((5, pairs)), np.empty(pairs), np.zeros(2))


def swing_quick(case: Case, rest: Rest, known_contact: float) -> QuickSwing | None:
    """None if the flexible model must decide. `known_contact` is when the rigid model touches, or infinity.

    The quick cable never decides that wires touch. If they are known to, it only says whether that is sooner.
    """
    slope = sum(rest.wires["chord_z"].tolist()) / (len(rest.wires) * case.length)
    if not _is_shallow(case, rest, slope) or (known_contact < math.inf and not case.simulation.stop_at_contact):
        return None
    parts, shots, contacts = (
        _new_parts(len(rest.wires), len(rest.distances)),
        kernel_shots(case),
        rest.contact_distances,
    )
    found, outcome = parts.found, motion.FINISHED

    def errors() -> Floats:
        peak = max((parts.wires["peak_tension"] / parts.wires["rest_tension"]).tolist())
        share = _LEAST_SHARE + _SHARE_PER_TENSION * max(peak - _CALM_TENSION, 0.0)
        periods = (parts.progress[motion.TIME_REACHED] - rest.run_time) / rest.longest_period
        late_share = min(_SHARE_PER_PERIOD * max(periods - _SHORT_RING_DOWN, 0.0), _MOST_LATE_SHARE)
        closed = parts.rest_distances - found[DISTANCE]
        return np.asarray(ERROR + share * closed + late_share * closed.max())

    def advance(until: float) -> float | None:
        nonlocal outcome
        if parts.progress[motion.TIME_REACHED]:
            parts.wires["drag"] = ring_down_drags(case)
        outcome = motion.move(rest.wires, slope, shots, contacts, until, parts)
        is_far = outcome == motion.FINISHED and (found[DISTANCE] - errors() > contacts).all()
        return float(parts.progress[motion.TIME_REACHED]) if is_far else None

    def clearances(enough: Floats) -> Floats:
        parts.reach.wires["energy"] *= _ENERGY_ALLOWANCE
        return reach.clearances(parts.reach, enough + ERROR) - ERROR

    def swing(**proof: object) -> QuickSwing:
        end = float(parts.progress[motion.TIME_REACHED])
        return QuickSwing(end, found, np.empty(0), 0.0, parts.rest_distances, errors(), **proof)  # type: ignore[arg-type]

    end = advance(min(rest.run_time, known_contact))
    if known_contact < math.inf:
        touching = found[CONTACT_TIME] < math.inf
        found[DISTANCE, touching], found[TIME, touching] = contacts[touching], found[CONTACT_TIME, touching]
        return swing()
    if end is None or rest.run_time < shots_of(case)[-1].end + 2 * parts.progress[motion.STEP]:
        return None
    bounds = ring_down(rest, Ringing(clearances, advance), end, found[DISTANCE].copy())
    strengths = [wire.conductor.rated_strength or math.inf for wire in case.wires]
    if bounds[-1].time < parts.progress[motion.TIME_REACHED] or outcome != motion.FINISHED:
        return None
    if (parts.wires["peak_tension"] > OF_STRENGTH * np.array(strengths)).any():
        return None
    return swing(bounds=bounds, never_closer=np.minimum(bounds[-1].distances, found[DISTANCE] - errors()))
