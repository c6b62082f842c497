import math
import re
from dataclasses import replace

import pytest
from pytest import approx

from misfault import Fault, InputError, Protection, TripCurve, load_case, simulate
from misfault.swing.case import shots_of
from tests.support import LEVEL, outside_data, pair

PROTECTED = LEVEL.replace('duration = "0.26 s"', '[protection]\npickup = "400 A"\ncurve = "IEEE very inverse"')


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("IEC standard inverse", 2.97),
        ("iec-very", 1.5),
        ("IEC extremely inverse", 0.808),
        ("U1", 0.243),
        ("US U2", 0.240),
        ("US very inverse", 0.135),
        ("u4", 0.0925),
        ("U5", 0.0752),
    ],
)
def test_times_at_ten_times_pickup(name, seconds):
    assert TripCurve(curve=name, pickup=100, time_dial=2).time(1000) == approx(2 * seconds, rel=4e-3)


@pytest.mark.parametrize(("table", "name"), [("mod", "moderately"), ("very", "very"), ("ext", "extremely")])
def test_ieee_curves_meet_the_opendss_tables(table, name):
    text = outside_data("curves", "opendss_TCC_Curve.dss").read_text(encoding="utf-8")
    multiples, times = (
        [*map(float, part.split())] for part in re.search(rf"{table}_inv.*\[(.*)\].*\[(.*)\]", text).groups()
    )
    curve = TripCurve(curve=f"IEEE {name} inverse", pickup=100)
    assert [curve.time(100 * multiple) for multiple in multiples] == approx(times, abs=1e-3)


def test_points_are_joined_on_log_log_axes_and_never_extrapolated():
    curve = TripCurve(points=[(1000, 0.1), (100, 10)])
    assert [curve.time(current) for current in (99, 100, 200, 1000, 9000)] == approx([math.inf, 10, 2.5, 0.1, 0.1])


def test_two_points_at_one_current_are_a_step_down():
    curve = TripCurve(points=[(200, 10), (4000, 0.5), (4000, 0.05), (8000, 0.05)])
    assert [curve.time(current) for current in (3999.9, 4000)] == approx([0.5, 0.05], rel=1e-3)


def test_a_pickup_that_looks_like_secondary_amperes_warns(case_file):
    case = load_case(case_file(PROTECTED + 'instantaneous = "80 A"\ninterrupting_time = "3 cycles"'))
    assert "primary amperes" in simulate(case).warnings[0]


def test_a_reclosers_sequence():
    device = Protection(
        slow=TripCurve(curve="IEC very inverse", pickup=300, time_dial=0.2),
        fast=TripCurve(curve="definite time", pickup=300, delay=0.02),
        fast_shots=2,
        instantaneous=2500,
        instantaneous_shots=1,
        interrupting_time=0.03,
        reclose=[0.5, 2],
    )
    case = replace(pair(), fault=Fault(type="a-b", current=3000), protection=device)
    typed = replace(pair(), fault=Fault(type="a-b", current=3000, duration=[0.03, 0.05, 0.33], reclose=[0.5, 2]))
    assert [shot.end for shot in shots_of(case)] == approx([0.03, 0.58, 2.91])
    assert simulate(case).min_distance == approx(simulate(typed).min_distance)


def test_a_missing_interrupting_time_warns(case_file):
    assert "interrupting_time" in simulate(load_case(case_file(PROTECTED))).warnings[0]


def test_a_curve_file_is_found_beside_the_case(case_file):
    case_file("curve,multiple of pickup,time (cycles)\nA,1,6\nA,10,3\nB,2,120\nB,5,12\n", name="curves.csv")
    fast = 'reclose = ["1 s"]\n[protection.fast]\ncurve_file = "curves.csv"\ncurve = "a"\n'
    case = load_case(case_file(PROTECTED + fast, ('"IEEE very inverse"', '"B"\ncurve_file = "curves.csv"')))
    assert [shot.end - shot.start for shot in shots_of(case)] == approx([0.1 * 0.5 ** math.log10(5), 0.2])


def test_a_real_reclosers_curves(case_file):
    file = outside_data("curves", "kyle_curves.csv").as_posix()
    case = load_case(case_file(PROTECTED, ('"IEEE very inverse"', f'101\ncurve_file = "{file}"')))
    assert case.protection.slow.time(400 * 1.092) == approx(0.104)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (("[protection]", 'duration = "1 s"\n[protection]'), "cannot be given with"),
        (("[protection]", 'reclose = ["1 s"]\n[protection]'), "belongs under"),
        (("very", "vary"), 'Give one of "IEEE moderately inverse"'),
        (("IEEE very inverse", "definite"), "delay: is missing"),
        (("400 A", "2 kA"), "never trips at 2000 A"),
        (("400 A", "1990 A"), "s to trip"),
        (('pickup = "400 A"', ""), "pickup: is missing"),
        (('pickup = "400 A"', 'pickup = "400"'), "has no unit"),
        (("[protection]", '[protection.fast]\ncurve = "U1"\nshots = 2\n[protection]'), "from 1 to the number of shots"),
        (("[protection]", '[protection]\ncurve_file = "none.csv"'), "no such file"),
    ],
)
def test_refuses(case_file, change, complaint):
    with pytest.raises(InputError, match=complaint) as raised:
        load_case(case_file(PROTECTED, change))
    assert len(raised.value.problems) == 1
