"""A fault as the currents that it draws, so that OpenDSS need not build and factor its matrix again for each one.

These are the steps of OpenDSS's own load flow. After each, the fault's currents follow from the voltages and from the
impedances that it sees, and their drops are taken off every node. So the steps are those with a fault element in place.
"""

from typing import Any

import numpy as np

from misfault.feeder.opendss.engine import Engine
from misfault.feeder.opendss.fault_levels import Joints
from misfault.runtime.compiled import Complexes


class Nodes:
    """The numbers of a solved circuit's nodes. They hold until an element is connected anew."""

    def __init__(self, engine: Engine) -> None:
        names = engine.dss.Circuit.YNodeOrder()
        self.numbers, self.count = {name.casefold(): number for number, name in enumerate(names, start=1)}, len(names)

    def of(self, bus: str, node: int) -> int:
        return self.numbers[f"{bus}.{node}".casefold()] if node else 0


class DrawnFault:
    """It holds as long as the circuit, which must have been solved, is not changed."""

    def __init__(self, engine: Engine, nodes: Nodes, bus: str, joints: Joints) -> None:
        self.matrix = matrix = engine.dss.YMatrix

        def view(pointer: Any) -> Complexes:
            return np.frombuffer(engine.dss.dss_ffi.buffer(pointer, 16 * (nodes.count + 1)), complex)

        self.voltages, injected = view(matrix.VVector()), view(matrix.IVector())
        self.starts, self.ends = ([nodes.of(bus, node) for node in side] for side in zip(*joints, strict=True))
        self.drops, before = np.empty((len(joints), nodes.count + 1), complex), self.voltages.copy()
        for drops, start, end in zip(self.drops, self.starts, self.ends, strict=True):
            injected[:] = 0
            injected[start], injected[end] = 1, -1
            matrix.SolveSystem()
            drops[:] = self.voltages
        self.voltages[:] = before
        self.impedances = (self.drops[:, self.starts] - self.drops[:, self.ends]).T
        self.currents = np.zeros(len(joints), complex)

    def _admittances(self, resistance: float) -> Complexes:
        return np.asarray(np.linalg.inv(self.impedances + resistance * np.eye(len(self.currents))))

    def would_draw(self, resistance: float) -> float:
        """Amperes, at the voltages that the circuit now has."""
        return float(
            np.abs(self._admittances(resistance) @ (self.voltages[self.starts] - self.voltages[self.ends])).max()
        )

    def converges(self, resistance: float, most_steps: int) -> bool:
        """With this resistance in each joint. It leaves the circuit's voltages and its own `currents` set."""
        matrix, voltages = self.matrix, self.voltages
        admittances = self._admittances(resistance)
        for step in range(most_steps):
            matrix.ZeroInjCurr()
            matrix.GetSourceInjCurrents()
            matrix.GetPCInjCurr()
            matrix.SolveSystem()
            self.currents = admittances @ (voltages[self.starts] - voltages[self.ends])
            voltages -= self.currents @ self.drops
            if matrix.CheckConvergence() and step:
                return True
        return False
