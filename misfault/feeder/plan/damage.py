"""The damage curve of some spans: for each current, the shortest shots that make one of them touch."""

from collections.abc import Iterable, Sequence

import numpy as np

from misfault.faults.fault import listed
from misfault.feeder.screen.ladders import unit_phasors
from misfault.feeder.screen.result import ScreenedSpan
from misfault.feeder.screen.spans import kind_of
from misfault.runtime.compiled import Floats
from misfault.swing.case import models_of
from misfault.swing.lanes.model import MEDIUM, RIGID, LaneSpan
from misfault.swing.lanes.pushes import Faults
from misfault.swing.rest import at_rest

_DURATIONS = np.geomspace(0.02, 2, 48)


def damage_curve(spans: Iterable[ScreenedSpan], currents: Floats, reclose: Sequence[float]) -> Floats:
    """Each span has the type of its worst fault, up to its own available current. Infinity where none touches."""
    least = np.full(len(currents), np.inf)
    for screened in spans:
        span, fault = screened._listed.span, screened._failing.summary
        if not (span and fault.type and set(fault.type.split("-")) <= {*span.names, "g"}):
            continue
        available = [zone.available[kind_of(fault.type, span.names)] for zone in span.zones]
        is_carried = currents <= max([*available, *listed(fault.current)])
        levels, durations = (grid.ravel() for grid in np.meshgrid(currents[is_carried], _DURATIONS, indexing="ij"))
        unit = unit_phasors(fault.type, span.names, span.neutral_share, fault.x_over_r)[0]
        shots, pauses = np.ones(len(reclose) + 1), np.tile([0.0, *reclose], (len(levels), 1))
        lanes = LaneSpan(case := screened._conditions.case(span), at_rest(case))
        phasors, x_over_r = np.outer(levels, shots)[..., None] * unit, np.full(len(levels), float(fault.x_over_r))
        faults = Faults(np.outer(durations, shots), pauses, phasors, x_over_r, lanes.frequency)
        for model in models_of(case):
            touches = lanes.run(faults, RIGID if model == "rigid" else MEDIUM).touches
            times = np.where(touches, durations, np.inf).reshape(-1, len(_DURATIONS)).min(axis=1)
            least[is_carried] = np.minimum(least[is_carried], times)
    return least
