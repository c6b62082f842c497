from dataclasses import replace

import pytest
from pytest import approx

from misfault import Fault, InputError, Simulation, Spacer, load_case, simulate, sweep
from tests.support import CASES, ELASTIC, STRUCTURED, SWING_CASES, pair, with_model

BOUNCE = CASES / "vertical-bounce.toml"


def test_a_contact_that_the_rigid_model_cannot_see_governs():
    result = simulate(load_case(BOUNCE))
    assert (result.model, result.contact, result.models["rigid"].contact) == ("flexible", True, False)
    assert result.closest.contact_time == approx(0.86, abs=0.03)
    assert [model["contact"] for model in result.to_dict()["models"].values()] == [False, True]


@pytest.mark.parametrize("path", SWING_CASES, ids=lambda path: path.stem)
def test_both_is_never_clearer_than_either(path):
    case = with_model(load_case(path), "both")
    both = simulate(case)
    alone = [simulate(with_model(case, model)) for model in both.models]
    assert both.contact == any(one.contact for one in alone)
    assert both.closest.margin == approx(min(one.closest.margin for one in alone), abs=1e-4)


def test_which_models_run():
    spacers = [Spacer(wires="a-b")]
    assert list(simulate(pair()).models) == ["rigid"]
    assert list(simulate(pair(conductor=ELASTIC)).models) == ["rigid", "flexible"]
    assert list(simulate(pair(conductor=ELASTIC, spacers=spacers)).models) == ["flexible"]
    with pytest.raises(InputError, match="axial_stiffness"):
        simulate(pair(simulation=Simulation(model="flexible")))
    with pytest.raises(InputError, match="rigid"):
        simulate(pair(conductor=ELASTIC, spacers=spacers, simulation=Simulation(model="rigid")))


@pytest.mark.parametrize(
    ("durations", "reclose", "live"), [([0.2], [], None), ([0.2, 0.2], [5.0], False), ([0.2, 0.3], [1.0], True)]
)
def test_whether_the_line_is_live_at_the_contact(durations, reclose, live):
    fault = Fault(type="a-b", current=[5000, 100][: len(durations)], duration=durations, reclose=reclose)
    result = simulate(replace(pair(conductor=ELASTIC), fault=fault))
    assert result.contact
    assert result.live_at_contact is live


@pytest.mark.parametrize("written", ["", 'fraction = "50 %"', 'position = "100 ft"'])
def test_a_spacer_is_swept_by_length_or_by_share_however_the_file_places_it(case_file, written):
    case = load_case(case_file(f'{STRUCTURED}\n[[spacers]]\nwires = "a-b"\n{written}\n'))
    expected = [
        simulate(replace(case, spacers=[Spacer(wires="a-b", fraction=share)])).min_distance for share in (0.2, 0.8)
    ]
    assert sweep(case, {"spacers.1.fraction": "20 %,80 %"}).min_distance == approx(expected)
    assert sweep(case, {"spacers.1.position": "51 ft,204 ft"}).min_distance == approx(expected)


def test_a_further_span_is_swept_by_its_number():
    case = load_case(CASES / "spacers-on-three-spans.toml")
    longer = replace(case, suspension=replace(case.suspension, spans=[case.suspension.spans[0], 75.0]))
    assert sweep(case, {"suspension.spans.2": [75.0]}).min_distance == approx([simulate(longer).min_distance])


def test_the_report_sets_the_models_side_by_side(command, without_opengl, tmp_path):
    assert command("run", BOUNCE, "--out", tmp_path).out.startswith("CONTACT")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Rigid closest", "The flexible model governs", "own planes", "Peak tension"))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[[spacers]]\nwires = "a-x"', "spacers.1.wires"),
        ('[[spacers]]\nfraction = "50 %"', "spacers.1.wires: is missing"),
        ('[[spacers]]\nwires = "a-b"\nposition = "300 ft"', "within a span"),
        ('[[spacers]]\nwires = "a-b"\n[[spacers]]\nwires = "b-a"', "same wires at the same place"),
        ('[[spacers]]\nwires = "a-b"\nposition = "9 ft"\nfraction = "50 %"', "Keep one"),
        ('[simulation]\nmodel = "rigid"\nheating = true', "leaves out simulation.heating"),
        ('[supports]\nstiffness = "5 ft"', "supports.stiffness"),
        ('[suspension]\nspans = ["200 ft"]', "suspension.insulator_length"),
    ],
)
def test_wrong_hardware_is_refused_by_name(case_file, text, complaint):
    with pytest.raises(InputError, match=complaint):
        load_case(case_file(f"{STRUCTURED}\n{text}\n"))
