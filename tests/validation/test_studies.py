"""The ranges come from a separate, slow implementation of the rigid model, as do the rigid critical times."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import misfault
from benchmarks.critical_times import CONDUCTORS, CURRENTS, critical_cycles, steady_cycles

CASES = Path(__file__).with_name("studies")


def test_span_ranges(command):
    printed = command("span-limit", CASES / "span-ranges.toml", "--from", "30 m", "--to", "150 m", "--json").out
    assert np.array(json.loads(printed)["clear_ranges_m"]) == approx(
        np.array([[30, 78.2778], [134.2661, 150]]), abs=0.05
    )


def test_clearing_windows():
    found = misfault.clearing_time(misfault.load_case(CASES / "clearing-windows.toml"), "3.5 kA,6 kA", 2.5)
    expected = [[[0.2862, 1.6968], [2.2692, 2.5]], [[0.0883, 1.7697], [1.9463, 2.5]]]
    assert np.array([point.contact_windows for point in found.curve]) == approx(np.array(expected), abs=1e-3)
    assert [point.critical for point in found.curve] == approx([0.2862, 0.0883], abs=1e-3)


@pytest.mark.parametrize("name", CONDUCTORS)
def test_critical_times_of_the_epri_comparison(name):
    assert len(CURRENTS) == 6
    assert critical_cycles(name, "rigid") == approx(CONDUCTORS[name].rigid, rel=0.03, abs=0.1)


@pytest.mark.parametrize("name", CONDUCTORS)
def test_flexible_critical_times_are_near_epris(name):
    for cycles, epri in zip(critical_cycles(name, "flexible"), CONDUCTORS[name].epri, strict=True):
        assert steady_cycles(cycles) == approx(epri, rel=0.12)
        if epri > 2:  # in a shorter fault, the sine's ripple is much of the difference
            assert cycles == approx(epri, rel=0.12)
