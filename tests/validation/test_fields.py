"""Published values: the ELECFLD worksheet (after EPRI's Red Book), and ARL-PLUMS (Adelman and Hull 2015)."""

import math

import numpy as np
import pytest
from pytest import approx

import misfault
from benchmarks.fields_comparison import compare
from misfault import fields
from misfault.units import FOOT, MILE
from tests.support import CASES, outside_data

ELECFLD = """
[circuits.line]
voltage = "230 kV"
current = 0
angle = "120 deg"
phasing = "acb"
offsets = ["-16 ft", "0 ft", "16 ft"]
heights = "35 ft"
diameter = "0.927 in"
[wires]
left = { offset = "-10 ft", height = "45 ft", diameter = "0.5 in" }
right = { offset = "10 ft", height = "45 ft", diameter = "0.5 in" }
"""

ARL = """
[circuits.delta]
voltage = "115 kV"
current = "10 A"
offsets = ["-4.4 m", "0 m", "4.4 m"]
heights = "20 m"
diameter = "2 cm"
[loads]
one = { between = ["delta.a", "delta.b"], power = "50 kW", power_factor = 0.8 }
two = { between = ["delta.b", "delta.c"], power = "50 kW", power_factor = 0.8 }
three = { between = ["delta.c", "delta.a"], power = "50 kW", power_factor = 0.8 }
"""


def printed(values, last_digit):
    """Equal once rounded, in the real and the imaginary part."""
    return approx(np.ravel([np.real(values), np.imag(values)]), abs=0.5 * last_digit)


def parts(values):
    return np.ravel([np.real(values), np.imag(values)])


def test_elecfld_matrices_and_charges(case_file):
    found = fields.solve(misfault.load_section(case_file(ELECFLD)))
    coefficients = [
        [83.79534, 16.76911, 9.80263, 21.53987, 12.34372],
        [16.76911, 83.79534, 16.76911, 19.44135, 19.44135],
        [21.53987, 19.44135, 12.34372, 93.49759, 17.06855],
    ]
    capacitances = [
        [13096, -1752, -624, -2428, -778],
        [-1752, 13486, -1752, -1834, -1834],
        [-2428, -1834, -778, 11977, -1305],
    ]
    charges = [-0.51948 + 1.06103j, -0.62868 - 1.08891j, 1.17862 + 0.08063j, 0.11171 - 0.04245j, -0.09261 + 0.07552j]
    assert parts(found.potential_coefficients[[0, 1, 3]] / (MILE * 1e6)) == printed(coefficients, 1e-5)
    assert parts(found.capacitances[[0, 1, 3]] * MILE * 1e12) == printed(capacitances, 1)
    assert parts(found.charges[0] * 1e6) == printed(charges, 1e-5)


def test_elecfld_field_and_potential(case_file):
    """The worksheet's own are wrong (its potential lacks 1/2π), so these are from an independent calculation."""
    section, feet = misfault.load_section(case_file(ELECFLD)), np.arange(-125, 126)
    strengths = fields.fields_at(section, feet * FOOT, 1).e.rms
    assert (abs(feet[strengths.argmax()]), strengths.max()) == approx((24, 1674.8), abs=0.05)
    assert fields.fields_at(section, 20 * FOOT, 20 * FOOT).potential_rms == approx(12775.5, abs=0.05)


def test_arl_line_currents_and_fields_on_the_ground(case_file):
    section = misfault.load_section(case_file(ARL))
    currents = fields.solve(section).currents[0]
    assert parts(np.abs(currents)) == printed([10.7679] * 3, 1e-4)
    assert np.angle(currents[0], deg=True) == approx(-3.00667, abs=5e-6)
    assert parts(np.angle(currents[1:], deg=True)) == printed([-123.007, 116.993], 1e-3)
    found, peak = fields.fields_at(section, [0, 1, 2], 0), math.sqrt(2)
    assert parts(peak * found.e.vertical[0]) == approx(
        parts([-5.7781 - 10.0079j, 35.3436 - 34.7288j, 74.5820 - 60.2462j]), abs=0.005
    )
    assert parts(peak * found.h.horizontal[0]) == printed(
        [-0.0030 - 0.0047j, -0.0065 - 0.0023j, -0.0098 + 0.0001j], 1e-4
    )
    assert parts(peak * found.h.vertical[0]) == printed([0.0369 - 0.0240j, 0.0362 - 0.0245j, 0.0351 - 0.0247j], 1e-4)
    assert found.potential_rms == approx(0, abs=1e-9)
    assert found.e.horizontal_rms == approx(0, abs=1e-9)


def test_every_file_of_sce_fields():
    paths = sorted(outside_data("fields").glob("*.FLD"))
    assert len(paths) == 12
    for path in paths:  # FIELDS prints three decimals, so 0.0005 is its rounding alone
        found = compare(path)
        assert round(found.b, 4) <= 0.0007, path.name
        assert found.e_share <= 0.014, path.name
        assert round(found.e_as_fields, 4) <= 0.0005, path.name


@pytest.mark.parametrize("path", sorted(CASES.glob("fields-*.toml")), ids=lambda path: path.stem)
def test_example_section_runs(path):
    assert fields.profile(misfault.load_section(path)).within_limit is not None
