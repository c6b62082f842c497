"""What the screen's bound and meshes say of random faults near contact, against the full models.

python -m benchmarks.lanes_check [CASES] [FIRST SEED]
"""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from benchmarks.near_contact import random_case
from misfault import Case, InputError, SimulationError, Spacer, simulate
from misfault.feeder.screen.alterations import tying_pairs
from misfault.swing.lanes.model import COARSE, FINE, MEDIUM, RIGID, LaneSpan, Runs, faults_of
from misfault.swing.rest import at_rest

MESHES = {"rigid": RIGID, "coarse": COARSE, "medium": MEDIUM, "fine": FINE}
FEATURES = (*["plain"] * 4, "wind", "spacers", "steep", "heating")


class Compared(NamedTuple):
    """`closed` is the largest share of a gap, by each full model."""

    seed: int
    feature: str
    closed: dict[str, float]
    runs: dict[str, Runs]


def near_case(seed: int) -> tuple[str, Case]:
    """With the current at which the medium mesh first closes from 70 to 100% of a gap, or a little more."""
    draw = random.Random(seed)
    feature = draw.choice(FEATURES)
    case = random_case(seed, feature if feature in ("wind", "heating") else "plain")
    if feature == "spacers":
        parts = draw.choice([2, 2, 3, 4])
        places = ((pair, part / parts) for part in range(1, parts) for pair in tying_pairs(tuple(case.wires)))
        case = replace(case, spacers=[Spacer(wires=pair, fraction=fraction) for pair, fraction in places])
    elif feature == "steep":
        case = replace(case, rise=case.length * draw.uniform(0.2, 0.55))
    scales = tuple(np.geomspace(0.6, 2.5, 64))
    closed = LaneSpan(case, at_rest(case)).run(faults_of(case, scales), MEDIUM).closed
    scale = scales[int(np.argmax(closed > min(draw.uniform(0.7, 1), closed.max() - 1e-6)))] * draw.uniform(0.98, 1.02)
    return feature, replace(case, fault=replace(case.fault, current=case.fault.current * scale))


def compare(seed: int) -> Compared | None:
    with suppress(InputError, SimulationError):
        feature, case = near_case(seed)
        lanes, closed = LaneSpan(case, at_rest(case)), {}
        for model, result in simulate(case).models.items():
            shares = (1 - pair.margin / (pair.rest_distance - pair.contact_distance) for pair in result.pairs.values())
            closed[model] = 1.0 if result.contact else max(shares)
        return Compared(seed, feature, closed, {name: lanes.run(faults_of(case), one) for name, one in MESHES.items()})
    return None


def main(count: int = 2000, first_seed: int = 0) -> None:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        compared = [one for one in pool.map(compare, range(first_seed, first_seed + count), chunksize=10) if one]
    print("| Mesh | Faults | Touch in the full model | Cleared by the mesh | Both |\n|---|--:|--:|--:|--:|")
    for name in MESHES:
        model = "rigid" if name == "rigid" else "flexible"
        cases = [one for one in compared if model in one.closed]
        touches, clears = (
            {one.seed for one in cases if one.closed[model] == 1},
            {one.seed for one in cases if one.runs[name].spare[0] > 0},
        )
        print(f"| {name} | {len(cases):,} | {len(touches)} | {len(clears):,} | {sorted(touches & clears) or 0} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
