"""Writing CSV that spreadsheets open as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, header))
    writer.writerows([f"{cell:z.9g}" if isinstance(cell, float) else as_text(cell) for cell in row] for row in rows)
    content = text.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")
