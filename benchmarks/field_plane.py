"""E and B of 12 wires on a 1000 × 1000 plane, against vectorised numpy:  python -m benchmarks.field_plane"""

import cmath
import sys

import numpy as np

from misfault import fields

OFFSETS, HEIGHTS = np.linspace(-60, 60, 1000), np.linspace(0, 60, 1000)[:, None]
SECTION = fields.Section(
    wires=[
        fields.SectionWire(
            name=f"{circuit}{phase}", offset=12.0 * circuit - 18, height=14.0 + 6 * phase, diameter=0.03,
            voltage=cmath.rect(133e3, -2.0944 * phase), current=cmath.rect(800, -2.0944 * phase),
        )
        for circuit in range(4)
        for phase in range(3)
    ]
)  # fmt: skip


def with_misfault() -> list[np.ndarray]:
    found = fields.fields_at(SECTION, OFFSETS, HEIGHTS)
    return [found.e.horizontal[0], found.e.vertical[0], found.b.horizontal[0], found.b.vertical[0]]


def with_numpy() -> list[np.ndarray]:
    """A wire at a time, which is numpy's quickest way, with E and B sharing what they can."""
    solution, totals = fields.solve(SECTION), [np.zeros((1000, 1000), complex) for _ in range(4)]
    for wire, charge in zip(SECTION.wires, solution.charges[0] / (2 * np.pi * 8.8541878128e-12), strict=True):
        across, up, mirrored = OFFSETS - wire.offset, HEIGHTS - wire.height, HEIGHTS + wire.height
        direct, image = 1 / (across**2 + up**2), 1 / (across**2 + mirrored**2)
        sideways, upward = across * direct, up * direct
        totals[0] += charge * (sideways - across * image)
        totals[1] += charge * (upward - mirrored * image)
        totals[2] -= 2e-7 * wire.current * upward
        totals[3] += 2e-7 * wire.current * sideways
    return totals


def main() -> None:
    from benchmarks.timing import peak_megabytes_of, seconds

    pairs = zip(with_misfault(), with_numpy(), strict=True)
    difference = max(np.nanmax(np.abs(ours - theirs)) / np.abs(theirs).max() for ours, theirs in pairs)
    slow, fast = seconds(with_numpy, 7), seconds(with_misfault, 15)
    script = "import time, benchmarks.field_plane as plane; kept = plane.with_misfault(); time.sleep(0.3)"
    print(
        f"numpy {slow * 1e3:.0f} ms, misfault {fast * 1e3:.0f} ms: {slow / fast:.1f} times as fast; they differ by "
        f"{difference:.0e}"
    )
    print(f"The whole process: {peak_megabytes_of([sys.executable, '-c', script]):.0f} MB")


if __name__ == "__main__":
    main()
