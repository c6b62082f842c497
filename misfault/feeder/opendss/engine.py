"""OpenDSS itself, as the rest of this package talks to it. It runs only in the process that `process.py` starts."""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from misfault.feeder.opendss.fault_levels import Joints
from misfault.feeder.opendss.script import quoted
from misfault.runtime.compiled import Complexes

OWN = "misfault_"  # begins the name of each element that is added to the user's circuit
FAULTS = tuple(f"fault.{OWN}{number}" for number in range(3))
BOLTED = 1e-4  # ohms, as by OpenDSS's default. With much less, a dead part of the feeder cannot be solved
NO_FAULT = 1e12
_EVERY_PROPERTY = 1


class Engine:
    def __init__(self) -> None:
        import opendssdirect

        self.dss: Any = opendssdirect.dss.NewContext()
        self.error: type[Exception] = opendssdirect.DSSException
        self.run = self.dss.Text.Command
        for allow in ("AllowChangeDir", "AllowDOScmd", "AllowEditor", "AllowForms"):
            getattr(self.dss.Basic, allow)(False)
        self.run("new circuit.names")
        executive = self.dss.Executive
        self.commands = [executive.Command(number + 1).casefold() for number in range(executive.NumCommands())]
        self.options = [executive.Option(number + 1).casefold() for number in range(executive.NumOptions())]
        self.classes = [kind.casefold() for kind in self.dss.Basic.Classes()]
        self._properties = {kind: self._ask_properties(kind) for kind in self.classes}
        self.run("clear")
        self.described = cache(self.describe)  # for what does not change, and many lines share
        self._fault: tuple[str, Joints] | None = None

    def _ask_properties(self, kind: str) -> list[str]:
        with suppress(self.error):  # it is made, though it lacks what it needs
            self.run(f"new {kind}.names")
        self.dss.Basic.SetActiveClass(kind)
        self.dss.ActiveClass.Name("names")
        return [name.casefold() for name in self.dss.Element.AllPropertyNames()]

    def properties(self, kind: str) -> list[str]:
        return self._properties[kind]

    def names(self, *kinds: str) -> list[str]:
        """Like "line.main", of every element of these kinds."""
        found = []
        for kind in kinds:
            self.dss.Basic.SetActiveClass(kind)
            found += [f"{kind}.{name}" for name in self.dss.ActiveClass.AllNames() if self.dss.ActiveClass.Count()]
        return found

    def in_service(self, *kinds: str) -> list[str]:
        return [name for name in self.names(*kinds) if self.element(name).Enabled()]

    def describe(self, element: str) -> dict[str, Any]:
        kind, _, name = element.partition(".")
        self.dss.Basic.SetActiveClass(kind)
        self.dss.ActiveClass.Name(name)
        return {key.casefold(): value for key, value in json.loads(self.dss.Element.ToJSON(_EVERY_PROPERTY)).items()}

    def element(self, name: str) -> Any:
        """The engine's view of it, which holds until another element is asked for."""
        self.dss.Circuit.SetActiveElement(name)
        return self.dss.CktElement

    def enable(self, elements: Iterable[str], enabled: bool) -> None:
        for name in elements:
            self.element(name).Enabled(enabled)

    def converges(self, *commands: str) -> bool:
        try:
            for command in commands:
                self.run(command)
        except self.error:
            return False
        return bool(self.dss.Solution.Converged())

    def place_fault(self, bus: str, joints: Joints, resistance: float) -> None:
        """In place of the one before. The resistance is that of each joint."""
        if self._fault != (bus, joints):
            for name, (start, end) in zip(FAULTS, (*joints, joints[0], joints[0]), strict=False):
                buses = f"bus1={quoted(f'{bus}.{start}')} bus2={quoted(f'{bus}.{end}')}"
                self.run(f"{'edit' if self._fault else 'new'} {name} phases=1 {buses} r={NO_FAULT} enabled=yes")
            self._fault = bus, joints
        for name in FAULTS[: len(joints)]:
            self.run(f"edit {name} r={resistance!r}")


def phasors(pairs: Any) -> Complexes:
    """The engine gives real and imaginary parts in turn."""
    return np.asarray(pairs, float).view(complex)
