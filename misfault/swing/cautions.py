"""Warnings: input that is possible but doubtful, and results that should not be taken at face value."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

from misfault.faults.fault import faulted_wires, names_the_neutral, neutral_wire
from misfault.swing import approach, energy, integrator
from misfault.swing.case import Case, shots_of
from misfault.swing.reclosing import swing_widths
from misfault.swing.rest import Rest
from misfault.swing.rigid import Swing
from misfault.units import show

HIGH_TENSION = 0.6  # of rated strength: the NESC's limit under load
IN_PLANE_SHARE = 0.25
NEGLIGIBLE_LOAD = 0.01  # of the wire's weight
THIN_MARGIN = 0.25  # of the distance that the swing closed
_LOW_CURRENT = 100.0
_LOW_PICKUP = 10.0
_DENSITIES = (900.0, 9500.0)  # kg/m³ over the outside diameter: from covered aluminium to solid copper

# Its kind, by which a study counts it, and its text.
Caution: TypeAlias = tuple[str, str]


def _wires(names: Sequence[str]) -> str:
    return f"wire {names[0]}" if len(names) == 1 else f"wires {', '.join(names[:-1])} and {names[-1]}"


def input_cautions(case: Case, rest: Rest) -> Iterator[Caution]:
    yield from ((wire.conductor.name, wire.conductor.note) for wire in case.wires if wire.conductor.note)
    if case.protection and case.protection.interrupting_time is None and not case.protection.slow.points:
        yield (
            "interrupting",
            (
                "protection.interrupting_time is not given, so the current stops as soon as the device trips. "
                "A breaker takes some 3 to 5 cycles more."
            ),
        )
    if (device := case.protection) and min(
        (device.slow.pickup or math.inf) / _LOW_PICKUP,
        (device.instantaneous or math.inf) / (device.slow.pickup or _LOW_PICKUP),
    ) < 1:
        yield "pickup", "A pickup is very low, or the instantaneous one is below the curve's. Give primary amperes."
    tight, odd = {}, []
    for wire, tension in zip(case.wires, rest.wires["support_tension"].tolist(), strict=True):
        conductor = wire.conductor
        if conductor.rated_strength and tension > HIGH_TENSION * conductor.rated_strength:
            tight[wire.name] = tension / conductor.rated_strength
        if not _DENSITIES[0] <= conductor.mass / (math.pi * conductor.diameter**2 / 4) <= _DENSITIES[1]:
            odd.append(wire.name)
    if tight:
        yield (
            "tension",
            (
                f"The tension of {_wires(list(tight))} is up to {max(tight.values()):.0%} of rated strength, above the "
                f"usual limit of {HIGH_TENSION:.0%}. Check the sag."
            ),
        )
    if odd:
        yield "mass", f"The mass of {_wires(odd)} does not suit the diameter for any usual conductor. Check both units."
    yield from _fault_cautions(case)


def _fault_cautions(case: Case) -> Iterator[Caution]:
    fault, shots = case.fault, shots_of(case)
    largest = max(abs(phasor) for shot in shots for phasor in shot.phasors)
    if (briefest := min(shot.end - shot.start for shot in shots)) < 0.499 / case.frequency:
        yield (
            "brief",
            f"A shot lasts only {briefest * case.frequency:.2g} cycles; no device clears so fast. Check its unit.",
        )
    if names_the_neutral(fault, case.wire_names):
        yield (
            "neutral-as-phase",
            (
                f'Fault type "{fault.type}" treats the neutral as one more phase of a balanced set, which can '
                'understate the force. For a fault to the neutral or the ground, write "g" in its place.'
            ),
        )
    if largest < _LOW_CURRENT:
        yield "current", f"The fault current is only {largest:.4g} A. Check its unit."
    elif all(sum(phasor != 0 for phasor in shot.phasors) < 2 for shot in shots):
        yield (
            "one-wire",
            (
                "Only one wire of this span carries fault current, so there is no force and nothing moves. If the span "
                "has "
                'a neutral, add it as a wire named "n" (or name it in fault.neutral) and give fault.neutral_share.'
            ),
        )
    elif (neutral := neutral_wire(fault, case.wire_names)) is not None:
        if fault.neutral_share is None:
            yield (
                "neutral-share",
                (
                    f"fault.neutral_share is not given, so all of the ground current returns in wire "
                    f"{case.wire_names[neutral]}. On a multi-grounded line much of it returns in the earth."
                ),
            )
    elif fault.type:
        faulted, grounded = faulted_wires(fault.type, case.wire_names)
        if not grounded and (fault.neutral_share or fault.neutral):
            yield (
                "no-ground",
                f'Fault type "{fault.type}" does not reach the ground, so no current returns in the neutral.',
            )
        elif grounded and len(faulted) == 2 < len(case.wires) and fault.neutral_share is None:
            yield (
                "no-neutral",
                (
                    "No wire is named as the neutral, so the ground current all returns in the earth. If there is one, "
                    "name it in fault.neutral; if not, set fault.neutral_share = 0."
                ),
            )


def result_cautions(case: Case, rest: Rest, swing: Swing) -> Iterator[Caution]:
    yield from _in_plane_caution(case, rest, swing)
    angles = swing.account[energy.WIDEST_ANGLE].tolist()
    if high := [name for name, angle in zip(case.wire_names, angles, strict=True) if angle > math.pi / 2]:
        yield (
            "overhead",
            (
                f"The swing of {_wires(high)} rises above the supports. A real wire may go slack there and fall, "
                "which the rigid model cannot show."
            ),
        )
    if not swing.settled:
        yield (
            "chaotic",
            "The first contact is certain, but the swing is chaotic, so the other distances and angles are not.",
        )
    if swing.first_contact == math.inf:
        yield from _clear_cautions(case, rest, swing)


def _in_plane_caution(case: Case, rest: Rest, swing: Swing) -> Iterator[Caution]:
    live_time = sum(max(min(shot.end, swing.times[-1]) - shot.start, 0) for shot in shots_of(case))
    shares: dict[str, float] = {}
    for name, impulses, weight in zip(
        case.wire_names, swing.impulses.T.tolist(), rest.wires["gravity_torque"].tolist(), strict=True
    ):
        for in_plane, total in (
            (impulses[integrator.NET_IN_PLANE], impulses[integrator.NET_TOTAL]),
            (impulses[integrator.GROSS_IN_PLANE], impulses[integrator.GROSS_TOTAL]),
        ):
            if in_plane > max(IN_PLANE_SHARE * total, NEGLIGIBLE_LOAD * weight * live_time):
                shares[name] = max(shares.get(name, 0.0), in_plane / total)
    if shares:
        yield (
            "in-plane",
            (
                f"Up to {max(shares.values()):.0%} of the magnetic force on {_wires(list(shares))} lies in the wire's "
                "own plane, where the rigid model is blind. Real wires stretch and bounce under it, and can come much "
                "closer than shown or touch."
            ),
        )


def _clear_cautions(case: Case, rest: Rest, swing: Swing) -> Iterator[Caution]:
    cleared = shots_of(case)[-1].end
    if swing.end < cleared + rest.longest_period:
        yield (
            "too-short",
            (
                f"The simulation ends at {show(swing.end, 'time', case.units)}, before the wires have swung out and "
                f"back after the last shot (until {show(cleared + rest.longest_period, 'time', case.units)}). They may "
                "touch later; lengthen or remove simulation.duration."
            ),
        )
    thin, ill_timed = [], []
    now, at_worst = swing_widths(case, rest, swing)
    columns = (swing.approaches[approach.DISTANCE], rest.distances, rest.contact_distances)
    for (first, second), least, at_rest, contact in zip(
        combinations(range(len(case.wires)), 2), *(column.tolist() for column in columns), strict=True
    ):
        name, growth = (
            f"{case.wire_names[first]}-{case.wire_names[second]}",
            at_worst[first] + at_worst[second] - now[first] - now[second],
        )
        if least - contact < THIN_MARGIN * (at_rest - least):
            thin.append(name)
        elif least - contact < THIN_MARGIN * (at_rest - least) + (1 + THIN_MARGIN) * growth:
            ill_timed.append(name)
    if thin:
        yield (
            "thin",
            (
                f"The margin of {', '.join(thin)} is thin: less than {THIN_MARGIN:.0%} of the distance that the swing "
                "closed. Real wires stretch and swing farther than rigid ones, so treat the span as at risk."
            ),
        )
    if ill_timed:
        yield (
            "reclose-timing",
            (
                f"The margin of {', '.join(ill_timed)} depends on where the wires are in their swing at each reclose. "
                "With a slightly different sag or open time the shots could add up and the wires touch; the risk study "
                "tries that."
            ),
        )
