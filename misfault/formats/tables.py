"""The one reader of tables: CSV and spreadsheets, as people really save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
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


def read_sheet(path: Path, is_header: Callable[[list[Column]], bool], wanted: str) -> Sheet:
    """The first table in a file whose header `is_header` accepts. `wanted` describes that header, for the error."""
    for rows, typed in _readings(path):
        for index, row in enumerate(rows[:50]):
            if is_header(columns_of(row)):
                below = [other for other in rows[index + 1 :] if other.cells != row.cells]  # printed pages repeat it
                if below and _is_units_row(below[0]):
                    row = _with_units(row, below.pop(0))
                if not 0 < len(below) <= MOST_ROWS:
                    raise file_error(
                        path, f"has {len(below):,} rows below its header; it needs from 1 to {MOST_ROWS:,}"
                    )
                sheet = Sheet(str(path), rows[:index], row, below, None if typed else _decimal_mark(below))
                for overlong in (other for other in below if not typed and any(other.cells[len(row.cells) :])):
                    sheet.complain(overlong, "has more cells than the header. Put quotes round a number with a comma")
                return sheet
    raise file_error(path, f"has no header row that can be recognised. It needs {wanted}")


def _is_units_row(row: Row) -> bool:
    return all(cell in ("", "-") or units.is_unit(cell.strip("()[]")) for cell in row.cells)


def _with_units(header: Row, units_row: Row) -> Row:
    cells = list(header.cells)
    for column in columns_of(header):
        unit = units_row.cell(column.place).strip("()[]-")
        cells[column.place] += f" ({unit})" if unit and not column.unit else ""
    return Row(header.number, cells)


def _readings(path: Path) -> Iterator[tuple[list[Row], bool]]:
    """The rows of each sheet of a workbook, or of a text file split at each possible delimiter."""
    if path.is_file():
        with path.open("rb") as file:
            is_workbook = file.read(4) in _SPREADSHEET_MARKS
        if is_workbook:
            yield from ((rows, True) for rows in _workbook_rows(path))
            return
    text = unfenced(read_text(path, MOST_BYTES))
    for delimiter in "\t;,|":
        try:
            lines = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise file_error(path, f"cannot be read as CSV: {error}. Check its quotes") from None
        yield [row for row in _rows(lines) if not re.fullmatch(r"#\s.*|#[^\d].*", row.cells[0])], False


def _workbook_rows(path: Path) -> list[list[Row]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
        return [_rows(sheet.to_python(skip_empty_area=False)) for sheet in sheets]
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
