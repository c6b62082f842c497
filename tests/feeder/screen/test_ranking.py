"""Witnesses, contact currents, exposure and sections, against single runs."""

import json
from dataclasses import replace

import pytest

from misfault import Fault, InputError, load_case, screen, simulate
from misfault.feeder.screen import run
from misfault.units import FOOT

HEADER = "id,conductor,length (ft),sag (in),spacing (in),current (A),duration (cycles)"
NEARLY = f"{HEADER}\nnearly,336.4 AAC,250,52,29,2360,16\n"
RELAY = '[devices.R]\ncurve = "US U3"\npickup = "400 A"\ntime_dial = 2\ninterrupting_time = "2 cycles"\n'
CHAIN = (
    "id,upstream span,line length (ft),conductor,length (ft),sag (in),spacing (in),current (A),device\n"
    "head,,,336.4 AAC,250,52,36,5000,R\n"
    + "".join(
        f"n{number},{f'n{number - 1}' if number else 'head'},1000,336.4 AAC,1000,200,400,{current},R\n"
        for number, current in enumerate((4600, 3800, 3300, 2000, 900))
    )
)


def touches_at(span, current, seconds):
    return simulate(replace(span.case, fault=Fault(type="a-b", current=current, duration=seconds))).contact


def test_a_marginal_span_has_a_witness_that_run_reproduces(table_file, command, tmp_path):
    (found,) = json.loads(command("screen", table_file(NEARLY), "--case", "nearly", "--json", "--out", "x").out)[
        "spans"
    ]
    assert (found["status"], found["proved"], found["contact_currents_a"]) == ("marginal", False, [])
    assert "sag" in found["note"] and found["min_distance_m"] > 0.02
    exported = load_case(tmp_path / "x" / "span-nearly.toml")
    errors = [wire.sag / (52 * 0.0254) - 1 for wire in exported.wires]
    assert [wire.sag for wire in exported.wires] == pytest.approx(list(found["witness"]["sags_m"].values()))
    assert 0 < max(map(abs, errors)) < 0.0501 and abs(errors[0] - errors[1]) < 0.0501
    assert simulate(exported).contact


def test_the_tolerance_comes_from_the_settings(table_file):
    table = NEARLY.replace("2360", "2300")
    (usual,), (wide,) = (screen(table_file(table, text)).spans for text in ("", '[tolerance]\nsag = "25 %"\n'))
    assert (usual.status, usual.proved, usual.witness) == ("clear", True, None)
    assert wide.status == "marginal" and simulate(wide.witness).contact
    with pytest.raises(InputError, match=r"tolerance\.sag_difference"):
        screen(table_file(table, '[tolerance]\nsag_difference = "90 %"\n'))


def test_contact_currents_end_where_single_runs_do(table_file):
    (span,) = screen(table_file(f"{HEADER}\n1,336.4 AAC,250,52,29,3447,16\n")).spans
    ((least, most),) = span.contact_currents
    assert most == 3447 and span.exposed_length is None
    assert touches_at(span, 1.01 * least, 16 / 60) and not touches_at(span, least / 1.04, 16 / 60)


def test_exposure_is_the_line_whose_bolted_faults_touch(table_file):
    result = screen(table_file(CHAIN, RELAY + 'instantaneous = "4000 A"\n'))
    head, *others = result.spans
    device = head._listed.span.zones[0].devices[0]
    touching = [
        touches_at(head, current, device.clearing_time(current, 0, 0, 60)) for current in (4600, 3800, 3300, 2000, 900)
    ]
    assert not touching[0] and any(touching) and not touching[-1]
    assert head.exposed_length == result.exposed_length == pytest.approx(sum(touching) * 1000 * FOOT, abs=0.1)
    assert {span.exposed_length for span in others} == {0}
    assert [(one.spans, one.device) for one in result.sections] == [(["head"], "R")]


def test_a_trunk_span_ranks_above_a_harder_contact_on_a_tap(table_file):
    rows = ("trunk,,29,3000", "next,trunk,29,2990", "gap,next,90,2980", "far,gap,90,2970", "tap,far,20,2960")
    table = "id,upstream span,spacing (in),current (A),conductor\n" + "".join(f"{row},Tulip\n" for row in rows)
    result = screen(table_file(table, '[defaults]\nlength = "250 ft"\nsag = "52 in"\nduration = "16 cycles"\n'))
    assert [(span.id, round(span.exposed_length / FOOT), span.section) for span in result.spans[:3]] == [
        ("trunk", 1250, 1), ("next", 1000, 1), ("tap", 250, 2),
    ]  # fmt: skip


def test_links_that_lead_nowhere_or_round_are_told_and_lose_no_verdict(table_file):
    rows = ("a,b,", "b,a,", "c,lost,long")
    table = f"{HEADER},upstream span,line length (ft)\n"
    result = screen(table_file(table + "".join(f"{row[0]},Tulip,250,52,29,3447,16{row[1:]}\n" for row in rows)))
    assert [(span.contact, span.exposed_length) for span in result.spans] == [(True, 76.2), (True, None), (True, None)]
    assert [any(word in text for text in result.warnings) for word in ("ring", "not in the table", "long")] == [
        True
    ] * 3


def test_work_on_a_span_is_read_from_its_row(table_file):
    table = f"{HEADER},spacer places,less sag (%),wider start (%),wider end (%)\n"
    rows = {"spaced": "2,,,", "tight": ",25,,", "wide": ",,100,50", "odd": "1.5,,,"}
    result = screen(
        table_file(table + "".join(f"{name},Tulip,250,52,29,3447,16,{own}\n" for name, own in rows.items()))
    )
    cases = {span.id: span.case for span in result.spans}
    assert [spacer.fraction for spacer in cases["spaced"].spacers] == pytest.approx([1 / 3, 2 / 3])
    assert cases["tight"].wires[0].sag == pytest.approx(39 * 0.0254)
    assert (cases["wide"].wires[1].start[0], cases["wide"].wires[1].end[0]) == pytest.approx((0.7366, 0.55245))
    assert "whole number" in result.rejected[0].reason


def test_a_span_with_spacers_is_exported_with_them(table_file, command, tmp_path):
    path = table_file(f"{HEADER},spacer places\n1,Tulip,250,52,24,7000,16,1\n")
    assert "CONTACT" in command("screen", path, "--case", "1", "--out", "x").out
    exported = load_case(tmp_path / "x" / "span-1.toml")
    assert len(exported.spacers) == 1 and simulate(exported).contact


@pytest.mark.parametrize(
    ("rise", "settings", "status"),
    [(100, "", "clear"), (0, "[simulation]\nheating = true\n", "clear"), (200, "", "marginal")],
)
def test_steep_and_heated_spans_are_decided_and_a_cliff_is_not(table_file, rise, settings, status):
    (span,) = screen(table_file(f"{HEADER},rise (ft)\n1,Tulip,250,52,44,2000,10,{rise}\n", settings)).spans
    assert span.status == status and ("steep" in span.note) == (status == "marginal")


def test_a_large_screen_has_the_verdicts_of_a_thorough_one(table_file, monkeypatch):
    path = table_file(HEADER + "\n" + "".join(f"{size},Tulip,250,52,{size},3000,16\n" for size in range(24, 60, 5)))
    thorough = screen(path).spans
    monkeypatch.setattr(run, "_MOST_THOROUGH", 0)
    large = screen(path).spans
    assert {span.id: span.status for span in large} == {span.id: span.status for span in thorough}
    assert [span.min_distance for span in large] == pytest.approx([span.min_distance for span in thorough], abs=0.02)
