"""What makes one run doubtful must reach the user of a study too."""

import json
from dataclasses import replace

import pytest

import misfault
from misfault import clearing_time, fix, load_case, risk, simulate, span_limit
from misfault.swing.simulation import lasting
from tests.support import CASES, pair, with_model

SPAN = """\
[conductor]
name = "{}"
[span]
length = "{} ft"
sag = "{} in"
start = "{}"
end = "{}"
[fault]
type = "{}"
current = "{} A"
duration = "{} cycles"
"""
THIRD_SWING = SPAN.format("Linnet", 250, 32, "armless-24in", "vertical-48in", "a-c", 5900, 14)


def rigid_pair(**options):
    return with_model(pair(**options), "rigid")


def is_thin(case):
    return any("is thin" in warning for warning in simulate(case).warnings)


def test_a_run_shorter_than_the_default_warns_and_a_study_lengthens_it(case_file, command):
    path = case_file(THIRD_SWING + '[simulation]\nduration = "3 s"\n')
    assert command("run", path, "--json", "--fail-on-contact").status == 3
    case = load_case(path)
    result = simulate(case)
    assert not result.contact and "energy to touch in a later swing" in result.warnings[0]
    assert lasting(case, None).contact
    assert risk(case, {"current": (5899, 5901)}, samples=16).probability == 1


def test_a_screen_rings_its_worst_fault_down_to_a_proof(case_file):
    table = "id,conductor,length (ft),sag (in),structure,current (A),duration (cycles),fault types\n"
    (span,) = misfault.screen(case_file(table + "1,Raven,160,29,crossarm-10ft,5300,23,a-b\n", name="spans.csv")).spans
    result = simulate(span.case)
    assert result.proved and span.status == "marginal" and simulate(span.witness).contact
    assert result.models["flexible"].end_time > 2 * result._rest.run_time
    assert span.min_distance == result.min_distance


def test_the_thin_lengths_are_those_at_which_a_run_says_so():
    case = rigid_pair(current=5000)
    result = span_limit(case, 20, 80, keep="tension")
    ((start, end), *_), row = result.rows[0].thin_ranges, result.rows[0]
    assert end == row.longest_safe and "The margin is thin from" in result.warnings[0]
    notes = misfault.sweep(case, {"span.length": [start, (start + end) / 2]})._notes
    assert ["thin" in note for note in notes] == [False, True]
    # A scan that ends before any contact has no edge, and must still say so.
    assert "The margin is thin from" in span_limit(case, 20, end - 0.1).warnings[0]
    assert not span_limit(case, 20, 80, margin=0.4).rows[0].thin_ranges


def test_the_thin_durations_are_those_at_which_a_run_says_so():
    result = clearing_time(rigid_pair(), [4000], 0.5)
    start, end = result.curve[0].thin_windows[0]
    assert end == result.curve[0].critical and any("thin margin" in warning for warning in result.warnings)
    assert [is_thin(rigid_pair(current=4000, duration=time)) for time in (start, start + 0.005)] == [False, True]


def test_a_device_that_only_just_keeps_the_span_clear_warns():
    case = with_model(load_case(CASES / "recloser-protection.toml"), "rigid")
    last_clear = clearing_time(case, [3000, 6000], 0.05).too_slow_ranges[0][0]
    result = clearing_time(case, [3000, last_clear], 0.05)
    assert not result.too_slow_ranges and any("by a thin margin only" in warning for warning in result.warnings)


def test_a_remedy_of_timing_is_run_for_as_long_as_the_case_says():
    case = rigid_pair(current=5000, duration=0.3)
    case = replace(case, simulation=replace(case.simulation, duration=12.0))
    (remedy,) = (one for one in fix(case).remedies if one.kind == "faster clearing")
    assert remedy.case.simulation.duration == 12


def test_risk_keeps_the_doubt_about_reclosing_and_says_when_it_adds_air(case_file):
    text = SPAN.format("Tulip", 250, 52, "flat-8ft", "flat-8ft", "a-b", 2600, "9 cycles, 9") + 'reclose = ["5 s"]\n'
    case = with_model(load_case(case_file(text)), "rigid")
    assert any("at each reclose" in warning for warning in risk(case, {"sag.c": "sd 3 in"}, samples=16).warnings)
    assert "adds air" in risk(case, {"wind": "sd 1 mph"}, samples=16).warnings[0]


def test_a_changed_case_keeps_its_files_studies():
    case = with_model(load_case(CASES / "recloser-protection.toml"), "rigid")
    assert len(risk(case, {"sag": "sd 2 in"}, samples=16).ranking) > len(case.wires)


@pytest.mark.parametrize("study", [["span-limit"], ["sweep", "--vary", "span.length=50 m,60 m"]])
def test_how_the_sag_follows_the_length_is_said_and_a_temperature_needs_a_table(command, study):
    words = [*study, CASES / "level-span-slap.toml", "--model", "rigid"]
    assert "keep their tension" in command(*words).out
    assert "keep their tension" in json.loads(command(*words, "--json").out)["stringing"]
    status, _, err = command(*words, "--temperature", "167 F")
    assert status == 2 and "set weather.temperature" in err
