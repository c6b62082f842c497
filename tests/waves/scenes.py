"""Scenes, and their pulse as its formula gives it."""

import math

import numpy as np

from misfault.waves.media import LIGHT_SPEED
from misfault.waves.scatter.layout import lay_out
from misfault.waves.scatter.scene import Body, Probe, Pulse, Scene
from misfault.waves.scatter.solver import incident_of, solve
from tests.waves import exact


def circle(medium, centre=(0.0, 0.0), radius=1.0):
    return Body("circle", centre, (radius, radius), medium)


def scene_of(points, *bodies, polarisation="tmz", degrees=0, **further):
    probes = tuple(Probe(f"probe {number}", point) for number, point in enumerate(points))
    return Scene(Pulse(50e6, math.radians(degrees), polarisation), probes, bodies, **further)


def pulse_at(scene, point, count):
    """Yang's equation 4.25, where the front has come from the region's first corner."""
    drive, direction = incident_of(scene, lay_out(scene)), scene.pulse.direction
    way = np.subtract(point, drive.first) @ (math.cos(direction), math.sin(direction))

    def window(turns):
        return 0.488 * np.sin(turns) - 0.29 * np.sin(2 * turns) + 0.03066666 * np.sin(3 * turns)

    turns = 2 * math.pi * ((np.arange(count) * drive.interval - way) / (1.55 * LIGHT_SPEED / 50e6)).clip(0, 1)
    return window(turns) / window(np.linspace(0, 6, 9999)).max(), drive.interval / LIGHT_SPEED


def bessel_error(medium, polarisation, order, points):
    scene = scene_of(points, circle(medium), polarisation=polarisation)
    traces = solve(scene, order).traces[:, 0].T
    series = [
        exact.filtered(*pulse_at(scene, point, traces.shape[1]), exact.cylinder(1.0, medium, polarisation, point))
        for point in points
    ]
    return np.abs(traces - series).max()
