import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from misfault import Case, Fault, InputError, Operation, cross_section, fields, simulate
from misfault.swing.rest import at_rest
from tests.support import pair, wire
from tests.swing.test_geometry_kernels import distance_and_torque

SERVICE = Operation(voltage=12470, current=400, power_factor=0.8)


def span(names="abcn", operation=SERVICE, **fault):
    fault = {"type": "-".join(names[:2]), "current": 2000, "duration": 0.2} | fault
    return Case(
        length=80,
        wires=[wire(name, index) for index, name in enumerate(names)],
        fault=Fault(**fault),
        operation=operation,
    )


def test_the_3_d_force_tends_to_the_2_d_one_as_the_span_grows_long_and_taut():
    def error(length):
        case = replace(pair(length=length), wires=[wire("a", 0, sag=0.05), wire("b", 0.8, 12.6, sag=0.05)])
        bodies = at_rest(case).wires
        source = fields.Section(wires=[fields.SectionWire(name="b", offset=0.8, height=12.6, diameter=0.02, current=1)])
        sideways = -fields.fields_at(source, 0, 12).b.vertical[0].real  # 1 A along x, crossed with B
        return abs(distance_and_torque(bodies, np.zeros(2))[1] / (sideways * length * 0.05 * 2 / 3) - 1)

    errors = [error(length) for length in (10, 40, 160, 640)]
    assert all(longer < shorter / 8 for shorter, longer in pairwise(errors))
    assert errors[-1] < 5e-5


def test_a_span_is_a_cross_section_anywhere_along_it():
    case = replace(span(), rise=10)
    middle, pole = cross_section(case), cross_section(case, 80)
    assert [one.height for one in (middle.wires[0], pole.wires[0])] == approx([10.7, 12])
    assert [one.voltage for one in middle.wires] == approx(
        [cmath.rect(12470 / math.sqrt(3), -math.tau * k / 3) for k in range(3)] + [0]
    )
    assert (fields.solve(middle).voltages @ fields.solve(middle).currents.conj().T).item() == approx(
        math.sqrt(3) * 12470 * 400 * (0.8 + 0.6j)
    )


def test_the_neutral_of_a_single_phase_line_carries_its_load_back():
    first, neutral = cross_section(span("an")).wires
    assert (neutral.voltage, neutral.current) == (0, -first.current)


@pytest.mark.parametrize(("fault_type", "lag"), [("a-b", 270), ("b-a", 90), ("a-g", 240), ("b-g", 120)])
def test_load_flows_in_the_unfaulted_phase_with_no_dc_offset(fault_type, lag):
    """Phase c's voltage lags the one that drives the fault by `lag`."""
    case = span(type=fault_type, x_over_r=10, inception_angle=0.3, neutral_share=0)
    history = simulate(case).history
    wave = 400 * math.sqrt(2) * np.sin(120 * math.pi * history.time + 0.3 - math.radians(lag) - math.acos(0.8))
    assert history.current["c"] == approx(np.where(history.time < 0.2 + 1e-9, wave, 0), abs=1e-6)
    assert not history.current["n"].any()
    assert simulate(case).wires["c"].max_angle > 1e-3 > simulate(replace(case, operation=None)).wires["c"].max_angle


def test_numbered_wires_fall_into_their_circuits():
    names = ("a1", "a2", "b1", "b2", "c1", "c2")
    section = cross_section(span(names))
    assert [one.circuit for one in section.wires] == list("121212")
    assert section.wires[2].voltage == section.wires[3].voltage != section.wires[0].voltage


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: cross_section(pair()), "operation: is missing"),
        (lambda: cross_section(span(), 81), "position"),
        (lambda: span("abcs"), "do not fall into threes"),
        (lambda: span(operation=replace(SERVICE, circuits="a-b-x")), 'no wire "x"'),
        (lambda: span(operation=replace(SERVICE, circuits=["a-b", "b-c"])), "each wire one circuit"),
    ],
)
def test_refuses(call, complaint):
    with pytest.raises(InputError, match=complaint):
        call()
