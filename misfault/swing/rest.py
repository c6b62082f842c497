"""The span before the fault: how each wire hangs, how far apart they are, and whether that is possible."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from misfault import limits
from misfault.errors import InputError, Problem, refuse
from misfault.line.catenary import MOST_BEND
from misfault.runtime.compiled import Floats, Records, kernel
from misfault.swing.body import BODY, GIVEN_FIELDS, hang
from misfault.swing.case import Case, Weather, Wire, shots_of
from misfault.swing.distance import least_distance
from misfault.swing.stringing import by_tension
from misfault.units import GRAVITY, show

PERIODS_AFTER_LAST_SHOT = 3


@dataclass(frozen=True)
class Rest:
    """The wires at rest. The arrays have a value for each pair.

    A run lasts until `run_time`. It then rings down, at most until `last_time`, for a proof that every pair keeps
    `wanted_margin` beyond contact.
    """

    wires: Records
    distances: Floats
    contact_distances: Floats
    longest_period: float
    run_time: float
    last_time: float
    following: tuple[Records, ...] = ()  # the wires of each further span
    wanted_margin: float = 0.0
    finest_mesh: float = math.inf  # elements in a span


@kernel
def _hang_all(wires: Records, rise: float, flashover_gap: float, distances: Floats, contact_distances: Floats) -> None:
    for index in range(len(wires)):
        hang(wires[index], rise)
    pair = 0
    for first in range(len(wires)):
        for second in range(first + 1, len(wires)):
            one, other = wires[first], wires[second]
            distances[pair] = least_distance(one, one.rest_angle, other, other.rest_angle)[0]
            contact_distances[pair] = one.radius + other.radius + flashover_gap
            pair += 1


def _drag(weather: Weather, diameter: float) -> float:
    """Newtons per metre, at one metre a second."""
    return 0.5 * weather.air_density * weather.drag_coefficient * diameter


def ring_down_drags(case: Case) -> list[float]:
    """Real wires hang in air, so those of a case without any ring down in still air."""
    return [_drag(case.weather or Weather(), wire.conductor.diameter) for wire in case.wires]


def _given(case: Case, wire: Wire) -> tuple[float, ...]:
    """The wire's GIVEN_FIELDS."""
    (start_offset, start_height), (end_offset, end_height) = wire.start, wire.end
    conductor, weather = wire.conductor, case.weather
    strain = 0.0
    if weather and weather.temperature is not None and case.sag_temperature is not None:
        strain = (conductor.thermal_expansion or 0.0) * (weather.temperature - case.sag_temperature)
    drag = _drag(weather, conductor.diameter) if weather else 0.0
    return (
        *(0.0, start_offset, start_height),
        *(case.length, end_offset - start_offset, case.rise + end_height - start_height),
        *(conductor.diameter / 2, conductor.mass, wire.sag or 0.0, wire.tension or 0.0),
        *(conductor.axial_stiffness or 0.0, strain, drag, weather.wind if weather else 0.0),
    )


def at_rest(case: Case) -> Rest:
    """Hang the wires, and refuse a span that could not stand."""
    if not isinstance(case, Case):
        refuse([Problem("case", "must be a misfault.Case; load_case reads one from a file", repr(case)[:60])])
    refuse(_slack_problems(case))
    wires = np.zeros(len(case.wires), BODY)
    wires.view(np.float64).reshape(len(wires), -1)[:, : len(GIVEN_FIELDS)] = [_given(case, wire) for wire in case.wires]
    distances, contact_distances = np.empty((2, math.comb(len(wires), 2)))
    _hang_all(wires, float(case.rise), float(case.simulation.flashover_gap), distances, contact_distances)
    longest_period, following = 2 * math.pi / min(wires["natural_rate"].tolist()), []
    if case.suspension and not any(_problems(case, Rest(wires, distances, contact_distances, longest_period, 0, 0))):
        following = [_following_span(case, length).wires for length in case.suspension.spans]
        # A wire that hangs from insulators swings as a pendulum that much longer.
        slowest = min(min(span["natural_rate"]) for span in (wires, *following))
        longest_period = 2 * math.pi * math.sqrt(1 / slowest**2 + case.suspension.insulator_length / GRAVITY)
    run_time = case.simulation.duration or shots_of(case)[-1].end + PERIODS_AFTER_LAST_SHOT * longest_period
    last_time = float(case.simulation.duration or limits.LONGEST_RUN)
    rest = Rest(wires, distances, contact_distances, longest_period, float(run_time), last_time, tuple(following))
    refuse(_problems(case, rest))
    return rest


