"""Finding a slap from a relay's two faults."""

import json
import math

import numpy as np
import pytest

import misfault

# The current falls along the line. Every third span is narrow enough to touch, and so is a tap with no line beyond it.
LINE = "id,upstream span,spacing (in),line to line current (A),x,y\n" + "".join(
    f"s{number},{f's{number - 1}' * bool(number)},{60 if number % 3 else 28},{6000 * 0.95**number:.0f},{number},0\n"
    for number in range(18)
) + "tap,s5,28,4400,5,1\n"  # fmt: skip
DEFAULTS = '[defaults]\nconductor = "Tulip"\nlength = "250 ft"\nsag = "52 in"\nduration = "0.3 s"\n'
TYPED = ("--type", "AB", "--current", "3 kA", "--duration", "18 cycles", "--second-current", "4.4 kA")


def record_text(*spells):
    """Each spell is its end, and the rms current in a and b."""
    time = np.arange(0, 2.2, 1 / 1920)
    sizes = np.array([current for _, current in spells] + [0])[np.searchsorted([end for end, _ in spells], time)]
    wave = math.sqrt(2) * sizes * np.sin(120 * math.pi * time)
    return "time (s),IA (A),IB (A),IC (A)\n" + "".join(
        f"{at:.7f},{one:.1f},{-one:.1f},0\n" for at, one in zip(time, wave, strict=True)
    )


def test_the_span_is_on_the_path_touches_and_has_the_second_current(table_file, command, tmp_path):
    found = json.loads(command("locate", table_file(LINE, DEFAULTS), *TYPED, "--json", "--out", "out").out)
    chances = {one["id"]: one["likelihood"] for one in found["candidates"]}
    assert next(iter(chances)) == "s6" and chances["s6"] > 0.8
    assert chances.get("tap", 0) < 0.05 and not {"s5", "s7"} & set(chances)
    assert "Map" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("spells", "seconds"),
    [([(0.1, 0), (0.4, 3000), (1.5, 0), (1.7, 4400)], 0.3), ([(0.1, 0), (1.3, 3000), (1.5, 4400)], 1.2)],
)
def test_a_record_gives_what_typing_gives(table_file, case_file, spells, seconds):
    path = table_file(LINE, DEFAULTS)
    recorded = misfault.locate(path, record=case_file(record_text(*spells), name="event.csv")).to_dict()
    first, second = recorded["first_fault"], recorded["second_fault"]
    assert (first["type"], second["type"]) == ("a-b", "a-b")
    assert (first["current_a"], second["current_a"]) == pytest.approx((3000, 4400), rel=0.005)
    assert first["durations_s"] == pytest.approx([seconds], abs=1 / 60)
    typed = misfault.locate(path, type="a-b", current=3000, duration=seconds, second_current=4400)
    assert recorded["candidates"][0]["id"] == typed.candidates[0].id


def test_a_record_may_hold_only_the_shots_of_the_first_fault(table_file, case_file):
    record = case_file(record_text((0.1, 0), (0.2, 3000), (1.0, 0), (1.3, 3000)), name="event.csv")
    found = misfault.locate(table_file(LINE, DEFAULTS), record=record, second_current=4400).to_dict()
    times = [*found["first_fault"]["durations_s"], *found["first_fault"]["reclose_s"]]
    assert times == pytest.approx([0.1, 0.3, 0.8], abs=0.005) and found["second_fault"]["current_a"] == 4400


def test_a_comtrade_record_in_secondary_amperes(table_file, case_file, command):
    rows = [line.split(",") for line in record_text((0.1, 0), (0.4, 3000), (1.5, 0), (1.7, 4400)).splitlines()[1:]]
    counts = (
        f"{at},{float(row[0]) * 1e6:.0f},{float(row[1]):.0f},{float(row[2]):.0f},0\n" for at, row in enumerate(rows, 1)
    )
    case_file("".join(counts), name="event.dat")
    channels = "".join(f"{at},W{at},,,A,{1 / 120},0,0,-32767,32767,600,5,S\n" for at in (1, 2, 3))
    clock = "01/01/2026,00:00:00.000000\n" * 2
    record = case_file(
        f"sub,relay,1999\n3,3A,0D\n{channels}60\n1\n1920,{len(rows)}\n{clock}ASCII\n1\n", name="event.cfg"
    )
    path = table_file(LINE, DEFAULTS)
    assert "--channels" in command("locate", path, "--record", record).err
    found = json.loads(command("locate", path, "--record", record, "--channels", "W1, W2, W3", "--json").out)
    assert found["candidates"][0]["id"] == "s6"


def test_a_poor_match_is_told(table_file):
    weak = misfault.locate(table_file(LINE, DEFAULTS), type="a-b", current=900, duration=0.05, second_current=40e3)
    assert [words in " ".join(weak.warnings) for words in ("No span touches", "far from")] == [True, True]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (TYPED[:6], "--second-current: is missing"),
        (("--type", "x-y", *TYPED[2:]), "any span could carry"),
        ((*TYPED, "--second-type", "x-y"), "any span could carry"),
        (("--type", "a", *TYPED[2:]), "any span could carry"),
        ((*TYPED[:3], "3", *TYPED[4:]), "has no unit"),
        ((*TYPED[:5], "3, 9 cycles", *TYPED[6:]), "one open time"),
        (("--record", "one.csv"), "no larger one"),
        (("--record", "one.csv", *TYPED[:2]), "cannot be given with a record"),
        (("--record", "none.cfg"), "none.cfg"),
    ],
)
def test_bad_input_is_refused(table_file, case_file, command, options, words):
    case_file(record_text((0.1, 0), (0.4, 3000)), name="one.csv")
    outcome = command("locate", table_file(LINE, DEFAULTS), *options)
    assert outcome.status == 2 and words in outcome.err
