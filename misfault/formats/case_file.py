"""The swing case file: TOML in, a checked `Case` out."""

import cmath
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from misfault import limits
from misfault.errors import InputError, Problem, refuse
from misfault.faults.fault import Fault, fault_problems
from misfault.formats.case_wires import read_wires
from misfault.formats.toml_table import Reader, Table, look_up, read_toml, written
from misfault.swing.case import Case, Model, Simulation, Weather, name_problems
from misfault.swing.rest import at_rest


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file.

    Raises:
        InputError: With every problem found, each naming the file, the key, the value and the remedy.
    """
    document = read_toml(Path(path))
    return checked_case(document, os.fspath(path))


def checked_case(document: dict[str, Any], file: str) -> Case:
    """The case of a document, refused if its span could not stand."""
    try:
        case = case_from_document(document, Path(file).stem)
        at_rest(case)
    except InputError as error:
        raise InputError(*(_as_written(problem, document) for problem in error.problems)).in_file(file) from None
    return case


def _as_written(problem: Problem, document: dict[str, Any]) -> Problem:
    """A problem with a wire's sag or tension, pointed at the line that gives it."""
    last = problem.key.rpartition(".")[2]
    if problem.key.startswith("wires.") and last in ("sag", "tension"):
        for key in (problem.key, f"span.{last}"):
            if (value := look_up(document, key.split("."))) is not None:
                return replace(problem, key=key, value=written(value))
    return problem


def given(**values: Any) -> dict[str, Any]:
    """The values that are not None, so that the others take their defaults."""
    return {name: value for name, value in values.items() if value is not None}


def case_from_document(document: dict[str, Any], default_title: str = "") -> Case:
    reader = Reader()
    top = Table(document, "", reader)
    if not document:
        refuse([Problem("", "is empty. `misfault new` writes a case to start from")])
    if not top.check_format():
        refuse(reader.problems)
    title = top.text("title") or default_title
    reader.frequency = top.quantity("frequency", limits.FREQUENCY) or reader.frequency
    span = top.table("span")
    length = span.quantity("length", limits.SPAN_LENGTH, required=True)
    options = given(
        rise=span.quantity("rise", limits.RISE), sag_temperature=span.quantity("sag_temperature", limits.TEMPERATURE)
    )
    names, wires = read_wires(top, span)
    fault = _read_fault(top.table("fault"))
    weather = _read_weather(top.table("weather"))
    simulation = _read_simulation(top.table("simulation"))
    problems = [*reader.problems, *reader.unknown_keys()]
    if length is None or wires is None:
        raise InputError(*problems, *_further(problems, _name_and_fault_problems(names, fault)))
    try:
        case = Case(
            length=length,
            wires=wires,
            fault=fault,
            frequency=reader.frequency,
            weather=weather if "weather" in top else None,
            simulation=simulation,
            title=title,
            units=reader.systems["span.length"],
            **options,
        )
        if problems:
            at_rest(case)  # so that wires that touch are reported along with the rest
    except InputError as error:
        problems += _further(problems, iter(error.problems))
    refuse(problems)
    return case


def _name_and_fault_problems(names: tuple[str, ...] | None, fault: Fault) -> Iterator[Problem]:
    if names is not None:
        yield from list(name_problems(names)) or fault_problems(fault, names)


def _further(known: list[Problem], found: Iterator[Problem]) -> list[Problem]:
    """The problems that do not merely follow from a value that could not be read."""
    keys = {problem.key.casefold() for problem in known}
    if "fault.duration" in keys:
        keys |= {"fault.reclose", "fault.current"}
    if any(key.startswith("fault.phasors") for key in keys):
        keys.add("fault.phasors")
    return [problem for problem in found if problem.key.casefold() not in keys]


def _one_or_all(values: tuple[Any, ...] | None) -> Any:
    return values[0] if values and len(values) == 1 else values


def _read_fault(table: Table) -> Fault:
    phasors = table.table("phasors")
    durations = table.quantities("duration", limits.DURATION, required=True)
    fault = Fault(
        duration=1.0 if durations is None else _one_or_all(durations),  # a stand-in lets the other checks go on
        **given(
            type=table.text("type"),
            current=_one_or_all(table.quantities("current", limits.CURRENT)),
            reclose=table.quantities("reclose", limits.DURATION),
            x_over_r=table.quantity("x_over_r", limits.X_OVER_R),
            inception_angle=table.quantity("inception_angle", limits.ANGLE),
            neutral=table.text("neutral"),
            neutral_share=table.quantity("neutral_share", limits.SHARE),
            z0_over_z1=table.quantity("z0_over_z1", limits.Z0_OVER_Z1),
        ),
    )
    if "phasors" not in table:
        return fault
    return replace(fault, phasors=given(**{name: _read_phasor(phasors.table(name)) for name in phasors.names()}))


def _read_phasor(table: Table) -> tuple[complex, ...] | None:
    currents = table.quantities("current", limits.CURRENT, required=True)
    angle = table.quantity("angle", limits.ANGLE, required=True)
    return None if currents is None or angle is None else tuple(cmath.rect(current, angle) for current in currents)


def _read_weather(table: Table) -> Weather:
    return Weather(
        **given(
            wind=table.quantity("wind", limits.WIND),
            drag_coefficient=table.quantity("drag_coefficient", limits.DRAG_COEFFICIENT),
            air_density=table.quantity("air_density", limits.AIR_DENSITY),
            temperature=table.quantity("temperature", limits.TEMPERATURE),
        )
    )


def _read_simulation(table: Table) -> Simulation:
    return Simulation(
        **given(
            model=table.choice("model", get_args(Model)),
            duration=table.quantity("duration", limits.DURATION),
            stop_at_contact=table.flag("stop_at_contact"),
            flashover_gap=table.quantity("flashover_gap", limits.FLASHOVER_GAP),
        )
    )
