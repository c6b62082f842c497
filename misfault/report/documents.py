"""A report as one self-contained HTML page, and as a PDF."""

import base64
import json
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import typst

from misfault.report.blocks import Picture, Report

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def _template(name: str) -> str:
    return files("misfault.report").joinpath("templates", name).read_text(encoding="utf-8")


def _plain(report: Report, sources: dict[int, str]) -> dict[str, Any]:
    """The report as plain data, each picture's content giving way to where it is found."""
    blocks = [
        {"kind": type(block).__name__, **vars(block), "content": sources.get(index)}
        for index, block in enumerate(report.blocks)
    ]
    return {"title": report.title, "subtitle": report.subtitle, "blocks": blocks}


def _pictures(report: Report) -> dict[int, Picture]:
    return {index: block for index, block in enumerate(report.blocks) if isinstance(block, Picture)}


@cache
def _page() -> Any:
    return jinja2.Template(_template("report.html"), autoescape=True, trim_blocks=True, lstrip_blocks=True)


def html_bytes(report: Report) -> bytes:
    sources = {
        index: f"data:{_MEDIA_TYPES[picture.format]};base64,{base64.b64encode(picture.content).decode('ascii')}"
        for index, picture in _pictures(report).items()
    }
    html: str = _page().render(_plain(report, sources))
    return html.encode("utf-8", errors="replace")


def pdf_bytes(report: Report) -> bytes:
    """The user's text goes in as JSON, so none of it is ever read as markup."""
    sources = {index: f"{index}.{picture.format}" for index, picture in _pictures(report).items()}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index, picture in _pictures(report).items():
            (folder / sources[index]).write_bytes(picture.content)
        (folder / "report.typ").write_text(_template("report.typ"), encoding="utf-8")
        data = json.dumps(_plain(report, sources), ensure_ascii=False).encode("utf-8", errors="replace").decode("utf-8")
        fonts = str(Path(matplotlib.get_data_path(), "fonts", "ttf"))  # the figures' typeface
        pdf = typst.compile(str(folder / "report.typ"), font_paths=[fonts], sys_inputs={"report": data})
    assert isinstance(pdf, bytes)
    return pdf
