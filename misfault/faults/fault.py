"""A fault: which wires carry what current, and when."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from misfault import limits
from misfault.errors import Problem, suggestion
from misfault.faults.record import Record

GROUND = "g"
NEUTRAL_NAMES = ("n", "neutral")


class Shot(NamedTuple):
    """One spell of current. Each phasor is a wire's rms current, at the angle α that it has when the shot starts."""

    start: float
    end: float
    phasors: tuple[complex, ...]


@dataclass(frozen=True, kw_only=True)
class Fault:
    """A fault beyond the span, in SI units. Give `type` and `current`, or `phasors`, or a `record`.

    Attributes:
        type: Wire names joined by "-", with "g" for the ground: "a-b", "a-b-c", "a-g", "a-b-g".
        current: Symmetrical rms amperes in each faulted wire: one value, or one for each shot.
        phasors: Complex rms amperes by wire name, at their angle to the driving voltage: one, or one for each shot.
        duration: Seconds: one value, or one for each shot. None if the case has `protection`.
        reclose: Seconds open after each shot but the last.
        x_over_r: Sets how slowly the DC offset dies away; 0 is no offset.
        inception_angle: Radians of the driving voltage, a sine, at the start of each shot.
        neutral: The wire in which a ground fault returns. By default the one named "n" or "neutral".
        neutral_share: The share of the ground current that returns in it. If not given, all, with a warning.
        z0_over_z1: Sets the angle between the two currents of a double line-to-ground fault: 120° at 1, 152° at 3.
        record: Sampled currents, which also give the timing. A neutral without any takes `neutral_share` of their sum.
    """

    type: str | None = None
    current: float | Sequence[float] | None = None
    phasors: Mapping[str, complex | Sequence[complex]] | None = field(default=None, hash=False)
    duration: float | Sequence[float] | None = None
    reclose: Sequence[float] = ()
    x_over_r: float = 0.0
    inception_angle: float = 0.0
    neutral: str | None = None
    neutral_share: float | None = None
    z0_over_z1: float = 3.0
    record: Record | None = None

    def __post_init__(self) -> None:
        # Copies, so that the caller's lists cannot change a case that has been checked.
        for name in ("current", "duration"):
            if _is_list(getattr(self, name)):
                object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "reclose", listed(self.reclose))
        if self.phasors is not None:
            object.__setattr__(self, "phasors", {name: listed(value) for name, value in self.phasors.items()})


