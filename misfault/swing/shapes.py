"""Where the wires are in space, for drawing."""

import math

import numpy as np

from misfault.compiled import Floats, Record
from misfault.line import catenary
from misfault.swing.result import Result
from misfault.swing.trajectory import ANGLE, motion_at, step_before


def wire_points(wire: Record, angles: Floats, fractions: Floats) -> Floats:
    """The wire's points at each of the angles and fractions: (angles, fractions, 3)."""
    # The catenary's formulas are plain arithmetic, so they take arrays too.
    hangs = catenary.hanging(wire, np.sin(angles)[:, None], np.cos(angles)[:, None])  # type: ignore[arg-type]
    below = catenary.depth(wire, fractions)[0]  # type: ignore[arg-type]
    return np.stack(catenary.point(wire, hangs, fractions, below), axis=-1)  # type: ignore[arg-type]


def angles_at(result: Result, time: float) -> list[float]:
    times, states = result._swing.times, result._swing.states
    step = step_before(times, time, len(times) - 1)
    return [motion_at(times, states, step, index, time)[0] for index in range(len(result.wires))]


def positions(result: Result, times: Floats, fractions: Floats) -> Floats:
    """Every wire's points at each time: (times, wires, fractions, 3)."""
    angles = np.array([angles_at(result, time) for time in times]).T
    return np.stack([wire_points(*wire, fractions) for wire in zip(result._rest.wires, angles, strict=True)], axis=1)


def swept(result: Result, fractions: Floats) -> Floats:
    """Every wire's points across all the angles that it reaches: (wires, angles, fractions, 3)."""
    swing = result._swing
    angles = np.vstack([swing.states[swing.times <= swing.end, :, ANGLE], angles_at(result, swing.end)])
    lowest = angles.min(axis=0)
    reached = np.linspace(lowest, np.minimum(angles.max(axis=0), lowest + 2 * math.pi), 61).T
    return np.stack([wire_points(*wire, fractions) for wire in zip(result._rest.wires, reached, strict=True)])
