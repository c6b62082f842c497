import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from misfault import Case, Fault, InputError, simulate
from misfault.faults.fault import faulted_wires, shots
from tests.support import wire

NAMES = ("a", "b", "c", "n")


def four_wires(**fault):
    return Case(length=80, wires=[wire(name, 2 * index) for index, name in enumerate(NAMES)], fault=Fault(**fault))


def test_currents_follow_the_documented_formula_in_every_shot():
    fault = {
        "current": [3000, 2000],
        "duration": [0.1, 0.15],
        "reclose": [0.313],
        "x_over_r": 7,
        "inception_angle": 0.4,
    }
    history = simulate(replace(four_wires(type="c-a-b", **fault), frequency=50)).history
    time = history.time
    for k, name in enumerate("cab"):
        alpha, expected = 0.4 - math.atan(7) - 2 * math.pi * k / 3, np.zeros_like(time)
        for start, duration, size in ((0, 0.1, 3000), (0.413, 0.15, 2000)):
            phase = 100 * math.pi * (time - start)
            wave = math.sqrt(2) * size * (np.sin(phase + alpha) - math.sin(alpha) * np.exp(-phase / 7))
            expected += np.where((time > start - 1e-9) & (time < start + duration + 1e-9), wave, 0)
        assert history.current[name] == approx(expected, abs=1e-6)
    assert not history.current["n"].any()


def test_a_share_of_a_ground_fault_returns_in_the_neutral():
    [shot] = shots(Fault(type="b-g", current=1000, duration=0.1, neutral_share=0.4), NAMES)
    assert shot.phasors == approx((0, 1000, 0, -400))


@pytest.mark.parametrize("ratio", [0.5, 1, 3, 20])
def test_double_line_to_ground_matches_the_sequence_networks(ratio):
    turn = cmath.rect(1, 2 * math.pi / 3)
    positive = 1 / (1 + ratio / (1 + ratio))
    negative, zero = -positive * ratio / (1 + ratio), -positive / (1 + ratio)
    b, c = zero + turn**2 * positive + turn * negative, zero + turn * positive + turn**2 * negative
    [shot] = shots(Fault(type="b-c-g", current=1, duration=0.1, z0_over_z1=ratio, neutral_share=1), NAMES)
    assert shot.phasors == approx((0, 1, c / b, -3 * zero / b))


def test_phasors_give_the_same_swing_as_the_type_they_spell():
    lag = math.atan(5)
    phasors = {"A": cmath.rect(4000, -lag), "b": cmath.rect(4000, math.pi - lag)}
    shared = {"duration": 0.1, "x_over_r": 5, "inception_angle": 1.0}
    by_type, by_phasors = four_wires(type="a-b", current=4000, **shared), four_wires(phasors=phasors, **shared)
    assert simulate(by_phasors).min_distance == approx(simulate(by_type).min_distance, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "names", "found"),
    [
        ("B – A", NAMES, ((1, 0), False)),
        ("abg", NAMES, ((0, 1), True)),
        ("a1-b2", ("a1", "b1", "b2"), ((0, 2), False)),
        ("phase-a-phase-b", ("phase-a", "phase-b"), ((0, 1), False)),
    ],
)
def test_types(text, names, found):
    assert faulted_wires(text, names) == found


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"type": "a-x"}, 'no wire "x"'),
        ({"type": "a-a"}, "twice"),
        ({"type": "a"}, "two or more"),
        ({"current": None}, "fault.current: is missing"),
        ({"current": math.nan}, "not a finite number"),
        ({"current": "4 kA"}, "must be a number"),
        ({"current": [1000, 2000]}, "2 currents for 1 shot"),
        ({"duration": [0.1, 0.1]}, "0 open time"),
        ({"duration": [0.1] * 11, "reclose": [1] * 10}, "11 shots"),
        ({"duration": [0.1] * 3, "reclose": [200, 200]}, "limit of 300 s"),
        ({"phasors": {"a": 1}}, "cannot be given with"),
        ({"type": "n-g", "neutral_share": 0.5}, "no neutral"),
        ({"neutral": "m"}, 'no wire "m"'),
    ],
)
def test_refuses(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        four_wires(**{"type": "a-b", "current": 3000, "duration": 0.1} | changes)
