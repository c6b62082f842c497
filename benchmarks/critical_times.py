"""Critical clearing times beside those of EPRI's conductor-slap calculator:  python -m benchmarks.critical_times

Two level wires, 300 ft span, 5.75 ft sag, contact at 0.33 ft between axes, 5.4 s simulated, E = 10⁷ psi.
Times are in 60 Hz cycles.
"""

import math
from typing import NamedTuple

import misfault
from misfault import Attachment, Case, Conductor, Fault, Simulation, Wire
from misfault.units import FOOT, INCH, POUND, POUND_FORCE

CURRENTS = (3000, 4000, 5000, 6000, 8000, 10000)


class Comparison(NamedTuple):
    pounds_per_foot: float
    square_inches: float
    spacing: float
    epri: tuple[float, ...]
    rigid: tuple[float, ...]  # by a separate, slow implementation


CONDUCTORS = {
    "336.4 AAC": Comparison(
        0.316, 0.2644, 3.67 * FOOT, (19.56, 10.25, 6.42, 4.38, 2.40, 1.55), (22.3, 11.6, 7.2, 4.9, 2.8, 1.8)
    ),
    "477 AAC": Comparison(
        0.4478, 0.3744, 44 * INCH, (30.59, 15.00, 9.24, 6.30, 3.48, 2.22), (35.6, 16.9, 10.3, 7.2, 3.9, 2.4)
    ),
}


def critical_cycles(name: str, model: str) -> list[float]:
    given, diameter = CONDUCTORS[name], misfault.find_conductor(name).diameter
    conductor = Conductor(
        diameter=diameter,
        mass=given.pounds_per_foot * POUND / FOOT,
        axial_stiffness=1e7 * given.square_inches * POUND_FORCE,
    )
    places = {"a": Attachment(0, 10), "b": Attachment(given.spacing, 10)}
    case = Case(
        length=300 * FOOT,
        wires=[
            Wire(name=wire, start=place, end=place, conductor=conductor, sag=5.75 * FOOT)
            for wire, place in places.items()
        ],
        fault=Fault(type="a-b", current=CURRENTS[0], duration=0.1),
        simulation=Simulation(model=model, duration=5.4, flashover_gap=0.33 * FOOT - diameter),
    )
    return [60 * point.critical for point in misfault.clearing_time(case, CURRENTS, 0.8).curve]


def steady_cycles(cycles: float) -> float:
    """Of a steady rms force, with the impulse of this much sine from a current zero.

    EPRI's times show no ripple: their I²t is level at high currents. In a cycle or two, ours is large.
    """
    return cycles - math.sin(4 * math.pi * cycles) / (4 * math.pi)


def main() -> None:
    print("| Conductor | By |", *(f"{current // 1000} kA |" for current in CURRENTS))
    for name, given in CONDUCTORS.items():
        rows = {
            "EPRI": given.epri,
            "misfault, flexible": (flexible := critical_cycles(name, "flexible")),
            "the same, as steady rms": [steady_cycles(cycles) for cycles in flexible],
            "separate rigid model": given.rigid,
            "misfault, rigid": critical_cycles(name, "rigid"),
        }
        for label, cycles in rows.items():
            print(f"| {name} | {label} |", *(f"{value:.2f} |" for value in cycles))


if __name__ == "__main__":
    main()
