"""Each case in swing/ has its expected values, their source and their tolerances in the JSON file beside it."""

import json
from pathlib import Path

import pytest
from pytest import approx

import misfault


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("swing").glob("*.toml")), ids=lambda path: path.stem)
def test_reference_case(path):
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    tolerance = expected["tolerance"]
    found = misfault.simulate(misfault.load_case(path)).to_dict()
    assert found["contact"] == expected["contact"]
    assert list(found["pairs"]) == list(expected["pairs"])
    for name, wanted in expected["pairs"].items():
        pair = found["pairs"][name]
        assert pair["contact"] == wanted["contact"]
        assert pair["contact_time_s"] == approx(wanted["contact_time_s"], abs=tolerance["contact_time_s"])
        assert pair["min_distance_m"] == approx(wanted["min_distance_m"], abs=tolerance["distance_m"])
    for name, wanted in expected["wires"].items():
        assert found["energy"][name]["relative_error"] <= tolerance["energy"]
        if found["model"] == "rigid":
            assert found["wires"][name]["max_angle_deg"] == approx(wanted["max_angle_deg"], abs=tolerance["angle_deg"])
            assert found["energy"][name]["work_j"] == approx(wanted["work_j"], rel=0.005, abs=0.01)
        elif not expected["contact"]:  # the peak of a wire that snaps taut depends on its damping
            assert found["wires"][name]["max_tension_n"] == approx(wanted["max_tension_n"], rel=tolerance["tension"])
    if published := expected.get("published"):
        for name, distance in published["min_distance_m"].items():
            assert found["pairs"][name]["min_distance_m"] == approx(distance, abs=published["tolerance_m"])
