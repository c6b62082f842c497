import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import misfault
from misfault.studies.outcome import CLEAR, CONTACT, IMPOSSIBLE, Outcome
from misfault.studies.scan import joined, ranges, scan
from tests.support import pair

GRID = np.linspace(0, 1, 11).tolist()


def found(margin, status=CONTACT):
    def run(value):
        if math.isnan(margin(value)):
            return Outcome(IMPOSSIBLE)
        return Outcome(CLEAR if margin(value) > 0 else CONTACT, margin=margin(value))

    return joined(ranges(scan(run, GRID, 1e-5)), status)


@given(st.floats(0.02, 0.98), st.sampled_from([1, 2]))
def test_a_window_a_hundredth_of_the_step_is_found_wherever_it_is(centre, power):
    [window] = found(lambda value: 5 * (abs(value - centre) ** power - 5e-4**power))
    assert window == approx((centre - 5e-4, centre + 5e-4), abs=1e-5)
    assert window[0] <= centre - 5e-4 + 1e-12 and window[1] >= centre + 5e-4 - 1e-12


def test_a_dip_that_barely_shows_in_the_first_samples_is_followed():
    assert len(found(lambda value: 1 - 1.01 * math.exp(-(((value - 0.44) / 0.018) ** 2)))) == 1


def test_a_narrow_clear_range_between_contacts_is_found():
    assert found(lambda value: 1e-3 - abs(value - 0.333), CLEAR) == [approx((0.332, 0.334), abs=2e-5)]


def test_the_edge_of_what_is_impossible_is_found_and_is_not_clear():
    assert found(lambda value: 1 if value < 0.618 else math.nan, CLEAR) == [approx((0, 0.618), abs=1e-5)]


def test_a_real_window_far_narrower_than_the_first_step_is_found():
    # At the least current that can bring the wires together, only a fault of half a swing does so.
    def touches(current):
        return any(
            misfault.simulate(pair(current=current, duration=time)).contact for time in np.arange(0.9, 1.1, 0.001)
        )

    clear, touching = 1000.0, 3000.0
    while touching - clear > 0.05:
        middle = (clear + touching) / 2
        clear, touching = (clear, middle) if touches(middle) else (middle, touching)
    [(start, end)] = misfault.clearing_time(pair(), [touching], 2.5).curve[0].contact_windows
    first_scan = np.linspace(0.001, 2.5, 33)
    assert end - start < np.diff(first_scan)[0] / 3
    assert not any(start <= duration <= end for duration in first_scan)
    assert misfault.simulate(pair(current=touching, duration=(start + end) / 2)).contact


@pytest.mark.parametrize("pauses", [(2.0,), (5.0, 15.0)])
def test_span_ranges_agree_with_a_fine_sweep_even_with_long_reclose_times(pauses):
    fault = misfault.Fault(type="a-b", current=3000, duration=[0.15] * (len(pauses) + 1), reclose=pauses)
    case, lengths = replace(pair(), fault=fault), np.arange(40, 140, 0.05)
    clear_ranges = misfault.span_limit(case, 40, 140).clear_ranges
    said_clear = np.array([any(start <= length <= end for start, end in clear_ranges) for length in lengths])
    is_clear = misfault.sweep(case, {"span.length": lengths}, runner=misfault.Runner(workers=1)).clear
    assert len(clear_ranges) > 1
    assert not (said_clear & ~is_clear).any()
    assert (is_clear & ~said_clear).sum() <= len(clear_ranges)
