"""What is uncertain about a case, and the case that one random draw makes of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from statistics import NormalDist
from typing import Any, Literal

from misfault import limits
from misfault.faults.fault import Fault, largest_currents, with_current
from misfault.limits import Quantity
from misfault.swing.case import Case, Weather, shot_durations, timed
from misfault.swing.stringing import strung_sag
from misfault.units import UnitSystem, show

QUANTITIES = {
    "current": limits.CURRENT,
    "inception_angle": limits.ANGLE,
    "clearing_time": limits.DURATION,
    "sag": limits.SAG,
    "wind": limits.WIND,
}
CUT_OFF = 4.0  # standard deviations
_NORMAL = NormalDist()
_TAIL = _NORMAL.cdf(-CUT_OFF)


@dataclass(frozen=True)
class Spread:
    """Even between `low` and `high`, or about the case's own value by ± `high` or a standard deviation of `high`."""

    shape: Literal["between", "within", "normal"]
    low: float
    high: float
    relative: bool = False

    def draw(self, own: float, chance: float) -> float:
        """The value below which this share of draws fall."""
        if self.shape == "between":
            return self.low + chance * (self.high - self.low)
        size = self.high * (abs(own) if self.relative else 1)
        return own + size * (
            2 * chance - 1 if self.shape == "within" else _NORMAL.inv_cdf(_TAIL + chance * (1 - 2 * _TAIL))
        )

    def describe(self, sort: str, system: UnitSystem) -> str:
        high = f"{self.high * 100:g} %" if self.relative else show(self.high, sort, system)
        return {
            "between": f"evenly from {show(self.low, sort, system)} to {high}",
            "within": f"evenly within ± {high} of the case's",
            "normal": f"normally about the case's, with a standard deviation of {high}",
        }[self.shape]


@dataclass(frozen=True)
class Uncertainty:
    """`spreads` are by the keys of QUANTITIES, or "sag.NAME" for one wire. `types` gives each fault type's weight."""

    spreads: Mapping[str, Spread]
    types: Mapping[str, float]

    @property
    def inputs(self) -> list[str]:
        """What each of a draw's chances decides."""
        return [*self.spreads, *(["type"] if self.types else [])]

    def values(self, case: Case, chances: Sequence[float]) -> list[Any]:
        """Each input's value in one draw. The device, if any, answers the drawn current."""
        drawn: dict[str, Any] = {}
        chance = dict(zip(self.inputs, chances, strict=True))
        own = {f"sag.{wire.name}": strung_sag(wire, case.length, case.rise) for wire in case.wires}
        own |= {
            "current": max(largest_currents(case.fault, limits.MOST_SHOTS)),
            "inception_angle": case.fault.inception_angle,
            "wind": case.weather.wind if case.weather else 0.0,
        }
        for name in sorted(self.spreads, key="clearing_time".__eq__):
            if name == "clearing_time":
                own[name] = max(shot_durations(_at_current(case.fault, drawn), case.protection, case.frequency))
            quantity, value = quantity_of(name), self.spreads[name].draw(own[name], chance[name])
            drawn[name] = max(value, quantity.least) if name in ("current", "clearing_time") else value
        if self.types:
            bounds = accumulate(weight / sum(self.types.values()) for weight in self.types.values())
            drawn["type"] = list(self.types)[min(sum(bound <= chance["type"] for bound in bounds), len(self.types) - 1)]
        return [drawn[name] for name in self.inputs]

    def case(self, case: Case, chances: Sequence[float]) -> Case:
        drawn = dict(zip(self.inputs, self.values(case, chances), strict=True))
        angle = math.remainder(drawn.get("inception_angle", case.fault.inception_angle), math.tau)
        fault = replace(_at_current(case.fault, drawn), type=drawn.get("type", case.fault.type), inception_angle=angle)
        weather, device = case.weather, case.protection
        durations = shot_durations(fault, device, case.frequency)
        if "clearing_time" in drawn and max(durations) < math.inf:  # every shot changes in proportion
            scale = drawn["clearing_time"] / max(durations)
            fault, device = timed(fault, device, [max(scale * own, limits.DURATION.least) for own in durations]), None
        if "wind" in drawn:
            weather = replace(weather or Weather(), wind=drawn["wind"])
        sags = [drawn.get(f"sag.{wire.name}") for wire in case.wires]
        wires = [
            wire if sag is None else replace(wire, sag=sag, tension=None)
            for wire, sag in zip(case.wires, sags, strict=True)
        ]
        return replace(case, fault=fault, protection=device, weather=weather, wires=wires)


def _at_current(fault: Fault, drawn: dict[str, Any]) -> Fault:
    return with_current(fault, drawn["current"]) if "current" in drawn else fault


def quantity_of(name: str) -> Quantity:
    return QUANTITIES[name.partition(".")[0]]
