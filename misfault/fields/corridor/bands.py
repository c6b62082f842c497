"""How far to each side of a line the field stays above a level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from misfault.compiled import Floats
from misfault.fields.corridor.model import Corridor
from misfault.fields.corridor.stringing import strung
from misfault.fields.corridor.summation import rms, summed_field

LEVELS = (3e-6, 1e-5)
FARTHEST = 500.0
_STATIONS = np.linspace(0, 1, 13)
_HEIGHTS = np.linspace(0, 1, 5)
_INSIDE, _OUTSIDE = np.linspace(0, 1, 6)[:-1], np.geomspace(0.05, FARTHEST, 100)


class Band(NamedTuple):
    """Of one span and level: the greatest distances from its centre line, each as (left, right).

    0 where the level is not reached. NaN where the band does not end within `FARTHEST`, or within the terrain.
    """

    line: str
    span: str
    level: float
    at_height: tuple[float, float]
    at_any_height: tuple[float, float]


def strength(corridor: Corridor, points: Floats) -> Floats:
    """The rms field at points of any shape: infinite on a wire, and NaN where a point's altitude is not known."""
    wires, flat = strung(corridor), points.reshape(-1, 3)
    known, found = np.isfinite(flat[:, 2]), np.full(len(flat), np.nan)
    field = summed_field(wires.pieces(corridor.currents), wires.boxes, flat if known.all() else flat[known])
    found[known] = np.nan_to_num(rms(field), nan=np.inf)
    return found.reshape(points.shape[:-1])


def _reach(offsets: Floats, values: Floats, level: float, own: Floats) -> Floats:
    """Along the last axis: the outer end of the last stretch above the level that begins within the offset `own`."""
    above, steps = values >= level, np.arange(values.shape[-1])
    start = np.where(above & (offsets <= own[..., None]), steps, -1).max(axis=-1, keepdims=True)
    ended = ~above & (steps > start)
    outer = ended.argmax(axis=-1, keepdims=True).clip(1)
    near, far = (np.take_along_axis(np.broadcast_to(offsets, values.shape), place, -1) for place in (outer - 1, outer))
    high, low = (np.log(np.take_along_axis(values, place, -1).clip(1e-30, 1.0)) for place in (outer - 1, outer))
    with np.errstate(invalid="ignore", divide="ignore"):
        edge = near + (far - near) * (high - np.log(level)) / (high - low)
    is_unknown = np.isnan(values[..., :1]) | ~ended.any(axis=-1, keepdims=True)
    return np.asarray(np.where(is_unknown, np.nan, np.where(start < 0, 0.0, edge))[..., 0])


def band_widths(corridor: Corridor, levels: Sequence[float], height: float) -> list[Band]:
    """From thirteen sections of each span, square to it. A band that joins another line's runs on through that one."""
    wires, bands = strung(corridor), []
    for line, spans in zip(corridor.lines, wires.spans, strict=True):
        ahead = np.diff(line.places, axis=0)
        lefts = ahead[:, ::-1] * (-1, 1) / np.linalg.norm(ahead, axis=1, keepdims=True).clip(1e-9)
        centres = line.places[:-1, None] + _STATIONS[:, None] * ahead[:, None]  # (spans, stations, 2)
        altitudes = np.array([
            [np.interp(_STATIONS, np.linspace(0, 1, span.shape[1]), edge(span[..., 2], axis=0)) for span in spans]
            for edge in (np.min, np.max)
        ])  # fmt: skip
        width = max(abs(fixing.offset) for pylon in line.pylons for fixing in pylon.fixings)
        offsets = np.append(width * _INSIDE, width + _OUTSIDE)
        places = centres[:, :, None, None] + np.outer([1, -1], offsets)[..., None] * lefts[:, None, None, None]
        low = corridor.above_ground(places.reshape(-1, 2), height).reshape(*places.shape[:-1], 3)
        # Beside the wires every other section is enough, since their sag hardly changes the field there.
        aloft = np.repeat(low[:, ::2, ..., None, :], len(_HEIGHTS), axis=-2)
        aloft[..., 2] = (altitudes[0, :, ::2, None] + _HEIGHTS * np.diff(altitudes, axis=0)[0, :, ::2, None])[
            :, :, None, None
        ]
        at_height, at_wires = strength(corridor, low), strength(corridor, aloft).max(axis=-1)
        own = width + np.nan_to_num(np.abs(altitudes[1][..., None] - low[..., 0, 2]))
        for level in levels:
            below = _reach(offsets, at_height, level, own).max(axis=1)
            beside = _reach(offsets, at_wires, level, np.array(width + _OUTSIDE[0])).max(axis=1)
            beside = np.where(np.isnan(beside), beside, np.fmax(beside, below))
            for index, (one, other) in enumerate(zip(below.tolist(), beside.tolist(), strict=True)):
                name = f"{line.pylons[index].name}–{line.pylons[index + 1].name}"
                bands.append(Band(line.name, name, level, (one[0], one[1]), (other[0], other[1])))
    return bands
