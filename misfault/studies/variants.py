"""Cases that differ from one another in a few values, and what the wires do when the span's length is one of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from misfault.line.sag_table import SagTable
from misfault.swing.case import Case, Wire
from misfault.swing.stringing import by_tension, strung_sag
from misfault.units import UnitSystem, show

Value: TypeAlias = float | str | bool
Keep: TypeAlias = Literal["tension", "sag"] | SagTable


class Axis(NamedTuple):
    """One varied key, its values in SI, and their sort for display: None for text."""

    key: str
    values: Sequence[Value]
    sort: str | None
    note: str = ""  # a doubt about how they were read

    def text(self, value: Value, system: UnitSystem) -> str:
        return show(float(value), self.sort, system) if self.sort else str(value)


class Variants(Protocol):
    """Makes the case for a value of each of some keys."""

    def maker(self) -> Callable[[Sequence[Value]], Case]:
        """A function for one thread's use. It is quickest when few values change from one call to the next."""


@dataclass(frozen=True)
class Restringing:
    """How the wires of a span that was described at `length` are strung at another.

    Those in `given_sags` keep their sag whatever `keep` says. `table_wire` has the sag that a table replaces.
    """

    length: float
    keep: Keep
    keep_slope: bool
    given_sags: tuple[str, ...]
    table_wire: str

    def describe(self) -> str:
        wires = (
            f"the sag follows {self.keep.name}" if isinstance(self.keep, SagTable) else f"wires keep their {self.keep}"
        )
        wires += ", so the sag goes with the square of the length" if self.keep == "tension" else ""
        wires += ", but for a sag that is varied" if self.given_sags else ""
        return f"{wires}; the ground keeps its {'slope' if self.keep_slope else 'rise'}"

    def kept(self, wires: Sequence[Wire], rise: float) -> list[Wire]:
        """The wires, each given by what it keeps."""
        if self.keep == "tension":
            return [
                wire if wire.name.casefold() in self.given_sags else by_tension(wire, self.length, rise)
                for wire in wires
            ]
        return [replace(wire, sag=strung_sag(wire, self.length, rise), tension=None) for wire in wires]

    def changes(self, arguments: dict[str, Any], kept: list[Wire], system: UnitSystem) -> dict[str, Any]:
        """What takes the place of some of a Case's arguments, at the length that they give."""
        changes: dict[str, Any] = {"wires": kept}
        if self.keep_slope:
            changes["rise"] = arguments["rise"] * arguments["length"] / self.length
        if isinstance(self.keep, SagTable):
            temperature = arguments["weather"] and arguments["weather"].temperature
            temperature = arguments["sag_temperature"] if temperature is None else temperature
            sags = [wire.sag or 0.0 for wire in kept]
            scale = self.keep.sag(arguments["length"], temperature, system) / next(
                (wire.sag or 0.0 for wire in kept if wire.name == self.table_wire), sags[0]
            )
            wires = [replace(wire, sag=sag * scale) for wire, sag in zip(kept, sags, strict=True)]
            changes |= {"wires": wires, "sag_temperature": temperature}
        return changes
