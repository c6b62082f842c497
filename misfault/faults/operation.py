"""A line in service: its voltage, and the load current in each phase."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from misfault import limits
from misfault.errors import Problem
from misfault.faults.fault import NEUTRAL_NAMES, Fault, Shot, faulted_wires, wire_named


@dataclass(frozen=True, kw_only=True)
class Operation:
    """The steady state before the fault.

    Attributes:
        voltage: Rms volts between phases.
        current: Rms amperes in each phase.
        power_factor: Lagging; a negative one leads.
        circuits: Each circuit's wires in phase order, like "a-b-c". By default, all but the neutral in threes.
    """

    voltage: float
    current: float = 0.0
    power_factor: float = 1.0
    circuits: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "circuits", (self.circuits,) if isinstance(self.circuits, str) else tuple(self.circuits)
        )


def neutral_index(fault: Fault, names: tuple[str, ...]) -> int | None:
    candidates = (wire_named(name, names) for name in ((fault.neutral,) if fault.neutral else NEUTRAL_NAMES))
    return next((index for index in candidates if index is not None), None)


def circuits(operation: Operation, fault: Fault, names: tuple[str, ...]) -> list[tuple[int, ...]]:
    """Each circuit's wires. The ValueError of a name that is not a wire's says so."""
    if operation.circuits:
        named = (wire_named(text, names) for text in operation.circuits)
        return [
            faulted_wires(text, names)[0] if index is None else (index,)
            for text, index in zip(operation.circuits, named, strict=True)
        ]
    phases = [index for index in range(len(names)) if index != neutral_index(fault, names)]
    if all(names[index][0].casefold() in "abc" and names[index][1:].isdigit() for index in phases):
        phases.sort(key=lambda index: int(names[index][1:]))  # a1, a2, b1, … belong to circuits 1 and 2
    groups = (phases[first : first + 3] for first in range(0, len(phases), 3))
    return [tuple(sorted(group, key=lambda index: names[index].casefold())) for group in groups]


def phasors(operation: Operation, fault: Fault, names: tuple[str, ...]) -> tuple[list[complex], list[complex]]:
    """Each wire's voltage to ground and load current. The neutral carries whatever the phases leave over."""
    voltages, currents = [0j] * len(names), [0j] * len(names)
    lag = math.copysign(math.acos(abs(operation.power_factor)), operation.power_factor)
    for circuit in circuits(operation, fault, names):
        for place, index in enumerate(circuit):
            voltages[index] = cmath.rect(operation.voltage / math.sqrt(3), -place * math.tau / 3)
            currents[index] = cmath.rect(operation.current, -place * math.tau / 3 - lag)
    if (neutral := neutral_index(fault, names)) is not None and not voltages[neutral] and abs(sum(currents)) > 1e-6:
        currents[neutral] = -sum(currents)
    return voltages, currents


def load_during_fault(
    operation: Operation, fault: Fault, names: tuple[str, ...], shots: Sequence[Shot]
) -> list[complex]:
    """The load current of each unfaulted phase, at the angle that it has when a shot starts."""
    voltages, currents = phasors(replace(operation, voltage=1.0), fault, names)
    driving = 1 + 0j  # phasors are measured from the first phase's voltage
    faulted = {index for index in range(len(names)) if any(shot.phasors[index] for shot in shots)}
    if fault.type is not None:
        wires, grounded = faulted_wires(fault.type, names)
        between = voltages[wires[0]] - voltages[wires[1]] if len(wires) == 2 and not grounded else 0j
        driving, faulted = between or voltages[wires[0]] or driving, faulted | set(wires)
    turn = cmath.rect(1, fault.inception_angle - cmath.phase(driving))
    return [
        turn * current if voltages[index] and index not in faulted else 0j for index, current in enumerate(currents)
    ]


def operation_problems(operation: Operation, fault: Fault, names: tuple[str, ...]) -> Iterator[Problem]:
    yield from limits.VOLTAGE.problems("operation.voltage", operation.voltage)
    yield from limits.LOAD_CURRENT.problems("operation.current", operation.current)
    yield from limits.POWER_FACTOR.problems("operation.power_factor", operation.power_factor)
    try:
        found = circuits(operation, fault, names)
    except ValueError as error:
        yield Problem("operation.circuits", str(error))
        return
    members = [index for circuit in found for index in circuit]
    if max(map(len, found), default=0) > 3 or len(set(members)) < len(members):
        yield Problem("operation.circuits", "may give each circuit up to three wires, and each wire one circuit")
    elif not operation.circuits and len(members) > 3 and len(members) % 3:
        yield Problem(
            "operation.circuits",
            'is needed, since the wires do not fall into threes. Give it like ["a-b-c"]; the others are earthed',
        )
