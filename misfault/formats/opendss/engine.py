"""Running OpenDSS. It has a process and an empty folder of its own, since it can crash and it changes folder."""

import importlib.util
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from misfault.child import child_environment
from misfault.errors import InputError, MisfaultError, Problem, how_to_install
from misfault.formats.opendss.fault_levels import LOW_VOLTAGE, BoltedFault, Bus, Likeness
from misfault.formats.opendss.network import Branch, Line, Network, Source, Strung, Terminal, WireData
from misfault.formats.opendss.script import SOLVE, Script
from misfault.formats.text import file_error
from misfault.units import FOOT, INCH, MILE

_METRES = {"mi": MILE, "kft": 1000 * FOOT, "km": 1e3, "m": 1.0, "ft": FOOT, "in": INCH, "cm": 0.01, "mm": 1e-3}
_DEVICES = ("relay", "recloser", "fuse")
_GENERATORS = ("generator", "pvsystem", "indmach012")
_EVERY_PROPERTY = 1


def read_network(path: Path) -> Network:
    if importlib.util.find_spec("opendssdirect") is None:
        raise MisfaultError(f"A feeder needs OpenDSS. {how_to_install('opendss')}")
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=pickle.dumps(path.absolute()),
            capture_output=True,
            cwd=folder,
            env=child_environment(OPENBLAS_NUM_THREADS="1"),
        )
    if done.returncode:
        last = "".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])
        raise MisfaultError(f"OpenDSS stopped on {path} (status {done.returncode}). Check that it solves there. {last}")
    if isinstance(answer := pickle.loads(done.stdout), Network):
        return answer
    raise answer


