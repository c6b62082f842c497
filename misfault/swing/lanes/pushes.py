"""Many faults as arrays, and the impulse that their currents give each pair of wires."""

import math
from typing import NamedTuple

from misfault.runtime.compiled import Complexes, Floats, Records, part
from misfault.runtime.lanes import LANES, Lanes, Singles, get, least, most, put

FORCE_CONSTANT = 2e-7  # μ0/2π
START, END, EXTRA_TIME = range(3)  # times[:, shot]
STEADY, EXTRA = range(2)  # products[:, shot, pair]


class Faults(NamedTuple):
    """A shot that a fault does not have lasts no time. Phasors are as a `Shot`'s."""

    durations: Floats  # (faults, shots)
    pauses: Floats  # (faults, shots): before each shot
    phasors: Complexes  # (faults, shots, wires)
    x_over_r: Floats
    frequency: float

    def chosen(self, which: object) -> "Faults":
        durations, pauses, phasors, x_over_r = (values[which] for values in self[:4])  # type: ignore[call-overload]
        return Faults(durations, pauses, phasors, x_over_r, self.frequency)


class Integrals(NamedTuple):
    """Over one shot, in radians of the supply: of 1, e^(2iθ), e^(iθ) times the DC offset's decay, and that squared."""

    length: float
    ripple: complex
    mixed: complex
    offset: float


@part
def integrals(length: float, x_over_r: float) -> Integrals:
    turn, left = complex(math.cos(length), math.sin(length)), math.exp(-length / max(x_over_r, 1e-9))
    mixed = (turn * left - 1) * complex(-x_over_r, -x_over_r * x_over_r) * (1 / (1 + x_over_r * x_over_r))
    return Integrals(length, (turn * turn - 1) * -0.5j, mixed, x_over_r * (1 - left * left) / 2)


@part
def product(shot: Integrals, one: complex, other: complex) -> float:
    """The exact integral, over the shot's radians, of the product of two wires' currents."""
    steady = (one * other.conjugate()).real * shot.length - (one * other * shot.ripple).real
    mixed = other.imag * (one * shot.mixed).imag + one.imag * (other * shot.mixed).imag
    return steady - 2 * mixed + 2 * one.imag * other.imag * shot.offset


@part
def lay_out(faults: Faults, first: int, pairs: Records, times: Singles, products: Singles) -> None:
    """Give each lane a fault. A shot is a steady product of currents, and an extra impulse that makes its sum exact."""
    rate = 2 * math.pi * faults.frequency
    for lane in range(LANES):
        fault, time = min(first + lane, len(faults.x_over_r) - 1), 0.0
        for shot in range(faults.durations.shape[1]):
            duration, x_over_r = faults.durations[fault, shot], faults.x_over_r[fault]
            start = time + faults.pauses[fault, shot] * (duration > 0)
            time, whole = start + duration, integrals(rate * duration, x_over_r)
            times[START, shot, lane], times[END, shot, lane] = start, time
            times[EXTRA_TIME, shot, lane] = start + min(duration, x_over_r / rate) / 2
            for pair in range(len(pairs)):
                one = faults.phasors[fault, shot, pairs[pair].first]
                other = faults.phasors[fault, shot, pairs[pair].second]
                steady = FORCE_CONSTANT * (one * other.conjugate()).real
                products[STEADY, shot, pair, lane] = steady
                products[EXTRA, shot, pair, lane] = (
                    FORCE_CONSTANT * product(whole, one, other) / rate - steady * duration
                )


@part
def _share_before(steps: Lanes) -> Lanes:
    """How much of a triangle of weights, a step wide on each side of now, lies before so many steps from now."""
    within = least(most(steps, -1.0), 1.0)
    return 0.5 + within - 0.5 * within * most(within, 0.0 - within)


@part
def add_impulses(times: Singles, products: Singles, shot: int, time: float, step: float, impulses: Singles) -> None:
    """Add, for each pair, this instant's share of a shot's impulse at a metre's distance."""
    per_step = 1 / step
    before_end = _share_before((get(times, (END, shot)) - time) * per_step)
    steady = (before_end - _share_before((get(times, (START, shot)) - time) * per_step)) * step
    off = (get(times, (EXTRA_TIME, shot)) - time) * per_step
    extra = most(1.0 - most(off, 0.0 - off), 0.0)
    for pair in range(len(impulses)):
        added = steady * get(products, (STEADY, shot, pair)) + extra * get(products, (EXTRA, shot, pair))
        put(impulses, (pair,), get(impulses, (pair,)) + added)
