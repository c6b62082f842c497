import json
import math

import numpy as np
import pytest
import skrf
from PIL import Image

from tests.support import CASES

WIRE = (
    'frequency = "30 MHz"\n[[wires]]\nstart = ["0 m", "0 m", "8 m"]\nend = ["1000 m", "0 m", "8 m"]\ncurrent = "1.25 '
    'mA"\n'
)
PULSE = (
    '[pulse]\nfrequency = "50 MHz"\n[[objects]]\nshape = "circle"\ncentre = ["0 m", "0 m"]\nradius = "1 m"\nmaterial = '
    '"pec"\n[[probes]]\nposition = ["-2 m", "0 m"]\n'
)
POINTS = "x (m),y (m),z (m)\n500,10,8\n"
CABLE = CASES / "rf-cable.toml"


def test_the_smallest_case_and_a_table_of_the_same_current(command, case_file):
    points = case_file(POINTS, name="points.csv")
    uniform = json.loads(command("rf", "fields", case_file(WIRE), points, "--json").out)
    assert uniform["e_rms_v_per_m"] == [pytest.approx(0.02355, rel=0.02)]  # an endless wire's
    assert uniform["h_rms_a_per_m"] == [pytest.approx(6.29e-5, rel=0.02)]
    case_file("Distance (km);Current (µA);Phase (deg)\n1,0;1250;90\n0;1250;90\n", name="currents.csv")
    tabled = case_file(WIRE, ('current = "1.25 mA"', 'current_file = "currents.csv"'))
    found = json.loads(command("rf", "fields", tabled, points, "--json").out)
    assert found["e_rms_v_per_m"] == pytest.approx(uniform["e_rms_v_per_m"])
    assert math.remainder(found["ex_phase_deg"][0] - uniform["ex_phase_deg"][0], 360) == pytest.approx(90)
    case_file("distance (m),current (A)\n0,1\n100,1\n", name="currents.csv")
    assert "its wire is 1000 m long" in command("rf", "fields", tabled, points).err


@pytest.mark.parametrize(
    ("words", "text", "message"),
    [
        ("rf fields", WIRE.replace('"30 MHz"', "30"), "has no unit"),
        ("rf fields", WIRE.replace('"1000 m", "0 m", ', '"1000 m", '), "needs x, y and z"),
        ("rf fields", WIRE.replace("1000 m", "0 m"), "same as its start"),
        ("rf fields", 'ground = "perfect"\n' + WIRE.replace('"8 m"', '"-8 m"'), "below the ground"),
        ("rf fields", WIRE + '[ground]\npermittivity = 8\nconductivity = "58 MS/m"', "mega or milli"),
        ("rf fields", CABLE.read_text(encoding="utf-8"), "source.voltage: is missing"),
        ("rf line", WIRE, "line: is missing"),
        ("rf line", '[line]\nlength = "5 m"\ndiameter = "4 mm"\nspacing = "3 mm"', "more than the diameter"),
        ("scatter", PULSE.replace("-2 m", "0.5 m"), "inside a conductor"),
        ("scatter", PULSE.replace('material = "pec"', ""), "permittivity: is missing"),
        ("scatter", PULSE + "[ground]\npermittivity = 4", "below or above the ground's mean surface"),
        (
            "scatter",
            PULSE + '[[objects]]\ncentre = "1.5 m, 0 m"\nradius = "1 m"\npermittivity = 2',
            "too close to object 2",
        ),
        ("scatter", PULSE.replace("50 MHz", "50 GHz"), "GB of memory"),
        ("scatter", PULSE.replace('"1 m"', '"0.01 mm"'), "many hours"),
        ("scatter", PULSE + '[simulation]\nduration = "5 ns"', "shorter than the pulse"),
    ],
)
def test_bad_input_is_refused_with_its_cause(command, case_file, words, text, message):
    outcome = command(*words.split(), case_file(text))
    assert outcome.status == 2 and message in outcome.err


