import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from misfault import limits, units

ORACLE = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("kind", "text", "same", "unit"),
    [
        (units.LENGTH, "250 ft", "250 ft", "m"),
        (units.LENGTH, "52in", "52 inch", "m"),
        (units.LENGTH, "0.1 MILES", "0.1 mile", "m"),
        (units.LENGTH, "3 yd", "3 yard", "m"),
        (units.LENGTH, "4 ft 4 in", "52 inch", "m"),
        (units.LENGTH, "-3' 8\"", "-44 inch", "m"),
        (units.LENGTH, "4′-4½″", "52.5 inch", "m"),
        (units.LENGTH, "4’ 4”", "52 inch", "m"),
        (units.LENGTH, "5/8 in.", "0.625 inch", "m"),
        (units.LENGTH, "−1,5\u00a0m", "-1.5 m", "m"),
        (units.FORCE, "570 lbf", "570 lbf", "N"),
        (units.FORCE, "2 kip", "2 kip", "N"),
        (units.FORCE, "250 daN", "2500 N", "N"),
        (units.FORCE, "9.4e6 N", "9.4 MN", "N"),
        (units.FORCE, "100 kgf", "100 kgf", "N"),
        (units.MASS_PER_LENGTH, "0.316 lb/ft", "0.316 lb/ft", "kg/m"),
        (units.MASS_PER_LENGTH, "316 lbs per 1000 ft", "0.316 lb/ft", "kg/m"),
        (units.MASS_PER_LENGTH, "1668 lb/mi", "1668 lb/mile", "kg/m"),
        (units.RESISTANCE_PER_LENGTH, "0.278 Ω/mi", "0.278 ohm/mile", "ohm/m"),
        (units.SPEED, "20 mph", "20 mph", "m/s"),
        (units.SPEED, "10 knots", "10 knot", "m/s"),
        (units.SPEED, "36 km/h", "36 km/hour", "m/s"),
        (units.DENSITY, "0.0765 lb/ft³", "0.0765 lb/ft**3", "kg/m**3"),
        (units.EXPANSION, "12.8e-6 /°F", "12.8e-6 / delta_degF", "1/K"),
        (units.ANGLE, "90°", "90 degree", "rad"),
        (units.CURRENT, "3 447 A", "3447 A", "A"),
        (units.CURRENT, "1.234,5 A", "1234.5 A", "A"),
        (units.CURRENT, "1,234.5 amps", "1234.5 A", "A"),
    ],
)
def test_agrees_with_pint(kind, text, same, unit):
    assert units.parse(text, kind).value == approx(ORACLE(same).to(unit).magnitude, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "celsius"), [("212 °F", 100), ("25 C", 25), ("-40 ºF", -40), ("300 K", 26.85), ("50℃", 50)]
)
def test_temperatures(text, celsius):
    assert units.parse(text, units.TEMPERATURE).value == approx(celsius)


def test_cycles_follow_the_frequency():
    assert units.parse("15 cycles", units.TIME, 50).value == approx(0.3)
    assert units.parse("15 cycles", units.TIME, 60).value == approx(0.25)


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (limits.CURRENT, "3,447 A", 3447),
        (limits.CURRENT, "3,447 kA", 3447),
        (limits.CURRENT, "3,5 kA", 3500),
        (limits.SAG, "1,321 m", 1.321),
        (limits.SAG, "1,321 mm", 1.321),
        (limits.MASS, "0,265 kg/m", 0.265),
        (limits.SPAN_LENGTH, "1,000 ft", 304.8),
        (limits.SPAN_LENGTH, "76,200 m", 76.2),
        (limits.OFFSET, "-1,100 m", -1.1),
        (limits.OFFSET, "0", 0),
        (limits.SHARE, "40 %", 0.4),
    ],
)
def test_takes_the_only_plausible_reading(quantity, text, value):
    assert quantity.read(text).value == approx(value)


@pytest.mark.parametrize(
    ("quantity", "text", "complaint"),
    [
        (limits.CURRENT, "3.447 A", "could mean"),
        (limits.SAG, "52", "has no unit"),
        (limits.SAG, "52 A", "is a current, but a length is needed"),
        (limits.SAG, "52 inchs", "unknown unit"),
        (limits.SAG, "nan m", "not a finite number"),
        (limits.SAG, "1e999 m", "not a finite number"),
        (limits.SAG, "1,2,3 m", "commas or points"),
        (limits.SAG, "4 ft 4", "unknown unit"),
        (limits.SAG, "-1 m", "must be from"),
        (limits.TEMPERATURE, "0", "has no unit"),
        (limits.SHARE, "40", "must be from"),
    ],
)
def test_refuses(quantity, text, complaint):
    with pytest.raises(ValueError, match=complaint):
        quantity.read(text)


def test_lists_split_after_units():
    assert units.split_list("2 kA,3,5 kA, 3,447 A") == ["2 kA", "3,5 kA", "3,447 A"]


@given(st.text("0123456789.,'\"/ -+eftinm½", max_size=12))
def test_any_text_is_a_finite_value_or_a_value_error(text):
    try:
        value = limits.OFFSET.read(text).value
    except ValueError:
        return
    assert math.isfinite(value)


@given(st.floats(1, 900), st.sampled_from(["si", "us"]))
def test_what_is_shown_reads_back(length, system):
    assert units.parse(units.show(length, "distance", system), units.LENGTH).value == approx(length, abs=6e-4)
