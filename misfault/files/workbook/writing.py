"""Writing a workbook so that text stays text."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 60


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
        count = len(cast(Any, lines) if hasattr(lines, "ravel") else rows)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{get_column_letter(len(header))}{count + 1}"
        headings = [cell(sheet, heading) for heading in header]
        for heading in filter(None, headings):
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
