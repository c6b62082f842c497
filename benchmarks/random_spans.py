"""Seeded random spans and faults: short and long, steep, twisted, tight, windy, reclosed."""

import cmath
import math

import numpy as np

from misfault import Attachment, Case, Conductor, Fault, InputError, Simulation, Weather, Wire, simulate


def random_case(seed: int) -> Case:
    """A span that stands, under a fault sized to swing it by some 5° to 90°."""
    random = np.random.default_rng(seed)
    while True:
        try:
            case = _draw(random)
            simulate(case)
        except InputError:  # its wires touch at rest
            continue
        return case


def _log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _draw(random: np.random.Generator) -> Case:
    length, spacing = _log_uniform(random, 12, 250), _log_uniform(random, 0.25, 2)
    sag, mass = min(length * _log_uniform(random, 0.008, 0.05), 5), _log_uniform(random, 0.1, 1.5)
    names = "abcn"[: random.integers(2, 5)]
    starts = [(spacing * (index - 1), 20 + spacing * random.uniform(-0.6, 0.6)) for index in range(len(names))]
    twist = cmath.rect(random.uniform(0.6, 1.4), random.choice([0, 0, 0.5, math.pi / 2, 2.5]))
    wires = []
    for name, (offset, height) in zip(names, starts, strict=True):
        end = twist * complex(offset, height - 20)
        own_mass, own_sag = mass * random.choice([1, 1, 0.6]), sag * random.choice([1, 1, random.uniform(0.75, 1.25)])
        conductor = Conductor(diameter=0.025 * math.sqrt(own_mass), mass=own_mass)
        ends = {"start": Attachment(offset, height), "end": Attachment(end.real, 20 + end.imag)}
        wires.append(Wire(name=name, conductor=conductor, sag=own_sag, **ends))

    period = 1.8 * math.sqrt(sag)
    durations = [_log_uniform(random, 0.03, 0.6) for _ in range(random.choice([1, 1, 2, 3]))]
    reclose = [random.uniform(0.2, 1.2) for _ in durations[1:]]
    push = 2 * math.sin(random.uniform(0.04, 0.6)) * 9.8 * mass / min(2, 2 * math.pi * durations[0] / period)
    current = math.sqrt(push * spacing / 2e-7)
    if random.random() < 0.2:
        currents = {
            "phasors": {name: cmath.rect(current * random.uniform(0.3, 1), random.uniform(-3, 3)) for name in names}
        }
    else:
        currents = {"type": "-".join(random.permutation(list(names))[: random.integers(2, 4)]), "current": current}
    offset = {"x_over_r": random.choice([0, random.uniform(1, 20)]), "inception_angle": random.uniform(0, math.pi)}
    return Case(
        length=length,
        rise=length * random.choice([0, random.uniform(-0.4, 0.4)]),
        wires=wires,
        fault=Fault(duration=durations, reclose=reclose, **currents, **offset),
        frequency=random.choice([50.0, 60.0]),
        weather=Weather(wind=random.uniform(-20, 20)) if random.random() < 0.25 else None,
        simulation=Simulation(model="rigid", duration=sum(durations) + sum(reclose) + 1.5 * period),
    )
