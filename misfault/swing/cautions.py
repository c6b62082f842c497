"""Warnings: input that is possible but doubtful, and results that should not be taken at face value."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from misfault.faults.fault import faulted_wires, neutral_wire
from misfault.swing import approach, energy, integrator
from misfault.swing.case import Case, shots_of
from misfault.swing.rest import Rest
from misfault.swing.rigid import Swing
from misfault.units import show

HIGH_TENSION = 0.6  # of rated strength: the NESC's limit under load
IN_PLANE_SHARE = 0.25
NEGLIGIBLE_LOAD = 0.01  # of the wire's weight
THIN_MARGIN = 0.25  # of the distance that the swing closed
_LOW_CURRENT = 100.0
_DENSITIES = (900.0, 9500.0)  # kg/m³ over the outside diameter: from covered aluminium to solid copper


def _wires(names: Sequence[str]) -> str:
    return f"wire {names[0]}" if len(names) == 1 else f"wires {', '.join(names[:-1])} and {names[-1]}"


def input_cautions(case: Case, rest: Rest) -> Iterator[str]:
    yield from dict.fromkeys(wire.conductor.note for wire in case.wires if wire.conductor.note)
    tight, odd = {}, []
    for wire, tension in zip(case.wires, rest.wires["support_tension"].tolist(), strict=True):
        conductor = wire.conductor
        if conductor.rated_strength and tension > HIGH_TENSION * conductor.rated_strength:
            tight[wire.name] = tension / conductor.rated_strength
        if not _DENSITIES[0] <= conductor.mass / (math.pi * conductor.diameter**2 / 4) <= _DENSITIES[1]:
            odd.append(wire.name)
    if tight:
        yield (
            f"The tension of {_wires(list(tight))} is up to {max(tight.values()):.0%} of rated strength, above the "
            f"usual limit of {HIGH_TENSION:.0%}. Check the sag."
        )
    if odd:
        yield f"The mass of {_wires(odd)} does not suit the diameter for any usual conductor. Check both units."
    yield from _fault_cautions(case)


def _fault_cautions(case: Case) -> Iterator[str]:
    fault, shots = case.fault, shots_of(case)
    largest = max(abs(phasor) for shot in shots for phasor in shot.phasors)
    if largest < _LOW_CURRENT:
        yield f"The fault current is only {largest:.4g} A. Check its unit."
    elif all(sum(phasor != 0 for phasor in shot.phasors) < 2 for shot in shots):
        yield (
            "Only one wire of this span carries fault current, so there is no force and nothing moves. If the span has "
            'a neutral, add it as a wire named "n" (or name it in fault.neutral) and give fault.neutral_share.'
        )
    elif (neutral := neutral_wire(fault, case.wire_names)) is not None:
        if fault.neutral_share is None:
            yield (
                f"fault.neutral_share is not given, so all of the ground current returns in wire "
                f"{case.wire_names[neutral]}. On a multi-grounded line much of it returns in the earth."
            )
    elif fault.type and (fault.neutral_share or fault.neutral) and not faulted_wires(fault.type, case.wire_names)[1]:
        yield f'Fault type "{fault.type}" does not reach the ground, so no current returns in the neutral.'


def result_cautions(case: Case, rest: Rest, swing: Swing) -> Iterator[str]:
    yield from _in_plane_caution(case, rest, swing)
    angles = swing.account[energy.WIDEST_ANGLE].tolist()
    if high := [name for name, angle in zip(case.wire_names, angles, strict=True) if angle > math.pi / 2]:
        yield (
            f"The swing of {_wires(high)} rises above the supports. A real wire may go slack there and fall, "
            "which the rigid model cannot show."
        )
    if not swing.settled:
        yield "The first contact is certain, but the swing is chaotic, so the other distances and angles are not."
    if swing.first_contact == math.inf:
        yield from _clear_cautions(case, rest, swing)


def _in_plane_caution(case: Case, rest: Rest, swing: Swing) -> Iterator[str]:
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
            f"Up to {max(shares.values()):.0%} of the magnetic force on {_wires(list(shares))} lies in the wire's own "
            "plane, where the rigid model is blind. Real wires stretch and bounce under it, and can come much closer "
            "than shown or touch."
        )


def _clear_cautions(case: Case, rest: Rest, swing: Swing) -> Iterator[str]:
    cleared = shots_of(case)[-1].end
    if swing.end < cleared + rest.longest_period:
        yield (
            f"The simulation ends at {show(swing.end, 'time', case.units)}, before the wires have swung out and back "
            f"after the last shot (until {show(cleared + rest.longest_period, 'time', case.units)}). They may touch "
            "later; lengthen or remove simulation.duration."
        )
    thin = []
    columns = (swing.approaches[approach.DISTANCE], rest.distances, rest.contact_distances)
    for (first, second), least, at_rest, contact in zip(
        combinations(case.wire_names, 2), *(column.tolist() for column in columns), strict=True
    ):
        if least - contact < THIN_MARGIN * (at_rest - least):
            thin.append(f"{first}-{second}")
    if thin:
        yield (
            f"The margin of {', '.join(thin)} is thin: less than {THIN_MARGIN:.0%} of the distance that the swing "
            "closed. Real wires stretch and swing farther than rigid ones, so treat the span as at risk."
        )
