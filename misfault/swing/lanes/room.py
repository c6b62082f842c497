"""The room that the wires' energies leave between them: the bound of `proof.reach`, across a shallow span, in lanes."""

import math

from misfault.runtime.compiled import part
from misfault.runtime.lanes import Lanes, Singles, any_positive, each, get, least, most, put, root, where
from misfault.swing.lanes.strung import COMPLIANCE, SAG_Y, SAG_Z, Strung, Y, Z

_TIGHTEST, _SLACKEST = 0.05, 5.0
_TURN = 0.25  # the tangent of the angle between the planes that are tried


@part
def pool(span: Strung, own: Singles, pooled: Singles) -> None:
    """Spacers can pass all the energy of the wires that they join to any one of them."""
    for wire in range(len(span.wires)):
        total = each(0.0)
        for other in range(len(span.wires)):
            if span.wires[other].pool == span.wires[wire].pool:
                total += get(own, (other,))
        put(pooled, (wire,), total)


@part
def _farthest(span: Strung, index: int, node: int, toward: tuple[float, float], energy: Lanes, is_rigid: bool) -> Lanes:
    """How far from its rest a node can ever be, along this unit direction."""
    wire, row = span.wires[index], span.nodes[index, node]
    downward = toward[0] * row[SAG_Y] + toward[1] * row[SAG_Z]
    if is_rigid:
        sideways, lifted = abs(toward[0] * row[SAG_Z] - toward[1] * row[SAG_Y]), least(energy * (1 / wire.lift), 2.0)
        radius = math.sqrt(downward * downward + sideways * sideways)
        turned = downward * (1.0 - lifted) + sideways * root(lifted * (2.0 - lifted))
        return where(radius * (1.0 - lifted) > downward, turned, radius) - downward
    stored = wire.sag_energy + wire.stretch_energy
    share, spare = energy * (0.5 / stored), max(2 * row[COMPLIANCE] * stored - downward * downward, 1e-20)
    slackness = 1.0 - share - root(most(share * (2.0 - share), 0.0)) * (downward / math.sqrt(spare))
    slackness = least(most(slackness, _TIGHTEST), _SLACKEST)
    eased = slackness - 1.0
    available = slackness * energy + eased * eased * (wire.sag_energy + wire.stretch_energy / slackness)
    return eased * downward + root(available * (2 * row[COMPLIANCE]))


@part
def element_room(span: Strung, pair: int, element: int, energies: Singles, is_rigid: bool, planes: int) -> Lanes:
    """A distance that two facing elements keep. Up to so many planes are tried, until one leaves room in every lane."""
    first, second, nodes = span.pairs[pair].first, span.pairs[pair].second, span.nodes
    across = up = 0.0
    for node in range(element, element + 2):
        across += nodes[second, node, Y] - nodes[first, node, Y]
        up += nodes[second, node, Z] - nodes[first, node, Z]
    widest = each(-math.inf)
    for plane in range(planes):
        turn = _TURN * ((plane + 1) // 2) * (1 if plane % 2 else -1)
        scale = 1 / math.sqrt((across * across + up * up) * (1 + turn * turn) + 1e-30)
        toward, room = ((across - turn * up) * scale, (up + turn * across) * scale), each(0.0)
        for side in range(2):
            wire, farthest = second if side else first, each(-math.inf)
            for node in range(element, element + 2):
                at_rest = toward[0] * (nodes[wire, node, Y] - nodes[first, node, Y])
                at_rest += toward[1] * (nodes[wire, node, Z] - nodes[first, node, Z])
                farthest = most(
                    farthest, at_rest + _farthest(span, wire, node, toward, get(energies, (wire,)), is_rigid)
                )
            room, toward = room - farthest, (-toward[0], -toward[1])
        widest = most(room, widest)
        if not any_positive(2 * span.pairs[pair].contact + 0.05 - widest):
            break
    return widest


@part
def pair_room(span: Strung, pair: int, energies: Singles, is_rigid: bool) -> Lanes:
    room = each(math.inf)
    for element in range(span.nodes.shape[1] - 1):
        room = least(room, element_room(span, pair, element, energies, is_rigid, 7))
    return room
