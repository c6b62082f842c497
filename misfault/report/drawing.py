"""What every figure shares: its style, its units, and becoming a block."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from misfault.report.blocks import Picture
from misfault.report.palette import INK
from misfault.units import DISPLAYS, UnitSystem

WIDTH = 8.6  # inches
SIZE = ContextVar("SIZE", default=1.0)  # below 1, the text of a figure stays legible in a narrow place
_GIF_DOTS = 100  # an inch

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a "$" in a wire's name is text
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6EAEE",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "svg.hashsalt": "misfault",
}


@contextmanager
def new_figure(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """A figure in the reports' style, whatever the user's own settings. Draw and save it inside the block."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width * SIZE.get(), height * SIZE.get()), layout="constrained")


def picture(figure: Figure, caption: str) -> Picture:
    content = io.BytesIO()
    figure.savefig(content, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return Picture(content.getvalue(), "svg", caption)


def gif_frame(figure: Figure) -> Image.Image:
    content = io.BytesIO()
    figure.savefig(content, format="rgba", dpi=_GIF_DOTS)
    figure.set_layout_engine("none")  # so that nothing shifts between frames
    size = int(figure.get_figwidth() * _GIF_DOTS), int(figure.get_figheight() * _GIF_DOTS)
    return Image.frombytes("RGBA", size, content.getvalue()).convert("RGB")


def gif_bytes(frames: list[Image.Image]) -> bytes:
    content = io.BytesIO()
    frames[0].save(content, "gif", save_all=True, append_images=frames[1:], duration=100, loop=0)
    return content.getvalue()


def shown(values: ArrayLike, sort: str, system: UnitSystem) -> NDArray[np.float64]:
    """SI values in the unit of their sort."""
    display = DISPLAYS[sort][system]
    return np.asarray(np.divide(values, display.scale) + display.zero, dtype=float)


def legend_above(figure: Figure, entries: dict[str, Any]) -> None:
    """A legend of these labels and artists, in rows above the plots."""
    labels = [f" {label}" for label in entries]  # matplotlib hides a label that starts with "_"
    columns = max(min(len(labels), int(110 * SIZE.get()) // (max(map(len, labels)) + 8)), 1)
    figure.set_figheight(figure.get_figheight() + 0.2 * ((len(labels) - 1) // columns))
    figure.legend(list(entries.values()), labels, loc="outside upper center", ncols=columns, handletextpad=0.3)
