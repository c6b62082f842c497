"""What only the flexible model can hold: spacers, yielding supports, and spans hung from suspension insulators."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from misfault import limits
from misfault.errors import Problem
from misfault.faults.fault import faulted_wires, listed
from misfault.units import UnitSystem, show

MOST_SPANS = 10
MOST_SPACERS = 60
_LEAST_ROOM = 0.01  # of a span, between spacers and poles: a shorter element would make every step shorter


@dataclass(frozen=True, kw_only=True)
class Spacer:
    """An interphase spacer: a stiff rod, pinned at its ends, as long as the wires are apart there at rest.

    Attributes:
        wires: The wires that it joins, like "a-b". "a-b-c" is one rod from a to b and another from b to c.
        position: Metres from the start pole. Or give `fraction`.
        fraction: Its share of the span's length, which follows when that varies. By default, mid-span.
        mass: Kilograms, of each rod with its clamps.
    """

    wires: str
    position: float | None = None
    fraction: float = 0.5
    mass: float = 2.0


@dataclass(frozen=True, kw_only=True)
class Supports:
    """Supports at both ends that give along the line. Each wire has its own.

    Attributes:
        stiffness: Newtons per metre.
        mass: Kilograms that move with each.
    """

    stiffness: float
    mass: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Suspension:
    """Further spans beyond the end pole, with the wires hung from insulators at each pole between.

    They have the end pole's layout, the first span's horizontal tensions and its slope, and end at a fixed support.

    Attributes:
        spans: Their lengths in metres.
        insulator_length: Metres, from its pivot down to the wire.
        insulator_mass: Kilograms.
    """

    spans: Sequence[float]
    insulator_length: float
    insulator_mass: float = 2.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "spans", listed(self.spans))


def span_lengths(length: float, suspension: Suspension | None) -> list[float]:
    return [length, *(suspension.spans if suspension else ())]


def spacer_position(spacer: Spacer, length: float) -> float:
    return round(spacer.fraction * length if spacer.position is None else spacer.position, 4)


def spacer_pairs(spacer: Spacer, names: tuple[str, ...]) -> list[tuple[int, int]]:
    """The wires at the two ends of each rod. The ValueError of a wrong name says so."""
    wires, grounded = faulted_wires(spacer.wires, names)
    if grounded:
        raise ValueError('must join wires, and not "g"')
    return list(pairwise(wires))


def hardware_problems(
    length: float,
    names: tuple[str, ...],
    spacers: Sequence[Spacer],
    supports: Supports | None,
    suspension: Suspension | None,
    system: UnitSystem,
) -> list[Problem]:
    values = (
        [
            ("supports.stiffness", limits.SUPPORT_STIFFNESS, supports.stiffness),
            ("supports.mass", limits.LUMPED_MASS, supports.mass),
        ]
        if supports
        else []
    )
    if suspension:
        values += [("suspension.spans", limits.SPAN_LENGTH, span) for span in suspension.spans]
        values += [("suspension.insulator_length", limits.INSULATOR_LENGTH, suspension.insulator_length)]
        values += [("suspension.insulator_mass", limits.LUMPED_MASS, suspension.insulator_mass)]
    for number, spacer in enumerate(spacers, start=1):
        place = (
            (limits.SHARE, spacer.fraction) if spacer.position is None else (limits.SPACER_POSITION, spacer.position)
        )
        values += [(f"spacers.{number}.position", *place), (f"spacers.{number}.mass", limits.LUMPED_MASS, spacer.mass)]
    found = [problem for key, quantity, value in values for problem in quantity.problems(key, value, system)]
    if suspension and not 1 <= len(suspension.spans) < MOST_SPANS:
        found.append(Problem("suspension.spans", f"must list from 1 to {MOST_SPANS - 1} further spans"))
    if len(spacers) > MOST_SPACERS:
        found.append(Problem("spacers", f"there are {len(spacers)}, and the limit is {MOST_SPACERS}"))
    return found or list(_spacer_problems(span_lengths(length, suspension), names, spacers, system))


def _spacer_problems(
    lengths: list[float], names: tuple[str, ...], spacers: Sequence[Spacer], system: UnitSystem
) -> Iterator[Problem]:
    poles, room = list(accumulate(lengths, initial=0.0)), _LEAST_ROOM * min(lengths)
    rods: set[tuple[float, ...]] = set()
    places = [spacer_position(spacer, lengths[0]) for spacer in spacers]
    for number, (spacer, place) in enumerate(zip(spacers, places, strict=True), start=1):
        key, shown = f"spacers.{number}", show(place, "length", system)
        try:
            own = {(place, *sorted(pair)) for pair in spacer_pairs(spacer, names)}
        except ValueError as error:
            yield Problem(f"{key}.wires", str(error), f'"{spacer.wires}"')
            continue
        if place > poles[-1] or min(abs(place - pole) for pole in poles) < room:
            yield Problem(
                f"{key}.position",
                f"must be within a span, and {show(room, 'length', system)} or more from a pole",
                shown,
            )
        elif own & rods:
            yield Problem(key, "joins the same wires at the same place as another. Remove one")
        elif any(0 < abs(place - other) < room for other in places[: number - 1]):
            yield Problem(
                f"{key}.position", f"must be another spacer's, or {show(room, 'length', system)} or more from it", shown
            )
        rods |= own
