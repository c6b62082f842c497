"""What a pulse meets. x is across, y up, and nothing changes along z. The ground's mean surface is y = 0."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from misfault.units import UnitSystem
from misfault.waves.media import AIR, LIGHT_SPEED, Medium, wavenumber

Pair = tuple[float, float]
ORDER, HIGHEST_ORDER = 8, 16
_BANDWIDTH = 2.6  # times the pulse's frequency: where its spectrum's main lobe ends


class Pulse(NamedTuple):
    """It travels toward `direction`, anticlockwise from x. `amplitude` is its greatest E."""

    frequency: float
    direction: float = 0.0
    polarisation: Literal["tmz", "tez"] = "tmz"
    amplitude: float = 1.0

    @property
    def length(self) -> float:
        return 1.55 * LIGHT_SPEED / self.frequency

    def shortest_wave(self, medium: Medium) -> float:
        top = _BANDWIDTH * self.frequency
        return float(LIGHT_SPEED / top / abs(medium.complex_permittivity(1j * wavenumber(top))) ** 0.5)


class Body(NamedTuple):
    """`half` is half its width and half its height."""

    shape: Literal["circle", "rectangle"]
    centre: Pair
    half: Pair
    medium: Medium

    def extent(self, axis: int) -> Pair:
        return self.centre[axis] - self.half[axis], self.centre[axis] + self.half[axis]


class Roughness(NamedTuple):
    """The surface is fully rough over `extent` in x, and fades to flat beyond."""

    rms_height: float
    correlation_length: float
    extent: Pair
    surfaces: int = 1
    seed: int = 1


class Probe(NamedTuple):
    name: str
    position: Pair


@dataclass(frozen=True)
class Scene:
    """Without a `duration`, in seconds, a run lasts until the waves have left."""

    pulse: Pulse
    probes: tuple[Probe, ...]
    bodies: tuple[Body, ...] = ()
    ground: Medium | None = None
    roughness: Roughness | None = None
    duration: float | None = None
    order: int = ORDER
    tolerance: float = 0.01
    title: str = ""
    units: UnitSystem = "si"

    @property
    def has_scatterer(self) -> bool:
        return bool(self.bodies or self.roughness)

    def medium_at(self, height: float) -> Medium:
        """Where there is no body."""
        return self.ground if self.ground and height < 0 else AIR
