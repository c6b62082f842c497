"""The current in a wire during a shot:  i(u) = √2·I·[sin(ωu + α) − sin(α)·exp(−ωu / (X/R))]."""

import math

from misfault.compiled import part

ROOT_TWO = math.sqrt(2)


@part
def clock(phase: float, x_over_r: float) -> tuple[complex, float]:
    """What all wires share at ωu = `phase`: the turning unit phasor, and what is left of the DC offset.

    Both multiply as phases add, so a loop can step them without a sine or an exponential.
    """
    return complex(math.cos(phase), math.sin(phase)), math.exp(-phase / x_over_r) if x_over_r > 0 else 0.0


@part
def current(phasor: complex, turn: complex, offset: float) -> float:
    """The instantaneous current of the rms phasor I∠α, at the instant that `clock` described."""
    return ROOT_TWO * (phasor.real * turn.imag + phasor.imag * (turn.real - offset))
