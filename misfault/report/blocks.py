"""The few blocks that every report is made of. The terminal, HTML and PDF each draw the same ones."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from misfault.units import DISPLAYS, UnitSystem

Tone = Literal["good", "doubtful", "bad", "plain"]  # a plain result passes no judgement


@dataclass(frozen=True)
class Verdict:
    word: str
    sentence: str
    tone: Tone


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    warning: bool = False


@dataclass(frozen=True)
class Table:
    """`numeric` says which columns align right. A table of names and values has an empty header."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]


@dataclass(frozen=True)
class Picture:
    content: bytes = field(repr=False)
    format: Literal["svg", "png"]
    caption: str


Block: TypeAlias = Verdict | Heading | Paragraph | Bullets | Table | Picture


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    blocks: Sequence[Block]


class Spreadsheet(NamedTuple):
    file_name: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]  # or an array of numbers, which is written much faster
    digits: int = 9


def clear_verdict(sentence: str, warnings: Sequence[str]) -> Verdict:
    if warnings:
        return Verdict(f"CLEAR, WITH {'A WARNING' if len(warnings) == 1 else 'WARNINGS'}", sentence, "doubtful")
    return Verdict("CLEAR", sentence, "good")


def labelled(label: str, sort: str, system: UnitSystem) -> str:
    symbol = DISPLAYS[sort][system].symbol
    return f"{label} ({symbol})" if symbol else label


def table(columns: dict[str, str | None], rows: Sequence[Sequence[object]], system: UnitSystem) -> Table:
    """A table of SI values. `columns` gives each heading's sort of value, or None for text."""

    def cell(value: object, sort: str | None) -> str:
        if sort and isinstance(value, int | float):
            return "-" if math.isnan(value) else DISPLAYS[sort][system].number(value)
        return "-" if value is None else str(value)

    return Table(
        [labelled(label, sort, system) if sort else label for label, sort in columns.items()],
        [[cell(value, sort) for value, sort in zip(row, columns.values(), strict=True)] for row in rows],
        [sort is not None for sort in columns.values()],
    )


def sheet(
    file_name: str, columns: dict[str, str | None], rows: Iterable[Sequence[object]], system: UnitSystem
) -> Spreadsheet:
    """Like `table`, but its numbers stay numbers."""
    displays = [DISPLAYS[sort][system] if sort else None for sort in columns.values()]
    converted = (
        [
            value / unit.scale + unit.zero if unit and isinstance(value, float) else value
            for value, unit in zip(row, displays, strict=True)
        ]
        for row in rows
    )
    return Spreadsheet(
        file_name, [labelled(label, sort, system) if sort else label for label, sort in columns.items()], converted
    )


def array_sheet(file_name: str, columns: Mapping[tuple[str, str | None], Any], system: UnitSystem) -> Spreadsheet:
    """A spreadsheet of numpy arrays of one shape, by their heading and sort."""

    def rows() -> Iterator[Sequence[object]]:
        for first in range(0, next(iter(columns.values())).size, 10_000):
            yield from zip(*(values.flat[first : first + 10_000].tolist() for values in columns.values()), strict=True)

    return sheet(file_name, dict(columns.keys()), rows(), system)


def facts(rows: dict[str, str]) -> Table:
    return Table([], list(rows.items()), [False, False])
