import pytest
from pytest import approx

from misfault import InputError, find_structure
from misfault.line.structures import STRUCTURES
from misfault.units import FOOT, INCH


def inches(name, **options):
    return {
        wire: tuple(round(value / INCH, 6) for value in place)
        for wire, place in find_structure(name, **options).items()
    }


def test_the_published_transitions():
    assert inches("flat-8ft") == {"a": (-44, 420), "b": (-15, 420), "c": (44, 420)}
    assert inches("crossarm-8ft") == {"a": (-44, 420), "b": (0, 434), "c": (44, 420)}
    assert inches("vertical-48in") == {"a": (0, 372), "b": (0, 420), "c": (0, 324)}


def test_ieee_500_has_the_test_feeders_spacings():
    a, b, c, n = find_structure("IEEE 500").values()
    assert [b.offset - a.offset, c.offset - b.offset, c.offset - n.offset] == approx([2.5 * FOOT, 4.5 * FOOT, 3 * FOOT])
    assert [a.height, n.height] == approx([28 * FOOT, 24 * FOOT])


def test_a_name_may_carry_its_size():
    assert inches("Vertical 38 in") == inches("vertical", spacing=38 * INCH)
    assert inches("crossarm-12ft")["c"] == (68, 420)


def test_options():
    assert inches("flat-8ft", neutral=48 * INCH, offset=INCH)["n"] == (1, 372)
    assert inches("ieee-500", phases="bac") == {"b": (-42, 336), "a": (-12, 336), "c": (42, 336), "n": (6, 288)}
    assert inches("double-circuit-48in", circuit=2) == inches("vertical-48in", offset=24 * INCH)


@pytest.mark.parametrize("structure", STRUCTURES, ids=lambda structure: structure.name)
def test_wires_have_places_of_their_own(structure):
    places = find_structure(structure.name)
    assert len(set(places.values())) == len(places) >= 2


@pytest.mark.parametrize(
    ("name", "options", "complaint"),
    [
        ("crosarm-8ft", {}, 'Did you mean "crossarm-8ft"'),
        ("vertical-48", {}, "has no unit"),
        ("vertical", {"side": 1}, "no such dimension"),
        ("vertical", {"spacing": -1}, "must be from"),
        ("vertical", {"circuit": 1}, "double-circuit"),
        ("vertical", {"phases": "aab"}, "3 different names"),
    ],
)
def test_refuses(name, options, complaint):
    with pytest.raises(InputError, match=complaint):
        find_structure(name, **options)
