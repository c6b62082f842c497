import csv
import json
from pathlib import Path

import pytest

from tests.report.test_reports import texts
from tests.support import CASES, LEVEL

SLAP, RECLOSER = CASES / "level-span-slap.toml", CASES / "recloser-protection.toml"


@pytest.mark.parametrize(
    ("arguments", "rows", "word"),
    [
        (("sweep", SLAP, "--vary", "span.sag=20 in:40 ft:6 ft"), 8, "CONTACT"),
        (("sweep", SLAP, "--vary", "conductor=Raven,Drake"), 2, "CONTACT"),
        (
            ("sweep", SLAP, "--vary", "fault.current=1 kA:5 kA:1 kA", "--vary", "span.length=100 ft:900 ft:100 ft"),
            45,
            "CONTACT",
        ),
        (
            (
                "sweep",
                SLAP,
                "--vary",
                "fault.type=a-c,b-c",
                "--vary",
                "span.rise=0 m,9 m",
                "--vary",
                "fault.x_over_r=0,5",
            ),
            8,
            "CLEAR",
        ),
        (("sweep", SLAP, "--vary", "span.sag=40 ft,41 ft", "--vary", "span.rise=0, 1 m"), 4, "INCOMPLETE"),
        (("span-limit", SLAP, "--sag-table", CASES / "sag-table-336-aac.csv", "--temperature", "60 F"), 2, "LIMITED"),
        (
            ("span-limit", SLAP, "--conductors", "Raven,Drake", "--currents", "500 A,4 kA", "--margin", "6 in"),
            6,
            "LIMITED",
        ),
        (("span-limit", SLAP, "--margin", "3 ft"), 1, "NO CLEAR LENGTH"),
        (("clearing-time", RECLOSER, "--currents", "2 kA,5 kA"), 3, "TOO SLOW"),
        (("clearing-time", SLAP, "--currents", "500 A", "--max-duration", "30 cycles"), 1, "CLEAR"),
        (("risk", RECLOSER, "--samples", "64", "--uncertain", "current=5 kA to 6 kA"), 64, "AT RISK"),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_study_prints_its_verdict_and_writes_its_files(command, arguments, rows, word):
    status, out, _ = command(*arguments, "--model", "rigid", "--fail-on-contact")
    assert status == (0 if word == "CLEAR" else 3)
    assert out.startswith(word)
    folder = Path("reports", f"{arguments[1].stem}-{arguments[0]}")
    assert {path.name for path in folder.iterdir()} == {
        "report.html",
        "report.pdf",
        "result.json",
        f"{arguments[0]}.csv",
    }
    sentence = "".join(out.splitlines()[0].partition(":")[2].split())
    assert all(sentence in text for text in texts(folder))
    assert "<img" in (folder / "report.html").read_text(encoding="utf-8")
    assert json.loads((folder / "result.json").read_text(encoding="utf-8"))["format"] == 1
    with (folder / f"{arguments[0]}.csv").open(encoding="utf-8-sig", newline="") as file:
        assert len(list(csv.DictReader(file))) == rows


def test_json_alone_writes_nothing(command):
    found = json.loads(command("sweep", SLAP, "--vary", "fault.current=2 kA,4 kA", "--json").out)
    assert [(row["values"], row["contact"]) for row in found["cases"]] == [
        ({"fault.current": 2000}, False),
        ({"fault.current": 4000}, True),
    ]
    assert not list(Path().iterdir())


def test_a_wires_name_stays_text_in_the_table(command, case_file):
    path = case_file(LEVEL, ("wires.a", 'wires."=a"'), ('"a-b"', '"=a-b"'))
    assert command("sweep", path, "--vary", "fault.type==a-b", "--out", "out").status == 0
    assert Path("out/sweep.csv").read_text(encoding="utf-8").splitlines()[1].count("'=a-b") == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ("sweep", "--vary", "span.length"),
        ("sweep", "--vary", "span.rise=0", "--vary", "span.rise=1 m"),
        ("span-limit", "--from", "30"),
        ("span-limit", "--keep", "sag", "--sag-table", "x.csv"),
        ("clearing-time", "--max-duration", "2"),
        ("risk", "--samples", "1"),
    ],
)
def test_bad_options_exit_with_2_and_leave_nothing(command, arguments):
    status, out, err = command(arguments[0], SLAP, *arguments[1:])
    assert (status, out, err[:6]) == (2, "", "Error:")
    assert not list(Path().iterdir())


def test_a_temperature_that_the_weather_would_hide_is_refused(command, case_file):
    case = case_file(SLAP.read_text(encoding="utf-8") + '\n[weather]\ntemperature = "120 F"\n')
    table = CASES / "sag-table-336-aac.csv"
    status, _, err = command("span-limit", case, "--sag-table", table, "--temperature", "60 F")
    assert status == 2 and "weather.temperature picks" in err
