"""Spreadsheets: the cells as a person sees them, and writing them so that text stays text."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from misfault.formats.text import file_error

MOST_UNPACKED_BYTES = 2_000_000_000
# What the quick reader loses: an error, a formula that was never calculated, and zeros that a format puts in front.
_LOST = re.compile(rb' t="e"|(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>|formatCode="00+"')
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 60


def read_workbook(path: Path) -> Iterator[tuple[str, list[list[Any]]]]:
    """Each sheet's name and cells. Cells merged down a column each hold the value."""
    from python_calamine import CalamineError, CalamineWorkbook

    data = path.read_bytes()
    try:
        mended = _lost_cells(data, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            lines: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            for (row, column), text in mended.get(name, {}).items():
                lines += [[] for _ in range(row + 1 - len(lines))]
                lines[row] += [""] * (column + 1 - len(lines[row]))
                lines[row][column] = text
            _fill_merged(lines, sheet.merged_cell_ranges or ())
            yield name, lines
    except (CalamineError, zipfile.BadZipFile) as error:
        raise file_error(path, f"cannot be read as a workbook: {error}. Save it again as .xlsx or .csv") from None


def _fill_merged(lines: list[list[Any]], ranges: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    for (top, left), (bottom, right) in ranges:
        first, *below = lines[top : bottom + 1] or [[]]
        for line in below:
            # Under a heading merged with the row of units, there is no number.
            if left == right < min(len(line), len(first)) and any(type(cell) is float for cell in line):
                line[left] = first[left]


def _lost_cells(data: bytes, path: Path) -> dict[str, dict[tuple[int, int], str]]:
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise file_error(path, f"unpacks to more than {MOST_UNPACKED_BYTES / 1e9:g} GB. Save the one table alone")
        parts = (name for name in archive.namelist() if re.fullmatch(r"xl/(worksheets/[^/]+|styles)\.xml", name))
        if not any(_LOST.search(archive.read(name)) for name in parts):
            return {}
    import openpyxl

    found: dict[str, dict[tuple[int, int], str]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it would not save
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=kind) for kind in (True, False)]
        for shown, typed in zip(*(book.worksheets for book in books), strict=True):
            for sheet in (shown, typed):
                sheet.reset_dimensions()
            found[shown.title] = {
                (row, column): text
                for row, lines in enumerate(zip(shown.iter_rows(), typed.iter_rows(), strict=True))
                for column, cells in enumerate(zip(*lines, strict=True))
                if (text := _lost_text(*cells))
            }
    return found


def _lost_text(shown: Any, typed: Any) -> str:
    if shown.data_type == "e":
        return str(shown.value)
    if shown.value is None and typed.data_type == "f" and shown.data_type == "n":
        return str(typed.value)
    if type(shown.value) is int and re.fullmatch("00+", shown.number_format or ""):
        return f"{shown.value:0{len(shown.number_format)}d}"
    return ""


def workbook_bytes(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    """A workbook of these headers and rows, by the sheets' names. The rows may be an array of numbers."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: object) -> Any:
        if isinstance(value, float):
            return float(f"{value:z.12g}") if math.isfinite(value) else None
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = WriteOnlyCell(sheet, _UNPRINTABLE.sub(" ", value))
        text.data_type = "s"  # never a formula or an error
        if value[0] in "=+-@":
            text.quotePrefix = True  # nor after it has been edited
        return text

    workbook, arrays = Workbook(write_only=True), dict[str, Any]()
    for name, (header, lines) in sheets.items():
        sheet, rows = workbook.create_sheet(name), [] if hasattr(lines, "ravel") else list(lines)
        if hasattr(lines, "ravel"):
            arrays[f"xl/worksheets/sheet{len(workbook.worksheets)}.xml"] = lines
        for place, heading in enumerate(header):
            widest = max((len(text) for row in rows[:500] if isinstance(text := row[place], str)), default=0)
            width = min(max(len(heading) + 2, widest) + 2, _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(place + 1)].width = width
        sheet.freeze_panes, sheet.auto_filter.ref = (
            "A2",
            f"A1:{get_column_letter(len(header))}{len(rows or cast(Any, lines)) + 1}",
        )
        headings = [cell(sheet, heading) for heading in header]
        for heading in headings:
            heading.font = Font(bold=True)
        sheet.append(headings)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return _with_numbers(content, arrays) if arrays else content.getvalue()


def _with_numbers(workbook: io.BytesIO, arrays: Mapping[str, Any]) -> bytes:
    """With an array's rows at the end of each of these parts. Cell by cell, they would take ten times as long."""
    content = io.BytesIO()
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            text = old.read(name)
            if (numbers := arrays.get(name)) is not None:
                row = f"<row>{'<c><v>%.12g</v></c>' * numbers.shape[1]}</row>"
                rows = (row * len(numbers) % tuple(numbers.ravel().tolist())).replace("<v>nan</v>", "")
                text = text.replace(b"</sheetData>", f"{rows}</sheetData>".encode())
            new.writestr(name, text)
    return content.getvalue()
