"""A wire's sag from its tension, and its tension from its sag, as it was strung."""

import math
from dataclasses import replace

from misfault.line.catenary import parameter_of_sag, sag_of_parameter
from misfault.swing.case import Wire
from misfault.units import GRAVITY


def _supports(wire: Wire, length: float, rise: float) -> tuple[float, float]:
    return math.hypot(length, wire.end[0] - wire.start[0]), rise + wire.end[1] - wire.start[1]


def strung_sag(wire: Wire, length: float, rise: float) -> float:
    """The wire's sag before any wind or change of temperature, however it was given."""
    if wire.sag is not None:
        return wire.sag
    return sag_of_parameter(*_supports(wire, length, rise), (wire.tension or 0.0) / (wire.conductor.mass * GRAVITY))


def by_tension(wire: Wire, length: float, rise: float) -> Wire:
    if wire.sag is None:
        return wire
    parameter = parameter_of_sag(*_supports(wire, length, rise), min(wire.sag, length))
    return replace(wire, sag=None, tension=parameter * wire.conductor.mass * GRAVITY)
