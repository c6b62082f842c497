"""Profiles beside those of SCE's FIELDS program:  python -m benchmarks.fields_comparison FOLDER"""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import misfault
from misfault import fields
from misfault.units import FOOT


class Differences(NamedTuple):
    """The largest over every column: B in mG, E as a share of its peak, and E in kV/m with FIELDS's ground wires."""

    b: float
    e_share: float
    e_as_fields: float


def _columns(values: fields.VectorField) -> np.ndarray:
    return np.column_stack([values.horizontal_rms, values.vertical_rms, values.rms, values.major])


def compare(path: Path) -> Differences:
    output = next(other for other in path.parent.iterdir() if other.name.casefold() == f"{path.stem}.dat".casefold())
    lines = output.read_text(encoding="cp1252").splitlines()
    rows = [re.findall(r"-?\d*\.\d+", line) for line in lines if re.match(r"\s*%?-?\d*\.\d\d\b", line)]
    table, section = np.array(rows, float), misfault.load_section(path)
    found = fields.profile(section).fields
    np.testing.assert_allclose(found.offsets / FOOT, table[:, 0], atol=0.005)
    b = np.abs(_columns(found.b) / 1e-7 - table[:, 1:5]).max()
    if table.shape[1] == 5:  # all buried
        return Differences(b, found.e.rms.max(), found.e.rms.max())
    # FIELDS gives its i-th ground wire the diameter of its i-th energised wire.
    live = [wire for wire in section.wires if wire.voltage]
    earthed = [
        replace(wire, diameter=twin.diameter) for wire, twin in zip(section.wires[len(live) :], live, strict=False)
    ]
    as_fields = fields.profile(replace(section, wires=live + earthed)).fields
    ours, theirs = (np.abs(_columns(one.e) / 1e3 - table[:, 5:]).max() for one in (found, as_fields))
    return Differences(b, ours / table[:, 7].max(), theirs)


def main() -> None:
    print("| File | B (mG) | E, of its peak | E with FIELDS's ground wires (kV/m) |\n|---|--:|--:|--:|")
    for path in sorted(Path(sys.argv[1]).glob("*.FLD"), key=lambda path: path.name.casefold()):
        found = compare(path)
        print(f"| {path.stem} | {found.b:.4f} | {found.e_share:.2%} | {found.e_as_fields:.4f} |")


if __name__ == "__main__":
    main()
