"""The channels of a COMTRADE record or a CSV waveform."""

import hashlib
import io
import pickle
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from misfault import limits, units
from misfault.compiled import Floats
from misfault.formats.tables import MOST_BYTES, Column, columns_of, read_sheet
from misfault.formats.text import decoded, file_error, find_file, read_bytes

_MOST_VALUES = 50_000_000
_AMPERES = {"a": 1.0, "amp": 1.0, "amps": 1.0, "amperes": 1.0, "ka": 1e3, "ma": 1e-3}
_SECTION = re.compile(rb"(?im)^--- *file type: *([a-z]+)[^\n]*--- *\r?\n")
_TIME_NAMES = ("time", "t", "seconds", "time stamp", "timestamp")
_WANTED = 'a column "time (s)", and one for each current, like "IA (A)"'


class Channel(NamedTuple):
    """`amperes` has NaN for a missing sample, and is None if the channel is not a current.

    `ratio` takes them to the primary side; it is None where the file does not say which side they are on.
    """

    name: str
    phase: str
    amperes: Floats | None
    ratio: float | None
    delay: float = 0.0
    is_clipped: bool = False


class RecordFile(NamedTuple):
    time: Floats
    channels: list[Channel]

    def __repr__(self) -> str:
        """A study tells its job from others by this, and numpy would print only a few of the samples."""
        return f"RecordFile({hashlib.sha256(pickle.dumps(tuple(self))).hexdigest()})"


def read_record(path: Path, frequency: float) -> RecordFile:
    if path.suffix.casefold() == ".dat" and find_file(path.with_suffix(".cfg")).exists():
        path = path.with_suffix(".cfg")
    path = find_file(path)
    return _comtrade(path) if path.suffix.casefold() in (".cfg", ".cff") else _table(path, frequency)


def _comtrade_parts(path: Path) -> tuple[str, bytes]:
    """The configuration and the data. They are decoded here, since the library takes only UTF-8."""
    content = read_bytes(path, MOST_BYTES)
    if path.suffix.casefold() == ".cfg":
        if not (data_path := find_file(path.with_suffix(".dat"))).exists():
            raise file_error(path, f"has no {data_path.name} beside it, which holds its samples. Copy both files")
        return decoded(content, path), read_bytes(data_path, MOST_BYTES)
    _, *pieces = _SECTION.split(content.removeprefix(b"\xef\xbb\xbf"))
    sections = dict(zip(map(bytes.upper, pieces[::2]), pieces[1::2], strict=True))
    if not {b"CFG", b"DAT"} <= set(sections):
        raise file_error(path, "is not a COMTRADE .cff file: it lacks its CFG or DAT section")
    return decoded(sections[b"CFG"], path), sections[b"DAT"]


def _comtrade(path: Path) -> RecordFile:
    import comtrade

    text, data = _comtrade_parts(path)
    record = comtrade.Comtrade(ignore_warnings=True, use_numpy_arrays=True, use_double_precision=True)
    try:
        counts = text.strip().split("\n")[1].split(",")
        if max(int(count.strip(" aAdD")) for count in counts) > text.count("\n"):
            raise ValueError("it counts more channels than it lists")
        record.cfg.read(io.StringIO(text.strip()))
        declared = record.cfg.sample_rates[-1][1]
        if declared > len(data) or declared * record.cfg.channels_count > _MOST_VALUES:
            raise ValueError(f"it declares {declared:,} samples, more than its data holds or than can be read")
        record.read(text.strip(), decoded(data, path).strip() if record.cfg.ft.upper() == "ASCII" else data)
    except (ValueError, IndexError, TypeError, OverflowError, comtrade.ComtradeError) as error:
        raise file_error(path, f"cannot be read as COMTRADE: {error}. Export the record again") from None
    time = np.asarray(record.time, float)
    if len(time) > 1 and time[-1] == 0:  # the library leaves zeros for the samples that are not there
        found = int(np.flatnonzero(time).max(initial=0)) + 1
        raise file_error(path, f"declares {len(time):,} samples, but its data ends after {found:,}. Copy it again")
    described = zip(record.cfg.analog_channels, record.analog, strict=True)
    return RecordFile(time, [_channel(channel, np.asarray(values, float)) for channel, values in described])


def _channel(described: Any, values: Floats) -> Channel:
    name, phase, scale = described.name.strip(), described.ph.strip(), _AMPERES.get(described.uu.strip().casefold())
    if scale is None:
        return Channel(name, phase, None, None)
    side, ratio = described.pors.strip().casefold(), None
    if side == "p":
        ratio = 1.0
    elif side == "s" and described.primary > described.secondary > 0:
        ratio = described.primary / described.secondary
    counts = (values - described.b) / (described.a or 1.0)
    at_limit = (counts >= described.cmax - 1e-6) | (counts <= described.cmin + 1e-6)
    is_clipped = described.cmax > described.cmin and bool((at_limit[2:] & at_limit[1:-1] & at_limit[:-2]).any())
    return Channel(name, phase, values * scale, ratio, described.skew * 1e-6, is_clipped)


def _is_header(columns: list[Column]) -> bool:
    return len(columns) > 1 and any(column.name in _TIME_NAMES for column in columns)


def _table(path: Path, frequency: float) -> RecordFile:
    sheet = read_sheet(path, _is_header, _WANTED)
    clock = sheet.roles({"time": _TIME_NAMES})["time"]
    clock_unit = clock.unit or "s" * (clock.name == "seconds")
    time = sheet.numbers(clock._replace(unit=clock_unit), limits.RECORD_TIME, frequency=frequency)
    channels = []
    for column in (column for column in columns_of(sheet.header) if column != clock):
        is_current = units.has_unit_of(
            f"1 {column.unit}" if column.unit else sheet.rows[0].cell(column.place), units.CURRENT
        )
        amperes = np.array(sheet.numbers(column, limits.SAMPLE, may_be_empty=True)) if is_current else None
        channels.append(Channel(column.name, "", amperes, 1.0))
    sheet.refuse_problems()
    return RecordFile(_evened(np.array(time, float)), channels)


def _evened(time: Floats) -> Floats:
    """Times that are evenly spaced but for their rounding, without it."""
    if len(time) < 3:
        return time
    steps = np.arange(len(time))
    step, first = np.polyfit(steps, time, 1)
    even: Floats = first + step * steps
    return even if np.abs(time - even).max() < 0.45 * step else time
