"""Sag by span and temperature, as a utility's stringing table gives it."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from misfault.errors import InputError, Problem
from misfault.units import UnitSystem, show


@dataclass(frozen=True)
class SagTable:
    """What `load_sag_table` returns.

    Attributes:
        name: What reports call it.
        sags: For each temperature in °C, (span, sag) in metres by rising span. One that names no temperature has None.
    """

    name: str
    sags: dict[float | None, list[tuple[float, float]]]

    @property
    def temperatures(self) -> list[float]:
        return sorted(temperature for temperature in self.sags if temperature is not None)

    def sag(self, span: float, temperature: float | None, system: UnitSystem = "si") -> float:
        """Between rows, sag over span squared (one over the tension) is taken as straight. It never extrapolates."""
        columns: list[tuple[float | None, float]] = [(next(iter(self.sags)), 1.0)]
        if self.temperatures and (temperature is not None or len(self.sags) > 1):
            if temperature is None:
                listed = ", ".join(show(value, "temperature", system) for value in self.temperatures)
                raise InputError(Problem("span.sag_temperature", f"is needed to choose among {self.name}'s {listed}"))
            weights = self._weights(self.temperatures, temperature, "temperature", system)
            columns = [(self.temperatures[index], weight) for index, weight in weights]
        total = 0.0
        for column, column_weight in columns:
            rows = self.sags[column]
            for index, weight in self._weights([length for length, _ in rows], span, "length", system):
                total += column_weight * weight * rows[index][1] * (span / rows[index][0]) ** 2
        return total

    def _weights(self, knots: Sequence[float], value: float, sort: str, system: UnitSystem) -> list[tuple[int, float]]:
        after = bisect_left(knots, value - 1e-6)
        if after < len(knots) and knots[after] <= value + 1e-6:
            return [(after, 1.0)]
        if after in (0, len(knots)):
            first, last, asked = (show(number, sort, system) for number in (knots[0], knots[-1], value))
            raise InputError(Problem("", f"{self.name} runs from {first} to {last}, and has no sag for {asked}"))
        share = (value - knots[after - 1]) / (knots[after] - knots[after - 1])
        return [(after - 1, 1 - share), (after, share)]
