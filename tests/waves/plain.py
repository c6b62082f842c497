"""The field of a wire at 30 MHz, summed plainly."""

import math

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

ETA = math.sqrt(mu_0 / epsilon_0)
NUMBER = 2 * math.pi * 30e6 / c


def dipoles(places, moments, point):
    """E and H of each, in the spherical parts that textbooks give."""
    distance = np.linalg.norm(point - places, axis=1, keepdims=True)
    outward, size = (point - places) / distance, 1j * NUMBER * distance
    radial, spread = (moments * outward).sum(axis=1, keepdims=True) * outward, np.exp(-size) / (4 * math.pi * distance)
    electric = 2 * radial / distance * (1 + 1 / size) + 1j * NUMBER * (radial - moments) * (1 + 1 / size + 1 / size**2)
    return ETA * spread * electric, 1j * NUMBER * spread * (1 + 1 / size) * np.cross(moments, outward)


def plain_sum(start, end, current, point, ground, panels=4000):
    """Gauss's rule on equal panels, with the reflected ray split into its two polarisations."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    shares, ahead = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel(), np.subtract(end, start)
    places = start + shares[:, None] * ahead
    moments = (current(shares * np.linalg.norm(ahead)) * np.tile(weights, panels) / (2 * panels))[:, None] * ahead
    found = np.array(dipoles(places, moments, point))
    if ground:
        ray = point - places * (1, 1, -1)
        cosine = ray[:, 2:] / np.linalg.norm(ray, axis=1, keepdims=True)
        index = np.sqrt(ground.permittivity - 1j * ground.conductivity / (NUMBER * c * epsilon_0))
        refracted, level = np.sqrt(1 - (1 - cosine**2) / index**2), np.cross(ray, (0, 0, 1))
        level /= np.linalg.norm(level, axis=1, keepdims=True)
        parallel = (index * cosine - refracted) / (index * cosine + refracted)
        square = -(cosine - index * refracted) / (cosine + index * refracted)
        images = dipoles(places * (1, 1, -1), moments * (-1, -1, 1), point)
        for own, image, (of_level, of_rest) in zip(
            found, images, ((square, parallel), (parallel, square)), strict=True
        ):
            part = (image * level).sum(axis=1, keepdims=True) * level
            own += of_level * part + of_rest * (image - part)
    return found.sum(axis=1)
