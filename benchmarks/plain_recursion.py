"""The rigid model done the plain way: the independent check of `misfault.simulate`, and its baseline for speed.

It reads a case's public fields and shares no other code with the package. Each wire is 100 straight segments. Every
segment acts on every other wire's at every step of 1/1920 s while current flows, and the gap is taken at every step
between segments at most two apart. It knows faults between wires, phasors, wind and drag, but no change of state.
"""

import cmath
import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.optimize import brentq

from misfault import Case, Wire

GRAVITY = 9.80665
Array = np.ndarray
Point = tuple[float, float, float]


class PlainResult(NamedTuple):
    distances: dict[str, float]
    contact_times: dict[str, float | None]
    max_angles: dict[str, float]


def hanging_points(case: Case, wire: Wire, segments: int) -> Array:
    """Points of the textbook catenary, z = a·cosh((s − s₀)/a), evenly spaced in plan."""
    start = np.array([0.0, wire.start.offset, wire.start.height])
    end = np.array([case.length, wire.end.offset, wire.end.height + case.rise])
    run, climb = math.hypot(*(end - start)[:2]), end[2] - start[2]

    def heights(parameter: float, along: Array) -> Array:
        lowest = run / 2 - parameter * math.asinh(climb / (2 * parameter * math.sinh(run / (2 * parameter))))
        return parameter * (np.cosh((along - lowest) / parameter) - math.cosh(lowest / parameter))

    if wire.sag is None:
        parameter = wire.tension / (wire.conductor.mass * GRAVITY)
    else:
        parameter = brentq(lambda trial: climb / 2 - heights(trial, np.array(run / 2)) - wire.sag, run / 4, run * 1e4)
    fractions = np.linspace(0, 1, segments + 1)
    points = start + np.outer(fractions, end - start)
    points[:, 2] = start[2] + heights(parameter, fractions * run)
    return points


@njit
def _cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit
def _dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit
def _plus(a: Point, scale: float, b: Point) -> Point:
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@njit(inline="always")
def _vertex(points: Array, wire: int, index: int) -> Point:
    return points[wire, index, 0], points[wire, index, 1], points[wire, index, 2]


@njit
def _turn(rest: Array, wire: int, axis: Point, angle: float, points: Array) -> None:
    """Rodrigues' rotation about the chord."""
    origin, sine, versine = _vertex(rest, wire, 0), math.sin(angle), 1 - math.cos(angle)
    for index in range(rest.shape[1]):
        here = _vertex(rest, wire, index)
        sideways = _cross(axis, _plus(here, -1.0, origin))
        turned = _plus(_plus(here, sine, sideways), versine, _cross(axis, sideways))
        points[wire, index, 0], points[wire, index, 1], points[wire, index, 2] = turned


@njit(error_model="numpy")
def torque(
    points: Array, wire: int, axis: Point, currents: Array, mass: float, drag: float, wind: float, velocity: float
) -> float:
    """Of the other wires' fields, gravity and the air, summed over the segments."""
    total = 0.0
    for index in range(points.shape[1] - 1):
        along = _plus(_vertex(points, wire, index + 1), -1.0, _vertex(points, wire, index))
        middle = _plus(_vertex(points, wire, index), 0.5, along)
        length = math.sqrt(_dot(along, along))
        field = (0.0, 0.0, 0.0)
        for other in range(len(points)):
            if other == wire or currents[wire] * currents[other] == 0:
                continue
            for source in range(points.shape[1] - 1):
                a = _plus(middle, -1.0, _vertex(points, other, source))
                b = _plus(middle, -1.0, _vertex(points, other, source + 1))
                size_a, size_b = math.sqrt(_dot(a, a)), math.sqrt(_dot(b, b))
                scale = (size_a + size_b) / (size_a * size_b * (size_a * size_b + _dot(a, b)))
                field = _plus(field, 1e-7 * currents[other] * scale, _cross(a, b))
        force = _plus((0.0, 0.0, -mass * GRAVITY * length), currents[wire], _cross(along, field))
        moving = _cross(axis, _plus(middle, -1.0, _vertex(points, wire, 0)))
        if drag > 0:
            air = _plus((0.0, wind, 0.0), -velocity, moving)
            air = _plus(air, -_dot(air, along) / length**2, along)
            force = _plus(force, drag * length * math.sqrt(_dot(air, air)), air)
        total += _dot(force, moving)
    return total