def _is_list(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def listed(value: Any) -> tuple[Any, ...]:
    """One value or several, as a tuple."""
    return tuple(value) if _is_list(value) else (value,)


@lru_cache(maxsize=256)
def faulted_wires(fault_type: str, names: tuple[str, ...]) -> tuple[tuple[int, ...], bool]:
    """The indices of the wires that a type names, in its order, and whether it reaches the ground."""
    indices = {_folded(name): index for index, name in enumerate(names)} | {GROUND: -1}
    text = _folded(fault_type)
    if "-" not in text and text not in indices and all(letter in indices for letter in text):
        text = "-".join(text)  # "abc", "ag"
    pieces = text.split("-")
    found: list[int] = []
    while pieces:
        # The longest name first, since a name may hold a "-" of its own.
        count = next((count for count in range(len(pieces), 0, -1) if "-".join(pieces[:count]) in indices), 0)
        if not count:
            example = "-".join(names[:2])
            raise ValueError(
                f'there is no wire "{pieces[0]}".{suggestion(pieces[0], names)} '
                f'Join the names of wires ({", ".join(names)}) or "g" with "-", like "{example}"'
            )
        found.append(indices["-".join(pieces[:count])])
        pieces = pieces[count:]
    if len(set(found)) < len(found):
        raise ValueError("names a wire twice")
    if len(found) < 2:
        raise ValueError(f'needs two or more wires, or a wire and the ground, like "{names[0]}-g"')
    return tuple(index for index in found if index >= 0), -1 in found


@lru_cache(maxsize=1024)
def _folded(text: str) -> str:
    return re.sub(r"\s*[-–—−‑]\s*", "-", text.strip().casefold())


@lru_cache(maxsize=1024)
def wire_named(name: str, names: tuple[str, ...]) -> int | None:
    return next((index for index, other in enumerate(names) if _folded(other) == _folded(name)), None)


def names_the_neutral(fault: Fault, names: tuple[str, ...]) -> bool:
    """Whether a type like "a-b-n" counts the neutral as one of three or more phases."""
    faulted = faulted_wires(fault.type, names)[0] if fault.type else ()
    return len(faulted) > 2 and any(
        wire_named(name, names) in faulted for name in (fault.neutral or "", *NEUTRAL_NAMES)
    )


def neutral_wire(fault: Fault, names: tuple[str, ...]) -> int | None:
    """The index of the wire in which this fault's ground current returns, if there is such a current and wire."""
    faulted: Sequence[int | None]
    if fault.record is not None:
        faulted = [wire_named(name, names) for name in fault.record.currents]
    elif fault.type is None:
        return None
    else:
        faulted, grounded = faulted_wires(fault.type, names)
        if not grounded or len(faulted) > 2:
            return None
    candidates = (wire_named(name, names) for name in ((fault.neutral,) if fault.neutral else NEUTRAL_NAMES))
    return next((index for index in candidates if index is not None and index not in faulted), None)


def _unit_phasors(fault: Fault, fault_type: str, names: tuple[str, ...]) -> list[complex]:
    faulted, grounded = faulted_wires(fault_type, names)
    lag = 2 * math.pi / len(faulted)
    if grounded and len(faulted) == 2:  # from the sequence networks in parallel, with Z2 = Z1 and Z0 in phase with it
        lag = math.pi - 2 * math.atan2(math.sqrt(3) / 2, fault.z0_over_z1 + 0.5)
    first = fault.inception_angle - math.atan(fault.x_over_r)
    phasors = [0j] * len(names)
    for place, index in enumerate(faulted):
        phasors[index] = cmath.rect(1.0, first - place * lag)
    if grounded and (neutral := neutral_wire(fault, names)) is not None:
        phasors[neutral] = -sum(phasors) * (1.0 if fault.neutral_share is None else fault.neutral_share)
    return phasors


def largest_currents(fault: Fault, count: int) -> list[float]:
    """The largest rms current in a faulted wire, in each of `count` shots."""
    by_wire = [listed(value) for value in (fault.phasors.values() if fault.phasors else [fault.current])]
    return [max(abs(values[min(shot, len(values) - 1)]) for values in by_wire) for shot in range(count)]


def with_current(fault: Fault, current: float) -> Fault:
    """The fault with all its currents in proportion, the largest being `current`."""
    largest = max(largest_currents(fault, limits.MOST_SHOTS))
    if fault.phasors is None:
        return replace(
            fault, current=[current * (value / largest if largest else 1) for value in listed(fault.current)]
        )
    scale = current / largest if largest else 0.0
    return replace(
        fault, phasors={name: [scale * value for value in listed(values)] for name, values in fault.phasors.items()}
    )


def shots(fault: Fault, names: tuple[str, ...]) -> list[Shot]:
    """The shots of a fault that has no problems, with a phasor for each of the wires named."""
    durations = listed(fault.duration)

    def for_each_shot(value: object) -> tuple[Any, ...]:
        values = listed(value)
        return values if len(values) > 1 else values * len(durations)

    if fault.type is not None:
        unit = _unit_phasors(fault, fault.type, names)
        phasors = [tuple(current * phasor for phasor in unit) for current in for_each_shot(fault.current)]
    else:
        turn = cmath.rect(1.0, fault.inception_angle)
        given = {wire_named(name, names): value for name, value in (fault.phasors or {}).items()}
        by_wire = [for_each_shot(given.get(index, 0j)) for index in range(len(names))]
        phasors = [tuple(turn * phasor for phasor in shot) for shot in zip(*by_wire, strict=True)]
    found, start = [], 0.0
    for duration, pause, currents in zip(durations, (*fault.reclose, 0.0), phasors, strict=True):
        found.append(Shot(start, start + duration, currents))
        start += duration + pause
    return found


def fault_problems(fault: Fault, names: tuple[str, ...], device_shots: int | None = None) -> Iterator[Problem]:
    """Everything wrong with this fault on wires of these names. `device_shots` is given if a device times it."""
    if fault.record is not None:
        yield from _record_problems(fault, fault.record, names, device_shots is not None)
        return
    count = device_shots or len(listed(fault.duration))
    for key, quantity, values in (
        ("duration", limits.DURATION, () if fault.duration is None else listed(fault.duration)),
        ("reclose", limits.OPEN_TIME, fault.reclose),
        ("current", limits.CURRENT, () if fault.current is None else listed(fault.current)),
        ("x_over_r", limits.X_OVER_R, (fault.x_over_r,)),
        ("inception_angle", limits.ANGLE, (fault.inception_angle,)),
        ("neutral_share", limits.SHARE, () if fault.neutral_share is None else (fault.neutral_share,)),
        ("z0_over_z1", limits.Z0_OVER_Z1, (fault.z0_over_z1,)),
    ):
        for value in values:
            yield from quantity.problems(f"fault.{key}", value)
    if device_shots:
        if fault.duration is not None:
            yield Problem("fault.duration", "cannot be given with [protection], which times each shot. Remove one")
        if fault.reclose:
            yield Problem("fault.reclose", "belongs under [protection] when there is one. Move it there")
    elif fault.duration is None:
        yield Problem("fault.duration", f"is missing. Give it like {limits.DURATION.example}, or add [protection]")
    elif not 1 <= count <= limits.MOST_SHOTS:
        yield Problem("fault.duration", f"lists {count} shots; give from 1 to {limits.MOST_SHOTS}")
    elif len(fault.reclose) != count - 1:
        yield Problem(
            "fault.reclose",
            f"lists {len(fault.reclose)} open time(s) for {count} shot(s). Give a duration for each shot and an open "
            'time after each but the last, like duration = ["4 cycles", "12 cycles"] and reclose = ["2 s"]',
        )
    if fault.phasors is None:
        yield from _type_problems(fault, names, count)
    else:
        yield from _phasor_problems(fault, fault.phasors, names, count)


def _record_problems(fault: Fault, record: Record, names: tuple[str, ...], has_device: bool) -> Iterator[Problem]:
    if not isinstance(record, Record):
        yield Problem("fault.record", "must be a misfault.Record", repr(record)[:60])
        return
    for key, unset in vars(Fault()).items():
        if key not in ("record", "neutral", "neutral_share") and getattr(fault, key) != unset:
            yield Problem(f"fault.{key}", "cannot be given with fault.record, which sets every current. Remove one")
    if has_device:
        yield Problem("protection", "cannot be given with fault.record, which times each shot. Remove one")
    for name in (*record.currents, *([fault.neutral] if fault.neutral else [])):
        if wire_named(name, names) is None:
            yield _no_such_wire("fault.neutral" if name == fault.neutral else f"fault.channels.{name}", name, names)
    if fault.neutral_share is not None:
        yield from limits.SHARE.problems("fault.neutral_share", fault.neutral_share)
        if fault.neutral_share and neutral_wire(fault, names) is None:
            yield Problem("fault.neutral_share", "needs a neutral that has no channel of its own. Remove one")


def _count_problems(key: str, value: object, count: int) -> Iterator[Problem]:
    if len(listed(value)) not in (1, count):
        yield Problem(key, f"lists {len(listed(value))} currents for {count} shot(s). Give one, or one for each shot")


def _no_such_wire(key: str, name: str, names: tuple[str, ...]) -> Problem:
    return Problem(key, f'there is no wire "{name}".{suggestion(name, names)} The wires are {", ".join(names)}')


def _type_problems(fault: Fault, names: tuple[str, ...], count: int) -> Iterator[Problem]:
    if fault.current is None:
        yield Problem("fault.current", f"is missing. Give it like {limits.CURRENT.example}")
    else:
        yield from _count_problems("fault.current", fault.current, count)
    if fault.neutral is not None and wire_named(fault.neutral, names) is None:
        yield _no_such_wire("fault.neutral", fault.neutral, names)
    if not isinstance(fault.type, str):
        yield Problem("fault.type", f'is missing. Name the faulted wires, like "{"-".join(names[:2])}"')
        return
    try:
        faulted, grounded = faulted_wires(fault.type, names)
    except ValueError as error:
        yield Problem("fault.type", str(error), f'"{fault.type}"')
        return
    if fault.neutral_share and grounded and len(faulted) <= 2 and neutral_wire(fault, names) is None:
        yield Problem(
            "fault.neutral_share",
            'there is no neutral to carry it. Add a wire named "n", or name an unfaulted wire in fault.neutral',
        )


def _phasor_problems(
    fault: Fault, phasors: Mapping[str, object], names: tuple[str, ...], count: int
) -> Iterator[Problem]:
    for key in ("type", "current", "neutral", "neutral_share"):
        if getattr(fault, key) is not None:
            yield Problem(f"fault.{key}", "cannot be given with fault.phasors, which sets every current. Remove one")
    if not phasors:
        yield Problem("fault.phasors", 'is empty. Give each wire like a = { current = "4 kA", angle = "-70 deg" }')
    if len({_folded(name) for name in phasors}) < len(phasors):
        yield Problem("fault.phasors", "names a wire twice")
    for name, value in phasors.items():
        key = f"fault.phasors.{name}"
        if wire_named(name, names) is None:
            yield _no_such_wire(key, name, names)
        yield from _count_problems(key, value, count)
        for phasor in listed(value):
            yield from limits.CURRENT.problems(
                key, abs(phasor) if isinstance(phasor, complex | float | int) else phasor
            )
