"""One step of a wire, in lanes: as a shallow cable with one tension, or as a rigid pendulum.

A lane that has ended takes steps of no length. `moved[:, wire, node]` holds how far a node is from rest, and its speed.
A rigid wire has its own `turned[:, wire]`, and its nodes' speeds only collect the next impulse.
"""

from misfault.runtime.compiled import part
from misfault.runtime.lanes import Lanes, Singles, each, get, most, put, root
from misfault.swing.lanes.strung import BEND_Y, BEND_Z, LIGHTNESS, SAG_Y, SAG_Z, Strung, Y, Z

SPEED_Y, SPEED_Z = 2, 3
SINE, COSINE, RATE = range(3)
_SPACER_PASSES = 4


@part
def apart(span: Strung, moved: Singles, first: int, second: int, node: int) -> tuple[Lanes, Lanes]:
    across, up = (
        span.nodes[second, node, Y] - span.nodes[first, node, Y],
        span.nodes[second, node, Z] - span.nodes[first, node, Z],
    )
    return (
        across + get(moved, (Y, second, node)) - get(moved, (Y, first, node)),
        up + get(moved, (Z, second, node)) - get(moved, (Z, first, node)),
    )


@part
def _speed_up(moved: Singles, wire: int, node: int, across: Lanes, up: Lanes) -> None:
    put(moved, (SPEED_Y, wire, node), get(moved, (SPEED_Y, wire, node)) + across)
    put(moved, (SPEED_Z, wire, node), get(moved, (SPEED_Z, wire, node)) + up)


@part
def attract(span: Strung, moved: Singles, pair: int, impulse: Lanes) -> None:
    first, second, on_node = span.pairs[pair].first, span.pairs[pair].second, impulse * span.spacing
    for node in range(1, span.nodes.shape[1] - 1):
        across, up = apart(span, moved, first, second, node)
        share = on_node / (across * across + up * up + 1e-5)
        own, its = share * span.nodes[first, node, LIGHTNESS], share * -span.nodes[second, node, LIGHTNESS]
        _speed_up(moved, first, node, own * across, own * up)
        _speed_up(moved, second, node, its * across, its * up)


@part
def _air(wind: float, speed_y: Lanes, speed_z: Lanes) -> tuple[Lanes, Lanes]:
    """The drag, for a unit coefficient, beyond that which the wire has at rest."""
    across = wind - speed_y
    speed = root(across * across + speed_z * speed_z)
    return speed * across - wind * abs(wind), 0.0 - speed * speed_z


@part
def drag_cable(span: Strung, moved: Singles, wire: int, drag: Lanes) -> None:
    """`drag` is the coefficient times the step."""
    for node in range(1, span.nodes.shape[1] - 1):
        across, up = _air(span.wires[wire].wind, get(moved, (SPEED_Y, wire, node)), get(moved, (SPEED_Z, wire, node)))
        share = drag * (span.spacing * span.nodes[wire, node, LIGHTNESS])
        _speed_up(moved, wire, node, share * across, share * up)


@part
def _squares(span: Strung, moved: Singles, wire: int, earlier: Lanes) -> tuple[Lanes, Lanes]:
    """So long ago: the sum of its displacement's squared steps, and how much that of its own steps had grown."""
    bends = along = last_y = last_z = each(0.0)
    for node in range(1, span.nodes.shape[1]):
        y = get(moved, (Y, wire, node)) - earlier * get(moved, (SPEED_Y, wire, node))
        z = get(moved, (Z, wire, node)) - earlier * get(moved, (SPEED_Z, wire, node))
        bends += (y - last_y) * (y - last_y) + (z - last_z) * (z - last_z)
        along += y * span.nodes[wire, node, BEND_Y] + z * span.nodes[wire, node, BEND_Z]
        last_y, last_z = y, z
    return bends, bends - 2.0 * along


@part
def move_cable(span: Strung, moved: Singles, index: int, step: Lanes) -> Lanes:
    """Returns its tension."""
    wire = span.wires[index]
    tension = most(wire.tension + wire.tension_rate * _squares(span, moved, index, each(0.0))[1], 0.0)
    pull, gained = step * tension * (1 / span.spacing), step * (tension - wire.tension) * (1 / span.spacing)
    for axis in range(2):
        before, here = each(0.0), get(moved, (axis, index, 1))
        for node in range(1, span.nodes.shape[1] - 1):
            after, row = get(moved, (axis, index, node + 1)), span.nodes[index, node]
            impulse = pull * (before + after - 2.0 * here) + gained * row[BEND_Y + axis]
            speed = get(moved, (SPEED_Y + axis, index, node)) + impulse * row[LIGHTNESS]
            put(moved, (SPEED_Y + axis, index, node), speed)
            put(moved, (axis, index, node), here + step * speed)
            before, here = here, after
    return tension