@njit(error_model="numpy")
def gap(points: Array, first: int, second: int, apart: int) -> float:
    """The least distance between segments whose numbers differ by no more than `apart`."""
    segments, least = points.shape[1] - 1, math.inf
    for index in range(segments):
        start = _vertex(points, first, index)
        one = _plus(_vertex(points, first, index + 1), -1.0, start)
        for near in range(max(index - apart, 0), min(index + apart + 1, segments)):
            other = _plus(_vertex(points, second, near + 1), -1.0, _vertex(points, second, near))
            between = _plus(start, -1.0, _vertex(points, second, near))
            a, b, c = _dot(one, one), _dot(one, other), _dot(other, other)
            d, e = _dot(one, between), _dot(other, between)
            s = min(max((b * e - c * d) / (a * c - b * b), 0.0), 1.0) if a * c - b * b > 1e-14 * a * c else 0.0
            t = min(max((b * s + e) / c, 0.0), 1.0)
            s = min(max((b * t - d) / a, 0.0), 1.0)
            closest = _plus(_plus(between, s, one), -t, other)
            least = min(least, _dot(closest, closest))
    return math.sqrt(least)


@njit
def _recur(
    rest: Array, constants: Array, wind: float, times: Array, currents: Array, contact: Array, stop: bool, apart: int
) -> tuple[Array, Array, Array]:
    """Velocity Verlet. `currents[step]` holds each wire's current at the step's start and at its end."""
    count, points = len(rest), rest.copy()
    axes = [(row[0], row[1], row[2]) for row in constants]
    masses, drags, inertias, angles = constants[:, 3], constants[:, 4], constants[:, 5], constants[:, 6].copy()
    velocities, accelerations, widest = np.zeros(count), np.zeros(count), np.abs(angles)
    least, latest, touched = np.zeros((count, count)), np.zeros((count, count)), np.full((count, count), np.inf)
    for wire in range(count):
        _turn(rest, wire, axes[wire], angles[wire], points)
        for other in range(wire):
            least[other, wire] = latest[other, wire] = gap(points, other, wire, apart)
    for step in range(len(times) - 1):
        length = times[step + 1] - times[step]
        for side in range(2):
            switched = step == 0 or (currents[step, 0] != currents[step - 1, 1]).any()
            for wire in range(count):
                if side == 1 or switched:
                    speed = velocities[wire] + side * accelerations[wire] * length / 2
                    turning = torque(
                        points, wire, axes[wire], currents[step, side], masses[wire], drags[wire], wind, speed
                    )
                    accelerations[wire] = turning / inertias[wire]
                velocities[wire] += accelerations[wire] * length / 2
            if side == 0:
                for wire in range(count):
                    angles[wire] += velocities[wire] * length
                    _turn(rest, wire, axes[wire], angles[wire], points)
        before = latest.copy()
        for second in range(count):
            for first in range(second):
                latest[first, second] = gap(points, first, second, apart)
                if latest[first, second] <= contact[first, second] and touched[first, second] == np.inf:
                    share = (before[first, second] - contact[first, second]) / (
                        before[first, second] - latest[first, second]
                    )
                    touched[first, second] = times[step] + share * length
        if stop and touched.min() < np.inf:
            share = (touched.min() - times[step]) / length
            widest = np.maximum(widest, np.abs(angles - (1 - share) * length * velocities))
            return np.minimum(least, before + share * (latest - before)), touched, widest
        least, widest = np.minimum(least, latest), np.maximum(widest, np.abs(angles))
    return least, touched, widest


