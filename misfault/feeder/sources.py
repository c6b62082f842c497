"""What a screen reads: a span table or an OpenDSS feeder, and the settings beside it."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from misfault.feeder.opendss.carrying import Carrying, place_faults
from misfault.feeder.opendss.feeder import ASSUMED_BREAKER, Feeder, feeder_of
from misfault.feeder.opendss.options import read_options
from misfault.feeder.opendss.process import open_model
from misfault.feeder.screen.spans import Inventory, Listed
from misfault.feeder.table.columns import ROLES, plain
from misfault.feeder.table.fault_file import fault_file_pieces, listed_cells
from misfault.feeder.table.settings import Settings, devices_stamp, read_settings
from misfault.feeder.table.table import load_sheet, read_inventory
from misfault.feeder.table.template import faults_name, settings_name, table_pieces
from misfault.files.source import Source, read_source
from misfault.files.tables import Row, Sheet, is_workbook
from misfault.files.text import file_error, find_file, may_be_garbled, write_files
from misfault.files.toml_table import look_up
from misfault.swing.files.case_document import with_value
from misfault.units import UnitSystem

_ALWAYS = (
    "id",
    "conductor",
    "length",
    "sag",
    "structure",
    "three_phase_current",
    "upstream_span",
)  # even if empty, for the user to fill in
_GARBLED = (
    "The table is not in Unicode, and was read as Windows-1252. If its names look garbled, save it as UTF-8, or give "
    'its code page in the settings, like encoding = "cp1251".'
)
_REPLACED_BY = {"sag": ("sag", "tension", "sag_table"), "device": ("device", "duration")}


def is_feeder(path: Path) -> bool:
    return path.suffix.casefold() == ".dss"


def settings_beside(path: Path) -> Path:
    """Where the settings of a table or a feeder are looked for."""
    name = path.name if path.exists() else path.name.partition("#")[0] or path.name
    return find_file(settings_name(path.parent / (name or "spans")))


def _source(path: Path, settings: Path | None, model: str | None) -> Source:
    if settings is None and settings_beside(path).is_file():
        settings = settings_beside(path)
    source = read_source(settings) if settings else Source({})
    read_settings(
        replace(
            source,
            document={
                key: value
                for key, value in source.document.items()
                if not is_feeder(path) or key.casefold() != "devices"
            },
        )
    )
    return replace(source, document=with_value(source.document, ("simulation", "model"), model)) if model else source


def _overlaid(feeder: Feeder, own: dict[str, Any]) -> dict[str, Any]:
    """The settings made from a feeder, with each entry that the user gives in place of its own."""
    merged = dict(feeder.settings)
    for key, value in own.items():
        below = feeder.settings.get(key := key.strip().casefold())
        if isinstance(below, dict) and isinstance(value, dict):
            if key == "devices":  # the feeder has taken in those that it has a place for
                placed = feeder.devices.in_service
                value = {name: one for name, one in value.items() if name.strip().casefold() not in placed or not one}
            taken = {name.strip().casefold() for name in value}
            rivals = _REPLACED_BY if key == "defaults" else {}
            value = {name: one for name, one in below.items() if taken.isdisjoint(rivals.get(name, [name]))} | value
        merged[key] = value
    return {key: value for key, value in merged.items() if key not in ("columns", "listed_faults")}


class _FeederTable(NamedTuple):
    feeder: Feeder
    carrying: Carrying
    sheet: Sheet
    source: Source
    settings: Settings

    @property
    def warnings(self) -> list[str]:
        return [*self.feeder.warnings, *self.carrying.warnings]


def _own_devices(source: Source) -> dict[str, dict[str, Any]]:
    tables = look_up(source.document, ["devices"])
    named = tables.items() if isinstance(tables, dict) else ()
    return {name.strip().casefold(): table for name, table in named if isinstance(table, dict)}


def _read_feeder(path: Path, source: Source, system: UnitSystem | None) -> _FeederTable:
    options = read_options(source)
    with open_model(path) as model:
        feeder = feeder_of(model.network, options, system, _own_devices(source))
        if not feeder.rows:
            reasons = "; ".join(dict.fromkeys(line.reason for line in feeder.left_out))
            raise file_error(path, f"has no overhead line to screen. Its lines are: {reasons or 'none'}")
        merged = replace(source, document=_overlaid(feeder, source.document), file=source.file or str(path))
        settings = read_settings(merged)
        carrying = place_faults(model, feeder, settings, ASSUMED_BREAKER)
    listed, settings.fault_lists = listed_cells(carrying.carried)
    cells = [row | {"listed_faults": listed.get(row["id"], "")} for row in feeder.rows]
    for row in (row for row in cells if row["id"] in carrying.unsolved):
        row |= {"device": "none", "listed_faults": ""}  # which a table does not screen either
    feeder.hints |= carrying.unsolved
    roles = [role for role in ROLES if role in _ALWAYS or any(row.get(role) for row in cells)]
    header = [plain(role) + (f" ({feeder.units[role]})" if role in feeder.units else "") for role in roles]
    rows = [Row(number, [row.get(role, "") for role in roles]) for number, row in enumerate(cells, start=2)]
    return _FeederTable(feeder, carrying, Sheet(str(path), [], Row(1, header), rows, "."), merged, settings)


def _feeder_inventory(table: _FeederTable) -> Inventory:
    feeder, carrying, sheet, _, settings = table
    inventory = read_inventory(sheet, settings, feeder.system)
    rows = [row if row.span else row._replace(reason=feeder.hints.get(row.id, row.reason)) for row in inventory.rows]
    timed = [name for name, device in feeder.devices.in_service.items() if device.document is not None]
    warnings = table.warnings
    if assumed := sum(row.device == ASSUMED_BREAKER or _is_assumed(row) for row in rows):
        timed.append(ASSUMED_BREAKER)
        warnings.append(
            f"The model has no device for {assumed:,} line(s), so a breaker is assumed, and their results are only as "
            f'good as that guess. Give its real settings under [devices."{ASSUMED_BREAKER}"].'
        )
    return replace(
        inventory,
        rows=rows,
        left_out=feeder.left_out,
        assumptions=feeder.assumptions | carrying.assumptions | inventory.assumptions,
        warnings=(*warnings, *inventory.warnings),
        devices=[settings.devices[name].device for name in timed],
    )


def _is_assumed(row: Listed) -> bool:
    """Whether the assumed breaker times any of its listed faults."""
    lists = row.span.carried if row.span else ()
    return any(ASSUMED_BREAKER in names for carried in lists for names in carried.faults.courses.tripped)


def load_inventory(path: Path, settings: Path | None, model: str | None, system: UnitSystem | None) -> Inventory:
    source = _source(path, settings, model)
    named = {"Settings": source.file} if source.file else {}
    if not is_feeder(path):
        read = read_settings(source)
        inventory = read_inventory(load_sheet(path, read), read, system)
        is_garbled = (
            read.encoding is None and path.is_file() and not is_workbook(path) and may_be_garbled(path.read_bytes())
        )
        warnings = (*[_GARBLED] * is_garbled, *inventory.warnings)
        return replace(inventory, assumptions=named | inventory.assumptions, warnings=warnings)
    inventory = _feeder_inventory(_read_feeder(path, source, system))
    return replace(inventory, assumptions=named | inventory.assumptions)


def _cell(text: str, role: str) -> str | float:
    try:
        return float(text) if ROLES[role].is_number else text
    except ValueError:
        return text


def write_span_table(path: Path, settings: Path | None, system: UnitSystem | None, table: Path) -> list[str]:
    """Write a feeder's table, and beside it the settings and the faults that complete it. Returns the warnings."""
    read = _read_feeder(path, _source(path, settings, None), system)
    header, source = read.sheet.header.cells, read.source
    roles = [role for role in ROLES if any(heading.partition(" (")[0] == plain(role) for heading in header)]
    rows = [[_cell(text, role) for text, role in zip(row.cells, roles, strict=True)] for row in read.sheet.rows]
    document = _located({key: value for key, value in source.document.items() if key != "feeder"}, source.folder)
    contents = {table.name: table_pieces(table, header, rows)}
    if read.settings.fault_lists:
        document["listed_faults"] = {"file": faults_name(table).name, "timed_by": devices_stamp(document["devices"])}
        contents[faults_name(table).name] = fault_file_pieces(read.settings.fault_lists)
    contents[settings_name(table).name] = [tomli_w.dumps(document).encode("utf-8", errors="replace")]
    write_files(table.parent, contents)
    return read.warnings


def _located(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    """With the full path of each file that it names, since it is written to another folder."""
    return {
        key: _located(value, folder)
        if isinstance(value, dict)
        else str(folder / value)
        if key.casefold() in ("curve_file", "sag_table")
        else value
        for key, value in table.items()
    }
