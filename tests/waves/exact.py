"""Exact answers in frequency, applied to a trace of the incident pulse. They share no code with the solver."""

import numpy as np
from scipy.constants import c, epsilon_0
from scipy.special import h2vp, hankel2, jv, jvp


def filtered(trace, interval, response):
    """The trace through `response(angular frequencies)`, up to where the pulse has nothing left."""
    size = 16 * len(trace)
    spectrum, rates = np.fft.rfft(trace, size), 2 * np.pi * np.fft.rfftfreq(size, interval)
    kept = slice(1, len(rates) // 2)
    through = np.zeros_like(spectrum)
    through[kept] = spectrum[kept] * response(rates[kept])
    return np.fft.irfft(through, size)[: len(trace)]


def permittivity(medium, rates):
    return medium.permittivity - 1j * medium.conductivity / (rates * epsilon_0)


def cylinder(radius, medium, polarisation, point):
    """Total over incident Ez or Hz, for a wave toward +x on a circle at the origin: the Bessel series."""

    def response(rates):
        wavenumbers, distance, angle = rates / c, np.hypot(*point), np.arctan2(point[1], point[0])
        size, total = wavenumbers * radius, np.zeros(len(rates), complex)
        for order in range(int(size.max()) + 12):
            on = size > (order - 12) / 1.5 * (order > 12)
            own, far = size[on], wavenumbers[on] * distance
            if np.isinf(medium.conductivity):
                value, slope = (0, 1) if polarisation == "tmz" else (1, 0)
            else:
                index = np.sqrt(permittivity(medium, rates[on]))
                value, slope = (
                    jv(order, index * own),
                    jvp(order, index * own) * index ** (1 if polarisation == "tmz" else -1),
                )
            echo = (value * jvp(order, own) - slope * jv(order, own)) / (
                slope * hankel2(order, own) - value * h2vp(order, own)
            )
            if distance >= radius:
                term = echo * hankel2(order, far)
            else:
                term = (jv(order, own) + echo * hankel2(order, own)) / value * jv(order, index * far)
            total[on] += (2 - (order == 0)) * 1j**-order * np.cos(order * angle) * term
        return (distance >= radius) + total * np.exp(1j * wavenumbers * point[0])

    return response


def flat_ground(medium, polarisation, incidence, height):
    """Total Ez or Hz at a height, over the downgoing wave's at the surface: Fresnel's coefficients."""

    def response(rates):
        index = np.sqrt(permittivity(medium, rates))
        above, below = np.cos(incidence), np.sqrt(1 - (np.sin(incidence) / index) ** 2)
        one, other = (above, index * below) if polarisation == "tmz" else (index * above, below)
        phase, reflection = 1j * rates / c * height, (one - other) / (one + other)
        if height < 0:
            return (1 + reflection) * np.exp(phase * index * below)
        return np.exp(phase * above) + reflection * np.exp(-phase * above)

    return response