def _following_span(case: Case, length: float) -> Rest:
    """A further span: the end pole's layout at both ends, the same slope, and the same horizontal tensions."""
    strung = (replace(by_tension(wire, case.length, case.rise), start=wire.end) for wire in case.wires)
    try:
        return at_rest(
            replace(
                case,
                length=length,
                rise=case.rise * length / case.length,
                wires=list(strung),
                suspension=None,
                spacers=(),
            )
        )
    except InputError as error:
        shown = show(length, "length", case.units)
        raise InputError(
            *(Problem("suspension.spans", f"in this span, {one.message}", shown) for one in error.problems)
        ) from None


def _sag_key(wire: Wire) -> str:
    return f"wires.{wire.name}.{'tension' if wire.sag is None else 'sag'}"


def _too_slack(case: Case, wire: Wire) -> Problem:
    given = (
        show(wire.tension or 0.0, "force", case.units) if wire.sag is None else show(wire.sag, "distance", case.units)
    )
    return Problem(
        _sag_key(wire),
        f"the wire would sag more than {limits.DEEPEST_SAG:.0%} of the span's {show(case.length, 'length', case.units)}"
        ", which is the limit. Check the unit, or pull it tighter",
        given,
    )


def _slack_problems(case: Case) -> Iterator[Problem]:
    return (_too_slack(case, wire) for wire in case.wires if (wire.sag or 0.0) > limits.DEEPEST_SAG * case.length)


def _problems(case: Case, rest: Rest) -> Iterator[Problem]:
    columns = (rest.wires[name].tolist() for name in ("bend", "sag", "ground_clearance", "support_tension"))
    for wire, bend, sag, clearance, tension in zip(case.wires, *columns, strict=True):
        strength = wire.conductor.rated_strength
        if bend > 0.999 * MOST_BEND or sag > limits.DEEPEST_SAG * case.length * (1 + 1e-9):
            yield _too_slack(case, wire)
            return  # its shape was not found, so the distances mean nothing
        if clearance <= wire.conductor.diameter / 2:
            yield Problem(
                _sag_key(wire),
                f"wire {wire.name} reaches the ground with its sag of {show(sag, 'distance', case.units)}. "
                "Check the sag's unit and the heights",
            )
        if strength is not None and tension > strength:
            yield Problem(
                _sag_key(wire),
                f"wire {wire.name} would break: its tension is {show(tension, 'force', case.units)} and its rated "
                f"strength {show(strength, 'force', case.units)}. Give it more sag",
            )
    pairs = zip(combinations(case.wire_names, 2), rest.distances.tolist(), rest.contact_distances.tolist(), strict=True)
    for (first, second), distance, contact in pairs:
        if distance <= contact:
            yield Problem(
                f"wires.{second}",
                f"wires {first} and {second} touch at rest: their axes come within "
                f"{show(round(distance, 4), 'distance', case.units)}, and contact is at "
                f"{show(contact, 'distance', case.units)}. Check their positions and sags, and that they do not cross",
            )
    if rest.run_time > limits.LONGEST_RUN * (1 + 1e-12):
        yield Problem(
            "simulation.duration",
            f"the swing after the last shot would last until {show(rest.run_time, 'time', case.units)}, past the limit "
            f"of {limits.LONGEST_RUN:g} s. Shorten the open times, or set a duration",
        )
