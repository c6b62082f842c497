"""A relay's two faults, from what was typed or from a record."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from misfault import limits
from misfault.errors import Problem, refuse
from misfault.faults.fault import faulted_wires, listed
from misfault.faults.files.case_record import read_case_record
from misfault.feeder.locate.event import Event, recorded_event
from misfault.feeder.screen.spans import PHASE_NAMES
from misfault.feeder.table.columns import ROLES, Cell
from misfault.files.source import Source

_QUANTITIES = {
    "current": limits.CURRENT._replace(least=1),
    "duration": limits.DURATION,
    "reclose": limits.OPEN_TIME,
    "second_current": limits.CURRENT._replace(least=1),
}
_NEEDED = ("type", "current", "duration", "second_current")


def option_name(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def typed_values(texts: Mapping[str, str | None], frequency: float) -> dict[str, Any]:
    """Options as SI values."""
    values, problems = dict[str, Any](texts), []
    for key, quantity in _QUANTITIES.items():
        if text := texts[key]:
            cell = Cell(text.strip() or "?", "", frequency)
            try:
                values[key] = ROLES[key].read(cell) if key in ("duration", "reclose") else cell.value(quantity)
            except ValueError as error:
                problems.append(Problem(option_name(key), str(error), f'"{text}"'))
    refuse(problems)
    return values | {"channels": texts["channels"] and texts["channels"].replace(";", ",").split(",")}


def _plain_type(text: str) -> str:
    """Like "a-b-g", if it is between the usual phases. A table may have other wires."""
    try:
        wires, grounded = faulted_wires(text, (*PHASE_NAMES, "n"))
    except ValueError:
        return text.strip().casefold()
    phases = [PHASE_NAMES[wire] for wire in wires if wire < len(PHASE_NAMES)]
    return "-".join(phases + ["g"] * (grounded or len(phases) < len(wires)))


def _problems(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if missing := [key for key in _NEEDED if not values.get(key)]:
        yield from ((key, "is missing. Give both faults, or a record that holds them") for key in missing)
    for key in (key for key in ("channels", "ct_ratio") if values.get(key)):
        yield key, "goes with a record"
    for key, quantity in _QUANTITIES.items():
        for value in listed(values.get(key) or ()):
            yield from ((key, problem.message) for problem in quantity.problems(key, value))
    shots, pauses = len(listed(values.get("duration"))), len(listed(values.get("reclose") or ()))
    if shots not in (1, pauses + 1) or pauses >= limits.MOST_SHOTS:
        yield "reclose", f"must give one open time after each shot but the last, for at most {limits.MOST_SHOTS} shots"


def _second_fault(values: Mapping[str, Any]) -> tuple[Any, str | None]:
    return values.get("second_current"), _plain_type(values["second_type"]) if values.get("second_type") else None


def _recorded(values: Mapping[str, Any], record: Path, frequency: float, are_options: bool) -> Event:
    name = option_name if are_options else str
    typed = (key for key in ("type", "current", "duration", "reclose") if values.get(key))
    refuse(Problem(name(key), "cannot be given with a record, which holds the first fault") for key in typed)
    document = {"record": str(record), **({"ct_ratio": values["ct_ratio"]} if values.get("ct_ratio") else {})}
    if channels := values.get("channels"):
        refuse([Problem(name("channels"), 'must name three, like "IA,IB,IC"')] * (len(channels) != len(PHASE_NAMES)))
        document["channels"] = dict(zip(PHASE_NAMES, map(str.strip, channels), strict=True))
    top = Source({"frequency": f"{frequency:.4f} Hz", **document}).top()
    read = read_case_record(top, PHASE_NAMES)

    def reworded(text: str) -> str:
        return text.replace('{ a = "IA", b = "IB" }', '"IA,IB,IC"').replace("fault.ct_ratio", name("ct_ratio"))

    refuse(Problem(name(one.key.partition(".")[0]), reworded(one.message), one.value) for one in top.reader.problems)
    assert read
    event = recorded_event(read, frequency, *_second_fault(values))
    return event._replace(notes=tuple(map(reworded, event.notes)))


def read_event(values: Mapping[str, Any], record: Path | None, frequency: float, are_options: bool) -> Event:
    problems = (one for one in _problems(values) if not record or (one[0] == "second_current" and values.get(one[0])))
    refuse(Problem(option_name(key) if are_options else key, message) for key, message in problems)
    if record:
        return _recorded(values, record, frequency, are_options)
    pauses, durations = listed(values.get("reclose") or ()), listed(values["duration"])
    times = durations * (len(pauses) + 1 if len(durations) == 1 else 1), pauses
    return Event(_plain_type(values["type"]), values["current"], *times, *_second_fault(values))
