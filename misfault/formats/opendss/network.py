"""What is read from the engine: a solved circuit, in SI and in plain types."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from misfault.formats.opendss.fault_levels import Bus, Likeness


class WireData(NamedTuple):
    name: str
    diameter: float
    resistance: float
    is_cable: bool


class Strung(NamedTuple):
    wire: WireData
    offset: float
    height: float


class Line(NamedTuple):
    """`wires` come from its geometry or spacing, named by `layout`. It has none if it has only impedances."""

    length: float | None
    is_metric: bool
    is_switch: bool
    line_type: str
    line_code: str
    layout: str
    wires: tuple[Strung, ...]
    capacitance: float


class Terminal(NamedTuple):
    bus: str
    nodes: tuple[int, ...]
    is_open: bool


class Branch(NamedTuple):
    """An element that carries power from bus to bus. A disabled one has no nodes."""

    name: str
    terminals: tuple[Terminal, ...]
    is_enabled: bool
    line: Line | None = None


class Source(NamedTuple):
    """`buses` are with every source running, for the first; for the others, with that one alone.

    `corrections` take a fault study's currents, for which loads are impedances, to those of faults that are placed.
    """

    name: str
    bus: str
    buses: dict[str, Bus]
    corrections: dict[Likeness, float]


@dataclass
class Network:
    """`devices` and `curves` hold the engine's own properties, with their names in lower case."""

    name: str = ""
    frequency: float = 60.0
    branches: list[Branch] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    devices: dict[str, dict[str, Any]] = field(default_factory=dict)
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    says_geographic: bool = False
    generators: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
