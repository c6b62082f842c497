"""From a solved circuit to a span table and its settings, with every line either in the table or left out."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from misfault.formats.opendss.fault_levels import LOW_VOLTAGE, PHASES
from misfault.formats.opendss.matching import is_busbar, is_placeholder, match_wire
from misfault.formats.opendss.network import Branch, Line, Network
from misfault.formats.opendss.options import FeederOptions
from misfault.formats.opendss.places import bus_places
from misfault.formats.opendss.protection import INSTANT_RECLOSE, Document, device_document, has_odd_pause
from misfault.formats.opendss.tree import Fed, Tree, tree_of
from misfault.formats.spans.columns import CURRENTS, GEOGRAPHIC, PLANE
from misfault.studies.screen.spans import LeftOut, Point
from misfault.units import DISPLAYS, FOOT, UnitSystem, show

ASSUMED_BREAKER = "assumed breaker"
_BREAKER = {
    "curve": "IEEE very inverse",
    "pickup": "600 A",
    "time_dial": 0.5,
    "interrupting_time": "5 cycles",
    "reclose": ["2 s"],
    "ground": {"curve": "IEEE very inverse", "pickup": "240 A", "time_dial": 0.5},
}
_SAG = "2 %"
# The shortest and the longest. A very short line is seldom a span, and often a piece of one.
_SPANS = {"si": (30.0, 90.0), "us": (100 * FOOT, 300 * FOOT)}
_CONNECTOR = 2.0  # metres; a line without geometry that is shorter joins two buses at one pole
_CABLE_CAPACITANCE = (2.5e-11, 1e-9)  # farads per metre; a bare wire would need another within ten radii
_STIFF_SOURCE = 65e3


@dataclass
class Feeder:
    """`rows` hold cells by their column's role. `hints` say, by id, what a row lacks, in the feeder's terms."""

    system: UnitSystem
    settings: Document
    rows: list[dict[str, str]] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    hints: dict[str, str] = field(default_factory=dict)
    assumptions: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def units(self) -> dict[str, str]:
        length = DISPLAYS["length"][self.system].symbol
        return {"length": length, "sag": DISPLAYS["distance"][self.system].symbol} | dict.fromkeys(CURRENTS, "A")


def _number(value: float, decimals: int) -> str:
    """Never with three decimals, which could be read as thousands."""
    return (
        re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:z.{decimals}f}".rstrip("0").rstrip("."))
        if decimals
        else f"{value:.0f}"
    )


def _fault_cells(currents: list[float], x_over_r: float, unit: str = "") -> dict[str, str]:
    cells = {
        role: f"{math.ceil(current)}{unit}"
        for role, current in zip(CURRENTS, currents, strict=True)
        if current < math.inf
    }
    return cells | {"x_over_r": _number(x_over_r, 1)}


class _Maker:
    def __init__(self, network: Network, options: FeederOptions, system: UnitSystem | None) -> None:
        self.network, self.options = network, options
        self.lines = [(branch, branch.line) for branch in network.branches if branch.line]
        metric = [line.is_metric for _, line in self.lines if line.layout] or [line.is_metric for _, line in self.lines]
        system = system or ("si" if 2 * sum(metric) > len(metric) else "us")
        self.shortest, self.longest = (
            options.shortest_span or _SPANS[system][0],
            options.longest_span or _SPANS[system][1],
        )
        self.places, self.is_geographic = bus_places(network)
        settings: Document = {"title": network.name, "frequency": f"{network.frequency:g} Hz"}
        settings |= {"defaults": {"sag": _SAG, "device": ASSUMED_BREAKER}}
        self.feeder = Feeder(
            system, settings | {"conductors": {}, "structures": {}, "devices": {ASSUMED_BREAKER: _BREAKER}}
        )
        self.documents = dict(self._devices_in_use())

    def _devices_in_use(self) -> Iterator[tuple[str, Document]]:
        devices, feeder = self.network.devices, self.feeder
        documents = {name: device_document(name, device, self.network.curves) for name, device in devices.items()}
        usable = {name: document for name, document in documents.items() if document and devices[name]["monitoredobj"]}
        disabled = [name for name in usable if not devices[name]["enabled"]]
        rule = self.options.disabled_devices or ("use" if len(disabled) == len(usable) else "ignore")
        if disabled and self.options.disabled_devices is None:
            which, taken, other = (
                ("every device, as for a fault study", "in", "ignore")
                if rule == "use"
                else (_some(disabled), "out of", "use")
            )
            feeder.warnings.append(
                f"The script disables {which}. The screen takes such a device to be {taken} service. "
                f'If that is wrong, set feeder.disabled_devices = "{other}".'
            )
        if others := [name for name in devices if name not in usable]:
            feeder.assumptions["Devices left out"] = f"{_some(others)}: no overcurrent curve"
        return ((name, document) for name, document in usable.items() if rule == "use" or name not in disabled)

    def ends(self, branch: Branch) -> tuple[Point, ...]:
        return tuple(self.places[terminal.bus] for terminal in branch.terminals if terminal.bus in self.places)

    def why_left_out(self, branch: Branch, line: Line, trees: list[Tree]) -> str:
        wires = [strung for strung in line.wires if not is_placeholder(strung.wire)]
        voltages = [bus.voltage for tree in trees if (bus := tree.bus(tree.fed[branch.name].near))]
        is_described = line.line_code in self.options.line_codes
        is_buried = bool(wires) and max(strung.height for strung in wires) <= 0
        is_cable = any(strung.wire.is_cable for strung in wires) or (line.line_type[:2] == "ug" and not is_described)
        is_like_cable = not is_described and _CABLE_CAPACITANCE[0] < line.capacitance < _CABLE_CAPACITANCE[1]
        reasons = {
            "a switch": line.is_switch or line.line_type.startswith("swt"),
            "disabled in the script": not branch.is_enabled,
            "not energised: no source reaches it": max(voltages, default=0) < 1,
            "low voltage": max(voltages, default=0) < LOW_VOLTAGE,
            "underground, by the settings": is_described and self.options.line_codes[line.line_code] is None,
            "underground or cable": is_buried or is_cable,
            "a busbar": line.line_type == "busbar" or any(is_busbar(strung.wire) for strung in wires),
            "a single wire, with none to touch": bool(line.wires) and len(wires) < 2,
            "a short connection, without geometry": not line.wires and (line.length or math.inf) < _CONNECTOR,
            "cable, by its capacitance": is_like_cable,
        }
        return next((reason for reason, applies in reasons.items() if applies), "")

    def wire_cells(self, fed: Fed, line: Line, name: str) -> dict[str, str]:
        nodes, settings = fed.near.nodes, self.feeder.settings
        if not line.wires:
            what = f'only the line code "{line.line_code}"' if line.line_code else "only impedances"
            remedy = (
                "Say what the code stands for under [feeder.line_codes]"
                if line.line_code
                else "Fill in the table that --write-table gives"
            )
            if line.line_code not in self.options.line_codes:
                self.feeder.hints[name] = f"has {what}, and no geometry. {remedy}"
            return {
                "phases": "-".join(PHASES[node] for node in nodes if node in PHASES),
                **(self.options.line_codes.get(line.line_code) or {}),
            }
        strung = [
            (nodes[place] if place < len(nodes) else 0, one)
            for place, one in enumerate(line.wires)
            if not is_placeholder(one.wire)
        ]
        phases, neutrals = (
            [one for node, one in strung if node in PHASES],
            [one for node, one in strung if node not in PHASES],
        )
        if len(phases) > 3 or any(node > 4 for node, _ in strung):
            self.feeder.hints[name] = "holds more than one circuit. Describe it in the table that --write-table gives"
            return {}
        labels = [*"abc"[: len(phases)], *(f"n{number + 1}" if number else "n" for number in range(len(neutrals)))]
        scale, unit = (FOOT, "ft") if self.feeder.system == "us" else (1.0, "m")
        layout = {
            label: {
                "offset": f"{_number(one.offset / scale, 4)} {unit}",
                "height": f"{_number(one.height / scale, 4)} {unit}",
            }
            for label, one in zip(labels, (*phases, *neutrals), strict=True)
        }
        same = next((known for known, other in settings["structures"].items() if other == layout), None)
        structure = same or f"{len(phases)}-phase {len(settings['structures']) + 1}"
        settings["structures"][structure] = layout
        for wire in {one.wire for _, one in strung if one.wire.name not in settings["conductors"]}:
            if conductor := match_wire(wire):
                settings["conductors"][wire.name] = conductor.name
            else:
                size = show(wire.diameter, "diameter", self.feeder.system)
                self.feeder.hints[name] = (
                    f'has the wire "{wire.name}", {size} thick, like none in the catalog. Describe it under '
                    "[conductors]"
                )
        listed = [[one.wire.name for one in group] for group in (phases, neutrals)]
        conductor_cell, neutral_cell = (" + ".join(names if len(set(names)) > 1 else names[:1]) for names in listed)
        order = "-".join(PHASES[node] for node, _ in strung if node in PHASES)
        return {
            "structure": structure,
            "phases": order,
            "conductor": conductor_cell,
            "neutral_conductor": neutral_cell or "none",
        }

    def row(self, tree: Tree, fed: Fed, line: Line, suffix: str) -> dict[str, str]:
        name = fed.branch.name.removeprefix("line.") + suffix
        spans = max(math.ceil((line.length or 0) / self.longest - 1e-9), 1)
        cells = {"id": name, **self.wire_cells(fed, line, name), **_fault_cells(*tree.first_span_levels(fed, spans))}
        if line.length:
            cells["length"] = _number(
                max(line.length / spans, self.shortest) / DISPLAYS["length"][self.feeder.system].scale, 2
            )
        cells["device"] = fed.device and fed.device + suffix
        cells["devices_beyond"] = "; ".join(device + suffix for device in tree.beyond.get(fed.branch.name, ()))
        for roles, terminal in zip(GEOGRAPHIC if self.is_geographic else PLANE, (fed.near, fed.far), strict=True):
            cells |= {
                role: _number(value, 7) for role, value in zip(roles, self.places.get(terminal.bus, ()), strict=False)
            }
        return cells

    def make(self) -> Feeder:
        feeder, alike = self.feeder, {name: repr(document) for name, document in self.documents.items()}
        trees = [tree_of(self.network, source, alike) for source in self.network.sources]
        suffixes = [
            f" from {tree.source.name}" if any(tree.fed.keys() & other.fed.keys() for other in trees[:place]) else ""
            for place, tree in enumerate(trees)
        ]
        for branch, line in self.lines:
            if reason := self.why_left_out(branch, line, [tree for tree in trees if branch.name in tree.fed]):
                feeder.left_out.append(
                    LeftOut(branch.name.removeprefix("line."), reason, self.ends(branch) * (reason != "low voltage"))
                )
                continue
            for tree, suffix in zip(trees, suffixes, strict=True):
                if branch.name in tree.fed and tree.bus(tree.fed[branch.name].near):
                    feeder.rows.append(self.row(tree, tree.fed[branch.name], line, suffix))
        for tree, suffix in zip(trees, suffixes, strict=True):
            for name, placed in tree.devices.items():
                faults = _fault_cells(placed.currents, placed.x_over_r, " A") | {
                    "phases": "-".join(map(PHASES.__getitem__, placed.phases))
                }
                backup = {"backup": placed.backup + suffix} if placed.backup else {}
                feeder.settings["devices"][name + suffix] = backup | faults | self.documents[name]
        feeder.assumptions = self.assumptions() | feeder.assumptions
        feeder.warnings += self.warnings(trees)
        return feeder

    def assumptions(self) -> dict[str, str]:
        shortest, longest = (show(length, "length", self.feeder.system) for length in (self.shortest, self.longest))
        found: dict[str, Any] = {
            "Span length": f"each line is cut into equal, level spans of at most {longest}; one shorter than "
            f"{shortest} is taken as that long",
            "Fault currents": "bolted, from the model's fault study, at the far pole of each line's first span; "
            "without the script's own faults",
        }
        if self.network.skipped:
            found["Not run"] = ", ".join(f"{name} ({count})" for name, count in self.network.skipped.items())
        return found

    def warnings(self, trees: list[Tree]) -> Iterator[str]:
        yield from self.network.warnings
        if loops := max((tree.loops for tree in trees), default=0):
            yield (
                f"The feeder has {loops:,} closed loop(s). Each line is taken to carry the whole of the faults beyond "
                "it, by the shortest way from the source."
            )
        if uncredited := sorted({name for tree in trees for name in tree.uncredited}):
            yield (
                f"No credit is given to {_some(uncredited)}: the current has a way round, another phase is protected "
                "otherwise, or the device opens another line. The device behind times those faults."
            )
        if hasty := [name for name in self.documents if has_odd_pause(self.network.devices[name])]:
            yield f"A reclose interval of {_some(hasty)} is 0 or is missing, and is taken as {INSTANT_RECLOSE:g} s."
        if self.network.generators:
            yield (
                f"{self.network.generators:,} generator(s) add to the fault currents, but what they feed back toward a "
                "fault upstream is not screened."
            )
        if stiff := [
            row["id"] for row in self.feeder.rows if max(float(row[role]) for role in CURRENTS) > _STIFF_SOURCE
        ]:
            yield (
                f"The fault current of {_some(stiff)} is above {_STIFF_SOURCE / 1e3:g} kA. Check the source's and the "
                "substation transformer's impedances."
            )
        if dead := [line.id for line in self.feeder.left_out if line.reason.startswith("not energised")]:
            yield f"No source reaches {len(dead):,} line(s), which are left out: {_some(dead)}."


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + f" and {len(names) - 5:,} more" * (len(names) > 5)


def feeder_of(network: Network, options: FeederOptions, system: UnitSystem | None) -> Feeder:
    return _Maker(network, options, system).make()
