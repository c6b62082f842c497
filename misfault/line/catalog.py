"""The catalog of bare conductors, and finding one by what people call it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from misfault.errors import InputError, Problem, suggestion
from misfault.line import sizes, stranding
from misfault.line.conductor import Conductor
from misfault.line.stranding import Metal, stranded
from misfault.units import INCH, KCMIL

_SYNONYMS = {"copper": "cu", "hdc": "cu", "hdcu": "cu", "solid": "1str", "sol": "1str", "aa": "aac", "al": "aac"}
_SYNONYMS |= {"aluminum": "aac", "aluminium": "aac", "0000": "4/0", "000": "3/0", "00": "2/0"}
_FILLERS = {"awg", "kcmil", "mcm", "kcm", "no", "str", "strand", "strands", "bare", "hd", "en"}
_REMEDY = "Search with `misfault conductors`, or give its diameter and mass and no name"


class Entry(NamedTuple):
    conductor: Conductor
    family: str
    size: str
    strands: str
    code_word: str
    other_sizes: tuple[str, ...] = ()


def _rows(table: str) -> Iterator[tuple[str, str, str]]:
    for row in table.split(","):
        first, second, *rest = row.split()
        yield first, second, " ".join(rest)


def _counts(strands: str) -> tuple[int, int]:
    outer, _, core = strands.partition("/")
    return int(outer), int(core or 0)


def _american_area(size: str) -> float:
    if not size.startswith("#") and "/" not in size:
        return float(size) * KCMIL
    gauge = int(size[1:]) if size.startswith("#") else 1 - int(size[0])
    diameter: float = 0.005 * INCH * 92 ** ((36 - gauge) / 39)
    return math.pi / 4 * diameter**2


def _american(family: str, metal: Metal, table: str) -> Iterator[Entry]:
    for size, strands, code_word in _rows(table):
        count, core_count = _counts(strands)
        strand = math.sqrt(_american_area(size) / count * 4 / math.pi)
        build = strands if core_count else "solid" if count == 1 else f"{count}-strand"
        name = f"{size} {family} {build} {code_word}".strip()
        conductor = stranded(name, metal, count, strand, stranding.ASTM_STEEL, core_count)
        others = [size.partition(".")[0], f"{float(size):.0f}"] if "." in size else []  # "336 AAC"
        if code_word in sizes.AAAC_EQUIVALENTS:
            others.append(sizes.AAAC_EQUIVALENTS[code_word])
        yield Entry(conductor, family, size, build, code_word, tuple(others))


def _european(family: str, metal: Metal, table: str) -> Iterator[Entry]:
    for strands, millimetres, other_name in _rows(table):
        count, core_count = _counts(strands)
        strand_area = math.pi / 4 * float(millimetres) ** 2
        size = f"{count * strand_area:.0f}-{family}"
        if core_count:
            core_strand = round(float(millimetres) * stranding.STEEL_CORED[count, core_count].core_ratio, 2)
            size += f"/{core_count * math.pi / 4 * core_strand**2:.0f}-ST1A"
        name = f"{size} ({other_name})" if other_name else size
        conductor = stranded(name, metal, count, float(millimetres) / 1000, stranding.ST1A, core_count)
        yield Entry(conductor, f"{family}/ST1A" if core_count else family, size, strands, other_name)


@cache
def entries() -> tuple[Entry, ...]:
    return (
        *_american("AAC", stranding.ALUMINIUM_1350, sizes.AAC),
        *_american("ACSR", stranding.ALUMINIUM_1350, sizes.ACSR),
        *_american("AAAC", stranding.ALLOY_6201, sizes.AAAC),
        *_american("Cu", stranding.COPPER, sizes.COPPER),
        *_european("AL1", stranding.AL1, sizes.EN_ALUMINIUM),
        *_european("AL3", stranding.AL3, f"{sizes.EN_ALUMINIUM}, {sizes.EN_BRITISH_AL3}"),
        *_european("AL4", stranding.AL4, sizes.EN_FRENCH_AL4),
        *_european("AL1", stranding.AL1, sizes.EN_STEEL_CORED),
    )


def _words(text: str) -> frozenset[str]:
    """The words of a name, in any order, letter case and punctuation."""
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text.casefold())
    text = re.sub(r"\b\d{4,5}00\b", lambda circular_mils: f"{int(circular_mils[0]) / 1000:g}", text)
    text = re.sub(r"\b(\d{1,2})-(1|7|19)\b(?![ -]?str)", r"\1/\2", text)
    text = re.sub(r"(?<=\d),(?=\d)", ".", text).replace("wood duck", "woodduck")
    text = re.sub(r"(\d+)[ -]?(?:strands?|str)\b", r"\1str", text)
    words = re.findall(r"al\d|st1a|\d+str|\d+(?:\.\d+)?(?:/\d+(?:\.\d+)?)?|[a-z]+|[^\x00-\x7f\s–]", text)
    return frozenset(_SYNONYMS.get(word, word) for word in words if word not in _FILLERS)


def _names(entry: Entry) -> Iterator[str]:
    """Every way of naming an entry, apart from what `_words` evens out."""
    strands = entry.strands if entry.strands in entry.conductor.name else ""  # European names leave it out
    family = entry.family.partition("/")[0]
    for size in (entry.size, *entry.other_sizes):
        for build in ("", strands, strands.removesuffix("-strand")):
            yield f"{size} {family} {build}"
            if entry.code_word:
                yield f"{size} {family} {build} {entry.code_word}"
                yield f"{size} {build} {entry.code_word}"
    if entry.code_word:
        yield entry.code_word
        yield f"{family} {entry.code_word}"
        if entry.family == "AL1/ST1A":
            yield f"ACSR {entry.code_word}"
            yield f"Al St {entry.code_word}"


@cache
def _index() -> dict[frozenset[str], list[Entry]]:
    index: dict[frozenset[str], list[Entry]] = {}
    for entry in entries():
        for words in dict.fromkeys(map(_words, _names(entry))):
            index.setdefault(words, []).append(entry)
    return index


@lru_cache(maxsize=1024)
def find_conductor(name: str) -> Conductor:
    """A catalog conductor by its size or code word: "336.4 AAC", "1/0 ACSR", "Linnet", "94-AL1/15-ST1A".

    Of several strandings of one size it takes the lightest, which swings farthest, and says so in `note`.

    >>> find_conductor("linnet").name
    '336.4 ACSR 26/7 Linnet'
    """
    matches = _index().get(_words(name))
    if not matches:
        raise InputError(Problem("conductor", f"is not in the catalog.{nearest(name)} {_REMEDY}", f'"{name}"'))
    matches = [entry for entry in matches if entry.conductor.name.casefold() == name.casefold()] or matches
    chosen, *others = sorted((entry.conductor for entry in matches), key=lambda conductor: round(conductor.mass, 6))
    if not others:
        return chosen
    listed = ", ".join(f'"{other.name}"' for other in others)
    why = "the lightest" if chosen.mass < 0.999 * others[0].mass else "the one with the fewest strands"
    return replace(chosen, note=f'"{name}" comes in several strandings. Using "{chosen.name}", {why}; also: {listed}.')


def nearest(name: str) -> str:
    if found := search(name)[:4]:
        return " Did you mean " + " or ".join(f'"{entry.conductor.name}"' for entry in found) + "?"
    short_names = [entry.size if "-" in entry.size else f"{entry.size} {entry.family}" for entry in entries()]
    return suggestion(name, [*short_names, *(entry.code_word for entry in entries() if entry.code_word)], 2)


def search(text: str) -> list[Entry]:
    """The entries with a word that each word of `text` begins. A number must match whole."""
    wanted = _words(text)

    def matches(entry: Entry) -> bool:
        words = _words(" ".join([*_names(entry), entry.family]))
        return all(
            word in words or (word.isalpha() and any(other.startswith(word) for other in words)) for word in wanted
        )

    return list(filter(matches, entries()))
