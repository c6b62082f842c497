"""The catenary, the change of state and the wind, against closed forms; and spans that cannot stand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from benchmarks.plain_recursion import hanging_points
from misfault import Attachment, Fault, InputError, Simulation, Weather, find_conductor, simulate
from misfault.line.catenary import wire_points
from misfault.swing.rest import at_rest
from misfault.units import GRAVITY
from tests.support import TULIP, pair, wire


@given(st.floats(10, 300), st.floats(0.002, 0.19), st.floats(-0.8, 0.8), st.floats(-0.4, 5))
def test_shape_is_the_textbook_catenary(length, depth, slope, sideways):
    skewed = replace(wire("b", 1, 100, sag=depth * length), end=Attachment(1 + sideways, 101))
    case = replace(pair(), length=length, rise=slope * length, wires=[wire("a", -1, 100, sag=depth * length), skewed])
    body = at_rest(case).wires[1]
    points = wire_points(body, np.zeros(1), np.linspace(0, 1, 21))[0]
    assert points == approx(hanging_points(case, skewed, 20), abs=1e-8)
    by_tension = replace(case, wires=[case.wires[0], replace(skewed, sag=None, tension=body.tension)])
    assert at_rest(by_tension).wires[1].sag == approx(depth * length)


def test_a_shallow_wire_has_the_parabolas_tension_and_period():
    body = at_rest(pair(length=100, sag=0.5)).wires[0]
    assert body.tension == approx(TULIP.mass * GRAVITY * 100**2 / (8 * 0.5), rel=1e-4)
    assert body.natural_rate == approx(math.sqrt(GRAVITY / (0.8 * 0.5)), rel=1e-4)
    assert body.ground_clearance == approx(11.5)


@pytest.mark.parametrize(("temperature", "wind"), [(-20, 0), (15, 0), (75, 0), (15, 25), (50, 15)])
def test_change_of_state_meets_the_parabolic_cubic(temperature, wind):
    linnet = find_conductor("Linnet")
    weight = linnet.mass * GRAVITY
    load, strung = math.hypot(weight, 0.5 * 1.225 * linnet.diameter * wind**2), weight * 80**2 / (8 * 1.3)

    def excess_length(tension):
        slack = (load * 80 / tension) ** 2 / 24 - (weight * 80 / strung) ** 2 / 24
        return slack - (tension - strung) / linnet.axial_stiffness - linnet.thermal_expansion * (temperature - 15)

    case = pair(conductor=linnet, sag_temperature=15, weather=Weather(temperature=temperature, wind=wind))
    assert at_rest(case).wires[0].tension == approx(brentq(excess_length, 100, 1e5), rel=2e-3)


@pytest.mark.parametrize("wind", [1, 4, 15, 33])
@pytest.mark.parametrize("duration", [None, 300])
def test_wires_start_blown_out_and_stay_there(wind, duration):
    weather = Weather(wind=-wind, drag_coefficient=1.2)
    result = simulate(pair(current=0, weather=weather, simulation=Simulation(duration=duration)))
    angle = math.atan(0.5 * 1.225 * 1.2 * TULIP.diameter * wind**2 / (TULIP.mass * GRAVITY))
    assert result.history.angle["a"] == approx(-angle, abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"wires": [wire("a", 0), wire("b", 0.01)]}, "wires a and b touch at rest"),
        ({"wires": [wire("a", 0, 12, sag=2), wire("b", 0, 11.5, sag=1)]}, "touch at rest"),
        ({"wires": [wire("a", 0), replace(wire("b", 1), end=Attachment(-1.3, 12))]}, "touch at rest"),
        ({"simulation": Simulation(flashover_gap=1)}, "touch at rest"),
        ({"wires": [wire("a", 0), wire("b", 1, 1.2)]}, "wire b reaches the ground"),
        ({"wires": [wire("a", 0), wire("b", 1, 50, sag=17)]}, "more than 20%"),
        ({"wires": [wire("a", 0), wire("b", 1, 50, tension=5)]}, "more than 20%"),
        ({"wires": [wire("a", 0), wire("b", 1, conductor=find_conductor("Tulip"), sag=0.1)]}, "would break"),
        ({"wires": [wire("a", 0), wire("b", 1, sag=1, tension=2000)]}, "not both"),
        ({"wires": [wire("a", 0)]}, "from 2 to 32"),
        ({"wires": [wire(f"w{index}", index) for index in range(33)]}, "from 2 to 32"),
        ({"wires": [wire("a", 0), wire("b", 1), wire("G", 2)]}, "stands for the ground"),
        ({"wires": [wire("a", 0), wire("b", 1), wire("A", 2)]}, "two wires are named"),
        ({"weather": {"wind": 3}}, "must be a misfault.Weather"),
        ({"wires": [wire("a", 0), wire("b", 1, conductor="Tulip")]}, "must be a misfault.Conductor"),
        ({"length": math.inf}, "span.length = inf: is not a finite number"),
        ({"weather": Weather(temperature=50)}, "sag_temperature: is missing"),
        ({"weather": Weather(temperature=50), "sag_temperature": 15}, "needs axial_stiffness"),
        ({"fault": Fault(type="a-b", current=1, duration=299)}, "limit of 300 s"),
    ],
)
def test_refuses(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(replace(pair(), **changes))
