"""The one reader of tables: CSV and spreadsheets, as people really save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from misfault import units
from misfault.errors import Problem
from misfault.formats.text import file_error, read_text, unfenced
from misfault.limits import Quantity

MOST_ROWS = 1_000_000
MOST_BYTES = 500_000_000
_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PLAIN = {0x200B: None, 0xFEFF: None} | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width forms
_DECIMAL_MARK = re.compile(r"(?<![\d.,])(?:\d+([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})?([.,])\d{3})(?![\d.,])")


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Column(NamedTuple):
    """A heading such as "Sag at 60 °F (in)": its words in lower case, and the unit in brackets after them."""

    place: int
    heading: str
    name: str
    unit: str


@dataclass
class Sheet:
    """A table's header and the rows below it. A cell that cannot be read is recorded in `problems`."""

    file: str
    above: list[Row]
    header: Row
    rows: list[Row]
    decimal_mark: str | None
    problems: list[Problem] = field(default_factory=list)

    def complain(self, row: Row, message: str, column: Column | None = None) -> None:
        key = f'row {row.number}, column "{column.heading}"' if column else f"row {row.number}"
        self.problems.append(Problem(key, message, f'"{row.cell(column.place)}"' if column else None, self.file))

    def roles(self, names: Mapping[str, tuple[str, ...]]) -> dict[str, Column]:
        """The column of each role that has one. Two for one role are a problem, since either could be meant."""
        found = find_roles(columns_of(self.header), names)
        for role, (first, *others) in found.items():
            if others:
                self.complain(self.header, f'could be the {role}, as could "{first.heading}". Keep one', others[0])
        return {role: columns[0] for role, columns in found.items()}

    def quantity(self, row: Row, column: Column, quantity: Quantity, frequency: float = 60.0) -> float | None:
        """A cell's SI value, in its own unit or else its column's."""
        text = row.cell(column.place)
        if not text:
            self.complain(row, "is empty. Fill it in, or remove the row", column)
            return None
        try:
            with_unit = f"{text} {column.unit}" if text[-1] in "0123456789.½¼¾" else text
            return quantity.read(with_unit, frequency, self.decimal_mark).value
        except ValueError as error:
            hint = ", or put the unit in brackets in the heading" if "has no unit" in str(error) else ""
            self.complain(row, f"{error}{hint}", column)
            return None


def columns_of(header: Row) -> list[Column]:
    found = []
    for place, heading in enumerate(header.cells):
        match = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", heading) or re.fullmatch(
            r"(?i)(.*[a-z])(?:[_,/ ]+|\s+in\s+)(ft|feet|in|inches|m|cm|mm|s|ms|cycles|a|ka|°[cf])", heading
        )
        name, unit = match.groups() if match else (heading, "")
        if heading:
            found.append(Column(place, heading, " ".join(name.replace("_", " ").casefold().split()), unit.strip()))
    return found


def find_roles(columns: list[Column], names: Mapping[str, tuple[str, ...]]) -> dict[str, list[Column]]:
    """For each role that has any, the columns whose name is one of that role's."""
    found = {role: [column for column in columns if column.name in spellings] for role, spellings in names.items()}
    return {role: matches for role, matches in found.items() if matches}


def read_sheet(path: Path, is_header: Callable[[list[Column]], bool], wanted: str) -> Sheet:
    """The table whose header `is_header` accepts. `wanted` describes that header, for the error.

    Of a workbook with several such sheets, the path names one: "sags.xlsx#336 AAC".
    """
    name, _, chosen = (path.name, "", "") if path.exists() else path.name.partition("#")
    file = path.with_name(name) if name else path
    is_workbook = _is_workbook(file)
    readings = _workbook_rows(file) if is_workbook else _text_rows(file)
    found = (
        (label, rows, index)
        for label, rows in readings
        if chosen.casefold() in ("", label.casefold())
        for index in islice((index for index, row in enumerate(rows[:50]) if is_header(columns_of(row))), 1)
    )
    tables = list(found if is_workbook else islice(found, 1))
    if not tables:
        where = f'has no sheet "{chosen}" with a' if chosen else "has no"
        raise file_error(file, f"{where} header row that can be recognised. It needs {wanted}")
    if len(tables) > 1:
        listed = ", ".join(label for label, *_ in tables)
        raise file_error(file, f'has such a table on several sheets: {listed}. Name one, like "{name}#{tables[0][0]}"')
    return _sheet(path, *tables[0][1:], is_workbook)


def _sheet(path: Path, rows: list[Row], index: int, is_workbook: bool) -> Sheet:
    header = rows[index]
    below = [row for row in rows[index + 1 :] if row.cells != header.cells]  # printed pages repeat it
    if below and _is_units_row(below[0]):
        header = _with_units(header, below.pop(0))
    while below and re.match(r"(?i)\*|notes?\b|source\b", below[-1].cells[0]):
        below.pop()
    if not 0 < len(below) <= MOST_ROWS:
        raise file_error(path, f"has {len(below):,} rows below its header; it needs from 1 to {MOST_ROWS:,}")
    sheet = Sheet(str(path), rows[:index], header, below, None if is_workbook else _decimal_mark(below))
    for overlong in (row for row in below if not is_workbook and any(row.cells[len(header.cells) :])):
        sheet.complain(overlong, "has more cells than the header. Put quotes round a number with a comma")
    return sheet


def _is_units_row(row: Row) -> bool:
    return all(cell in ("", "-") or units.is_unit(cell.strip("()[]")) for cell in row.cells)


def _with_units(header: Row, units_row: Row) -> Row:
    cells = list(header.cells)
    for column in columns_of(header):
        unit = units_row.cell(column.place).strip("()[]-")
        cells[column.place] += f" ({unit})" if unit and not column.unit else ""
    return Row(header.number, cells)


def _is_workbook(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) in _SPREADSHEET_MARKS


def _text_rows(path: Path) -> Iterator[tuple[str, list[Row]]]:
    """The rows, split at each possible delimiter in turn."""
    text = unfenced(read_text(path, MOST_BYTES))
    for delimiter in "\t;,|":
        try:
            lines = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise file_error(path, f"cannot be read as CSV: {error}. Check its quotes") from None
        yield delimiter, [row for row in _rows(lines) if not row.cells[0].startswith("# ")]


def _workbook_rows(path: Path) -> Iterator[tuple[str, list[Row]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        for name in workbook.sheet_names:
            yield name, _rows(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
    except CalamineError as error:
        raise file_error(path, f"cannot be read as a workbook: {error}. Save it again as .xlsx or .csv") from None


def _rows(lines: list[list[Any]]) -> list[Row]:
    rows = (Row(number, [_text(cell) for cell in line]) for number, line in enumerate(lines, start=1))
    return [row for row in rows if any(row.cells)]


def _text(cell: object) -> str:
    if isinstance(cell, float):  # a fourth decimal keeps 1.092 from looking like thousands
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell:.15g}")
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_PLAIN).split())


def _decimal_mark(rows: list[Row]) -> str | None:
    """The mark that some cell plainly uses for decimals, if no other cell plainly uses the other one."""
    marks = {first or second for row in rows for first, second in _DECIMAL_MARK.findall(" ".join(row.cells))}
    return marks.pop() if len(marks) == 1 else None