def _constants(case: Case, wire: Wire, rest: Array) -> list[float]:
    """The axis, mass, drag, inertia and rest angle of one wire."""
    axis = tuple((rest[-1] - rest[0]) / np.linalg.norm(rest[-1] - rest[0]))
    arms = np.cross(axis, (rest[1:] + rest[:-1]) / 2 - rest[0])
    mass, weather = wire.conductor.mass, case.weather
    inertia = mass * np.sum(np.linalg.norm(np.diff(rest, axis=0), axis=1) * np.sum(arms**2, axis=1))
    if weather is None:
        return [*axis, mass, 0.0, inertia, 0.0]
    drag, points = weather.air_density * weather.drag_coefficient * wire.conductor.diameter / 2, rest[None].copy()

    def net_torque(angle: float) -> float:
        _turn(rest[None], 0, axis, angle, points)
        return torque(points, 0, axis, np.zeros(1), mass, drag, float(weather.wind), 0.0)

    return [*axis, mass, drag, inertia, brentq(net_torque, -1.57, 1.57)]


def _steps(case: Case, end: float, steps_per_second: int) -> tuple[Array, Array]:
    """The times, with a step ending at every switching, and the currents of the contract's formula."""
    fault, names = case.fault, [wire.name for wire in case.wires]
    durations = np.atleast_1d(fault.duration)
    if fault.phasors is None:
        faulted = fault.type.split("-")
        lags = {name: math.atan(fault.x_over_r) + 2 * math.pi * k / len(faulted) for k, name in enumerate(faulted)}
        given = {name: np.multiply(fault.current, cmath.exp(-1j * lag)) for name, lag in lags.items()}
    else:
        given = fault.phasors
    phasors = np.array([np.broadcast_to(given.get(name, 0j), len(durations)) for name in names]).T
    times, currents = [np.zeros(1)], []
    for duration, pause, shot in zip(durations, [*fault.reclose, math.inf], phasors, strict=True):
        for length, sizes in ((duration, np.abs(shot)), (pause, np.zeros(len(names)))):
            if (length := min(length, end - times[-1][-1])) > 1e-9:
                since = np.linspace(0, length, math.ceil(length * steps_per_second) + 1)
                phase, alpha = 2 * math.pi * case.frequency * since[:, None], np.angle(shot) + fault.inception_angle
                offset = np.sin(alpha) * np.exp(-phase / fault.x_over_r) if fault.x_over_r else 0
                values = math.sqrt(2) * sizes * (np.sin(phase + alpha) - offset)
                times.append(times[-1][-1] + since[1:])
                currents.append(np.stack([values[:-1], values[1:]], axis=1))
    return np.concatenate(times), np.concatenate(currents)


def plain_recursion(case: Case, segments: int = 100, steps_per_second: int = 1920) -> PlainResult:
    """Run a case that states its `simulation.duration`."""
    rest = np.array([hanging_points(case, wire, segments) for wire in case.wires])
    constants = np.array([_constants(case, wire, points) for wire, points in zip(case.wires, rest, strict=True)])
    radii = np.array([wire.conductor.diameter / 2 for wire in case.wires])
    contact = radii[:, None] + radii + case.simulation.flashover_gap
    times, currents = _steps(case, case.simulation.duration, steps_per_second)
    wind, stop = float(case.weather.wind) if case.weather else 0.0, case.simulation.stop_at_contact
    least, touched, widest = _recur(rest, constants, wind, times, currents, contact, stop, segments // 50)
    pairs = {f"{one.name}-{other.name}": (i, j) for (i, one), (j, other) in combinations(enumerate(case.wires), 2)}
    return PlainResult(
        {name: float(least[pair]) for name, pair in pairs.items()},
        {name: float(touched[pair]) if touched[pair] < math.inf else None for name, pair in pairs.items()},
        {wire.name: float(angle) for wire, angle in zip(case.wires, widest, strict=True)},
    )
