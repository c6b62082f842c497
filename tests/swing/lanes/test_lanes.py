"""The screen's bound and meshes, against the full models and a closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import lanes_check
from misfault import Fault, simulate
from misfault.swing.lanes.model import COARSE, FINE, MEDIUM, RIGID, LaneSpan, faults_of
from misfault.swing.rest import at_rest
from tests.support import ELASTIC, pair, with_model


def lanes_of(case):
    return LaneSpan(case, at_rest(case))


@pytest.mark.parametrize("mesh", [RIGID, MEDIUM, FINE])
def test_a_short_weak_shot_swings_a_wire_as_a_blow_swings_a_pendulum(mesh):
    """Its first mode has 4/π of a uniform speed, and a parabola 5/4."""
    case = pair(spacing=2.0, current=2500.0, duration=1 / 30, conductor=ELASTIC)
    speed, rate = 2e-7 * 2500**2 / 2.0 / 30 / ELASTIC.mass, math.sqrt(1.25 * 9.80665 / 1.3)
    closed = 2.0 - lanes_of(case).run(faults_of(case), mesh).distance[0]
    # A string that is struck evenly comes to a point at mid-span, which a mesh rounds off.
    assert 0.98 < closed / (2 * 1.25 * speed / rate) < (1.02 if mesh.is_rigid else 1.28)


@pytest.mark.parametrize(("model", "mesh"), [("rigid", RIGID), ("flexible", MEDIUM), ("flexible", FINE)])
def test_two_shots_with_an_offset_agree_with_the_full_model_within_half_the_allowance(model, mesh):
    fault = Fault(type="a-b", current=2600, duration=[0.1, 0.2], reclose=[1.9], x_over_r=8)
    case = with_model(replace(pair(conductor=ELASTIC), fault=fault), model)
    full = simulate(case).min_distance
    assert full < 0.7
    assert lanes_of(case).run(faults_of(case), mesh).distance[0] == pytest.approx(full, abs=mesh.error / 2 * (1 - full))


@pytest.mark.parametrize("seed", [9, 18, 454, 850, 1269])
def test_no_mesh_clears_a_fault_that_touches(seed):
    """Of some thousands of faults, these are among those that a mesh has the farthest from their contact."""
    compared = lanes_check.compare(seed)
    touching = [name for name in compared.runs if compared.closed.get("rigid" if name == "rigid" else "flexible") == 1]
    assert touching and all(compared.runs[name].spare[0] <= 0 for name in touching)


@settings(max_examples=8)
@given(st.floats(0.4, 1.5), st.floats(0.6, 2.0), st.floats(0.03, 0.4), st.integers(1, 3), st.floats(0, 12))
def test_the_strongest_fault_that_is_ruled_out_is_clear_with_its_shots_in_step(spacing, sag, duration, shots, x_over_r):
    case = pair(spacing=spacing, sag=sag, conductor=ELASTIC)
    reclose = [at_rest(case).longest_period - duration] * (shots - 1)
    fault = Fault(type="a-b", current=100, duration=[duration] * shots, reclose=reclose, x_over_r=x_over_r)
    case = replace(case, fault=fault)
    scales = np.geomspace(1, 200, 160)
    holds = lanes_of(case).rules_out(faults_of(case, scales))
    assert holds[0] and not holds[-1]
    closest = simulate(replace(case, fault=replace(case.fault, current=100 * scales[holds].max()))).closest
    assert 0.02 < closest.margin < 0.9 * spacing


def test_a_fault_does_not_feel_the_others_in_its_lanes():
    case, scales = pair(conductor=ELASTIC), np.linspace(0.5, 3, 40)
    together = lanes_of(case).run(faults_of(case, scales), COARSE)
    alone = [lanes_of(case).run(faults_of(case, [scale]), COARSE) for scale in scales]
    assert 0 < together.touches.sum() < 40
    assert together.touches.tolist() == [one.touches[0] for one in alone]