@part
def hold_spacers(span: Strung, moved: Singles, step: Lanes) -> None:
    """Give each rod's ends the impulse, along where it lay before this step, that restores its length."""
    for _ in range(_SPACER_PASSES):
        for rod in range(len(span.rods)):
            first, second, node = span.rods[rod].wire, span.rods[rod].other_wire, span.rods[rod].node
            one, other = span.nodes[first, node], span.nodes[second, node]
            across, up = apart(span, moved, first, second, node)
            was_y = across - step * (get(moved, (SPEED_Y, second, node)) - get(moved, (SPEED_Y, first, node)))
            was_z = up - step * (get(moved, (SPEED_Z, second, node)) - get(moved, (SPEED_Z, first, node)))
            excess = across * across + up * up - ((other[Y] - one[Y]) ** 2 + (other[Z] - one[Z]) ** 2)
            impulse = excess / (
                (across * was_y + up * was_z) * step * (2 * (one[LIGHTNESS] + other[LIGHTNESS])) + 1e-12
            )
            for wire, lightness in ((first, one[LIGHTNESS]), (second, -other[LIGHTNESS])):
                share = impulse * (step > 0.0) * lightness
                _speed_up(moved, wire, node, share * was_y, share * was_z)
                put(moved, (Y, wire, node), get(moved, (Y, wire, node)) + step * share * was_y)
                put(moved, (Z, wire, node), get(moved, (Z, wire, node)) + step * share * was_z)


@part
def cable_energy(span: Strung, moved: Singles, index: int, step: float) -> Lanes:
    """Above rest, half a step ago, when the speeds were those that it has."""
    wire, kinetic = span.wires[index], each(0.0)
    for node in range(1, span.nodes.shape[1] - 1):
        across, up = get(moved, (SPEED_Y, index, node)), get(moved, (SPEED_Z, index, node))
        kinetic += (across * across + up * up) * (0.5 / span.nodes[index, node, LIGHTNESS])
    bends, grown = _squares(span, moved, index, each(step / 2))
    taut = most(grown, -wire.tension / wire.tension_rate)
    return kinetic + (wire.tension * bends + wire.tension_rate * taut * (grown - 0.5 * taut)) * (0.5 / span.spacing)


@part
def move_pendulum(span: Strung, moved: Singles, turned: Singles, index: int, step: Lanes, drag: Lanes) -> None:
    wire, last = span.wires[index], span.nodes.shape[1] - 1
    sine, cosine, rate = get(turned, (SINE, index)), get(turned, (COSINE, index)), get(turned, (RATE, index))
    spin, inertia = each(0.0), 0.0
    for node in range(1, last):
        row = span.nodes[index, node]
        arm_y, arm_z = row[SAG_Y] + get(moved, (Y, index, node)), row[SAG_Z] + get(moved, (Z, index, node))
        across, up = _air(wire.wind, 0.0 - rate * arm_z, rate * arm_y)
        spin += arm_y * (get(moved, (SPEED_Z, index, node)) + drag * (1 / wire.mass) * up)
        spin -= arm_z * (get(moved, (SPEED_Y, index, node)) + drag * (1 / wire.mass) * across)
        inertia += row[SAG_Y] ** 2 + row[SAG_Z] ** 2
    rate += spin * (1 / inertia) - step * sine * wire.rate**2
    half = 0.5 * step * rate  # with the tangent of half the turn, sine and cosine stay on their circle
    half *= 1.0 + half * half * (1 / 3)
    scale = 1.0 / (1.0 + half * half)
    small_sine, small_cosine = 2.0 * half * scale, (1.0 - half * half) * scale
    sine, cosine = sine * small_cosine + cosine * small_sine, cosine * small_cosine - sine * small_sine
    put(turned, (SINE, index), sine)
    put(turned, (COSINE, index), cosine)
    put(turned, (RATE, index), rate)
    for node in range(1, last):
        row = span.nodes[index, node]
        put(moved, (Y, index, node), (cosine - 1.0) * row[SAG_Y] - sine * row[SAG_Z])
        put(moved, (Z, index, node), (cosine - 1.0) * row[SAG_Z] + sine * row[SAG_Y])
        put(moved, (SPEED_Y, index, node), 0.0)
        put(moved, (SPEED_Z, index, node), 0.0)


@part
def pendulum_energy(span: Strung, turned: Singles, index: int, step: float) -> Lanes:
    wire, rate = span.wires[index], get(turned, (RATE, index))
    half = rate * (step / 2)
    cosine = get(turned, (COSINE, index)) * (1.0 - 0.5 * half * half) + get(turned, (SINE, index)) * half
    return most(1.0 - cosine + rate * rate * (0.5 / wire.rate**2), 0.0) * wire.lift