class _Engine:
    def __init__(self) -> None:
        import opendssdirect

        self.dss: Any = opendssdirect.dss
        self.error: type[Exception] = opendssdirect.DSSException
        for allow in ("AllowChangeDir", "AllowDOScmd", "AllowEditor", "AllowForms"):
            getattr(self.dss.Basic, allow)(False)
        self.dss.Text.Command("new circuit.names")
        executive = self.dss.Executive
        self.commands = [executive.Command(number + 1).casefold() for number in range(executive.NumCommands())]
        self.options = [executive.Option(number + 1).casefold() for number in range(executive.NumOptions())]
        self.classes = [kind.casefold() for kind in self.dss.Basic.Classes()]
        self._properties = {kind: self._ask_properties(kind) for kind in self.classes}
        self.dss.Text.Command("clear")
        self.described = cache(self._described)

    def _ask_properties(self, kind: str) -> list[str]:
        with suppress(self.error):  # it is made, though it lacks what it needs
            self.dss.Text.Command(f"new {kind}.names")
        self.dss.Basic.SetActiveClass(kind)
        self.dss.ActiveClass.Name("names")
        return [name.casefold() for name in self.dss.Element.AllPropertyNames()]

    def properties(self, kind: str) -> list[str]:
        return self._properties[kind]

    def names(self, kind: str) -> list[str]:
        self.dss.Basic.SetActiveClass(kind)
        return list(self.dss.ActiveClass.AllNames()) if self.dss.ActiveClass.Count() else []

    def _described(self, element: str) -> dict[str, Any]:
        kind, _, name = element.partition(".")
        self.dss.Basic.SetActiveClass(kind)
        self.dss.ActiveClass.Name(name)
        return {key.casefold(): value for key, value in json.loads(self.dss.Element.ToJSON(_EVERY_PROPERTY)).items()}

    def devices(self) -> dict[str, dict[str, Any]]:
        return {f"{kind}.{name}": self._described(f"{kind}.{name}") for kind in _DEVICES for name in self.names(kind)}

    def enable(self, elements: list[str], enabled: bool) -> None:
        for element in elements:
            self.dss.Circuit.SetActiveElement(element)
            self.dss.CktElement.Enabled(enabled)

    def load_flow(self) -> None:
        """One that the script asks for, without letting a device trip."""
        armed = [name for name, device in self.devices().items() if device["enabled"]]
        self.enable(armed, False)
        self.converges(SOLVE)
        self.enable(armed, True)

    def converges(self, *commands: str) -> bool:
        try:
            for command in commands:
                self.dss.Text.Command(command)
        except self.error:
            return False
        return bool(self.dss.Solution.Converged())

    def fault_study(self, warnings: list[str]) -> dict[str, Bus]:
        if not self.converges("set mode=snapshot maxiterations=200 maxcontroliter=200", "solve"):
            warnings.append("The load flow does not converge, so the fault study takes loads for fixed impedances.")
            self.converges("set controlmode=off loadmodel=admittance", "solve")
        self.dss.Text.Command("solve mode=faultstudy")
        buses, nodes = {}, dict[str, list[int]]()
        for node in self.dss.Circuit.AllNodeNames():  # in the order of the voltages, where `Bus.Nodes` sorts them
            nodes.setdefault(node.rpartition(".")[0], []).append(int(node.rpartition(".")[2]))
        for index, name in enumerate(self.dss.Circuit.AllBusNames()):
            self.dss.Circuit.SetActiveBusi(index)
            voltages, impedances = (
                np.array(ask(), float).view(complex) for ask in (self.dss.Bus.Voc, self.dss.Bus.ZscMatrix)
            )
            count = len(voltages)
            if name in nodes and np.isfinite(voltages).all() and np.isfinite(impedances).all():
                buses[name] = Bus(tuple(nodes[name]), voltages, impedances.reshape(count, count).T)
        return buses

    def corrections(self, buses: dict[str, Bus]) -> dict[Likeness, float]:
        """Place one fault of each likeness. Loads that hold their power take a few percent from a weak one."""
        alike: dict[Likeness, list[tuple[str, BoltedFault]]] = {}
        for name, bus in buses.items():
            for fault in bus.faults() if bus.voltage > LOW_VOLTAGE else ():
                alike.setdefault(fault.likeness, []).append((name, fault))
        self.dss.Text.Command("set mode=snapshot controlmode=off")
        for number in range(3):
            self.dss.Text.Command(f"new fault.{number} phases=1 bus1=[{next(iter(buses))}.1] r=1e12")
        found = {}
        for likeness, faults in alike.items():
            name, fault = faults[len(faults) // 2]
            joints = [f"bus1=[{name}.{start}] bus2=[{name}.{end}] r=1e-7" for start, end in fault.joints]
            edits = (f"edit fault.{number} {text}" for number, text in enumerate([*joints, "r=1e12", "r=1e12"][:3]))
            if not set(name) & set("[]") and fault.current > 1 and self.converges(*edits, "solve"):
                found[likeness] = max(map(self._fault_current, range(len(joints)))) / fault.current
        return {likeness: ratio for likeness, ratio in found.items() if 0.9 < ratio < 1.1}

    def _fault_current(self, number: int) -> float:
        self.dss.Circuit.SetActiveElement(f"fault.{number}")
        return float(self.dss.CktElement.CurrentsMagAng()[0])

    def branch(self, name: str) -> Branch:
        line = self._line(name) if name.startswith("line.") else None
        self.dss.Circuit.SetActiveElement(name)
        element, terminals = self.dss.CktElement, []
        count, order = element.NumConductors(), list(element.NodeOrder()) if element.Enabled() else []
        for number, bus in enumerate(element.BusNames()):
            is_open = all(element.IsOpen(number + 1, phase + 1) for phase in range(element.NumPhases()))
            terminals.append(
                Terminal(bus.partition(".")[0], tuple(order[number * count : (number + 1) * count]), is_open)
            )
        return Branch(name, tuple(terminals), element.Enabled(), line)

    def _line(self, name: str) -> Line:
        line = self._described(name)
        layout = line.get("geometry") or line.get("spacing") or ""
        drawn = (
            self.described(f"{'linegeometry' if line.get('geometry') else 'linespacing'}.{layout}") if layout else {}
        )
        code = self.described(f"linecode.{line['linecode']}") if line.get("linecode") else {}
        wires = [self._wire(wire) for wire in drawn.get("conductors") or line.get("conductors") or () if wire]
        units = drawn.get("units", "")
        scales = [_METRES.get(unit, 1.0) for unit in ([units] * len(wires) if isinstance(units, str) else units)]
        places = zip(wires, drawn.get("x", ()), drawn.get("h", ()), scales, strict=False)
        unit = next((unit for unit in (line["units"], code.get("units"), "m" * bool(layout)) if unit in _METRES), None)
        unit = unit or ("mi" if line["length"] <= 0.001 else None)  # a mere joint, whatever its unit
        matrix = np.array(code.get("cmatrix") or [[0.0]], float, ndmin=2)
        return Line(
            line["length"] * _METRES[unit] if unit else None,
            (unit or "").endswith("m"),
            line["switch"],
            next((kind for one in (line, drawn, code) if (kind := one.get("linetype", "oh")) != "oh"), "oh"),
            line.get("linecode") or "",
            layout,
            tuple(Strung(wire, offset * scale, height * scale) for wire, offset, height, scale in places),
            float(matrix[0, 0]) * 1e-9 / _METRES.get(code.get("units", ""), np.inf),
        )

    def _wire(self, element: str) -> WireData:
        wire = self.described(element.casefold())
        diameter, resistance = (
            wire["diam"] * _METRES.get(wire["radunits"], 1.0),
            wire["rdc"] / _METRES.get(wire["runits"], 1.0),
        )
        return WireData(wire["name"], diameter, resistance, not element.casefold().startswith("wiredata"))

    def sources(self, warnings: list[str], has_generators: bool) -> Iterator[Source]:
        self.converges(SOLVE)  # which numbers the nodes
        branches = map(self.branch, (f"vsource.{name}" for name in self.names("vsource")))
        running = [branch for branch in branches if branch.is_enabled and not branch.terminals[0].is_open]
        for source in running:
            if source is not running[0]:
                for other in running:
                    self.dss.Circuit.SetActiveElement(other.name)
                    (self.dss.CktElement.Close if other is source else self.dss.CktElement.Open)(1, 0)
            buses = self.fault_study(warnings if source is running[0] else [])
            # A generator feeds a fault only in the study, so a placed fault would leave it out.
            is_comparable = len(running) == 1 and not has_generators and self.names("load")
            yield Source(source.name, source.terminals[0].bus, buses, self.corrections(buses) if is_comparable else {})


def _read(path: Path) -> Network:
    engine, network = _Engine(), Network()
    script, dss = Script(engine), engine.dss
    for command in script.commands(path):
        try:
            if command.text == SOLVE:
                engine.load_flow()
            else:
                dss.Text.Command(command.text)
        except engine.error as error:
            message = f"OpenDSS refuses it: {' '.join(str(error.args[-1]).split())[:300]}"
            raise InputError(Problem(f"line {command.line}", message, file=command.file)) from None
    if not dss.Basic.NumCircuits():
        raise file_error(path, 'makes no circuit. Name the master file, which has "New Circuit"')
    network.name, network.frequency = dss.Circuit.Name(), float(dss.Solution.Frequency())
    network.places, network.says_geographic, network.skipped = script.places, script.says_geographic, +script.skipped
    network.warnings += script.doubts
    network.devices = engine.devices()
    engine.enable(list(network.devices), False)
    for name in engine.names("tcc_curve"):
        curve = engine.described(f"tcc_curve.{name}")
        network.curves[name] = list(zip(curve["c_array"] or (), curve["t_array"] or (), strict=False))
    if batteries := [f"storage.{name}" for name in engine.names("storage")]:
        engine.enable(batteries, False)  # the engine crashes on them in a fault study
        network.warnings.append(f"What {len(batteries):,} storage element(s) add to the fault currents is left out.")
    network.generators = sum(len(engine.names(kind)) for kind in _GENERATORS)
    try:
        network.sources = list(engine.sources(network.warnings, network.generators > 0))
    except engine.error as error:
        raise file_error(
            path, f"OpenDSS cannot make its fault study: {' '.join(str(error.args[-1]).split())}"
        ) from None
    kinds = ("line", "transformer", "autotrans", "reactor", "capacitor")
    network.branches = [engine.branch(f"{kind}.{name}") for kind in kinds for name in engine.names(kind)]
    return network


def _serve() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the engine prints on its own
        answer: Network | InputError
        try:
            answer = _read(pickle.load(sys.stdin.buffer))
        except InputError as error:
            answer = error
        pickle.dump(answer, answers)


if __name__ == "__main__":
    _serve()
