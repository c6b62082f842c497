"""Free space, and matter that is not magnetic."""

import math
from typing import Any, NamedTuple

from misfault.fields.ground import MU_0

LIGHT_SPEED = 299_792_458.0
IMPEDANCE = MU_0 * LIGHT_SPEED


class Medium(NamedTuple):
    permittivity: float = 1.0  # relative
    conductivity: float = 0.0

    @property
    def is_perfect(self) -> bool:
        return self.conductivity == math.inf

    def complex_permittivity(self, rate: Any) -> Any:
        """For a field that grows as exp(rate × c t): a steady wave's rate is j times its wavenumber."""
        return self.permittivity + self.conductivity * IMPEDANCE / rate


AIR = Medium()
PERFECT_CONDUCTOR = Medium(conductivity=math.inf)


def wavenumber(frequency: Any) -> Any:
    return 2 * math.pi * frequency / LIGHT_SPEED