@pytest.mark.parametrize(("form", "unit", "reference"), [("db", "GHz", 50), ("ma", "kHz", 75), ("ri", "Hz", 100)])
def test_a_touchstone_file_gives_back_its_lines_constants(command, tmp_path, form, unit, reference):
    band = skrf.Frequency(1, 1000, 301, "MHz")
    band.unit = unit
    network = skrf.media.DistributedCircuit(band, z0_port=reference, R=0.8, L=5e-7, G=2e-4, C=5e-11).line(
        4.9, "m", name="known"
    )
    text = network.write_touchstone(return_string=True, form=form)
    (tmp_path / "KNOWN.S2P").write_text(
        text.replace(".", ",") if form == "ma" else text, encoding="utf-16" if form == "db" else "utf-8"
    )
    found = json.loads(command("rf", "line", CABLE, "--measured", "KNOWN.S2P", "--json").out)["measured"]
    for key, value in {"r_ohm_per_m": 0.8, "l_h_per_m": 5e-7, "g_s_per_m": 2e-4, "c_f_per_m": 5e-11}.items():
        assert found[key] == pytest.approx([value] * 301, rel=1e-4, abs=0)


def test_a_file_that_is_not_of_this_line_is_refused(command, case_file):
    measured = (CASES / "rf-cable.s2p").read_text(encoding="utf-8")
    for text, name, message in (
        ("a,b\n1,2", "x.s2p", "not a Touchstone file"),
        ("# MHz S RI R 50\n1 0 0\n2 0 0\n3 0 0", "x.s1p", "has 1 port(s)"),
        (measured[:-12], "x.s2p", "cannot be read"),
        (measured.replace("# MHz", "# GHz"), "x.s2p", "Check"),
    ):
        outcome = command("rf", "line", CABLE, "--measured", case_file(text, name=name))
        assert outcome.status == 2 and message in outcome.err


def test_the_models_touchstone_file_reads_back_as_the_model(command):
    assert command("rf", "line", CABLE, "--out", "model").status == 0
    found = json.loads(command("rf", "line", CABLE, "--measured", "model/model.s2p", "--json").out)
    assert found["measured"]["r_ohm_per_m"] == pytest.approx(found["model"]["r_ohm_per_m"], rel=1e-5)
    assert (found["frequency_hz"][0], found["frequency_hz"][-1]) == pytest.approx((1e6, 3e9))


def test_the_smallest_scattering_case_writes_traces_snapshots_and_a_movie(command, case_file, tmp_path):
    found = json.loads(command("scatter", case_file(PULSE + 'name = "<b>=1"'), "--json", "--out", "out").out)
    total, incident = (np.array(found["probes"][0][f"ez_{part}_v_per_m"]) for part in ("total", "incident"))
    assert len(total) == len(found["time_s"]) and incident.max() == pytest.approx(1, abs=0.01)
    assert np.abs(total - incident).max() == pytest.approx(0.675, abs=0.005) and not found["warnings"]
    with Image.open(tmp_path / "out" / "movie.gif") as movie:
        assert movie.n_frames > 20
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "three instants" in page and "<b>=1" not in page


@pytest.mark.parametrize("filler", ["0 0 0 0", "1e-10 0 1e-10 0", "1 0 1 0"])
def test_a_file_measured_one_way_is_completed(command, case_file, filler):
    rows = (CASES / "rf-cable.s2p").read_text(encoding="utf-8").splitlines()
    one_way = case_file("\n".join([rows[1], *(" ".join([*row.split()[:5], filler]) for row in rows[2:])]), name="x.s2p")
    found = json.loads(command("rf", "line", CABLE, "--measured", one_way, "--json").out)["measured"]
    assert np.median(found["velocity_factor"]) == pytest.approx(2.2**-0.5, rel=0.01)
    assert np.median(found["c_f_per_m"]) == pytest.approx(52.2e-12, rel=0.01, abs=0)
