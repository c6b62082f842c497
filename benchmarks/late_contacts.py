"""How often a span that is clear for the default three periods touches within 20 s, on random spans with both models.

python -m benchmarks.late_contacts [COUNT] [FIRST SEED]
"""

import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from misfault import Case, Fault, MisfaultError, Weather, Wire, find_conductor, find_structure, simulate
from misfault.swing.result_cautions import late_end
from misfault.swing.simulation import lasting

STRUCTURES = [
    "flat-8ft",
    "flat-10ft",
    "crossarm-8ft",
    "crossarm-10ft",
    "armless-24in",
    "vertical-48in",
    "vertical-36in",
]
CONDUCTORS = ["Sparrow", "Raven", "Penguin", "Linnet", "Tulip", "Cosmos", "Hawk"]


def random_case(seed: int) -> Case:
    draw = random.Random(seed)
    start = find_structure(draw.choice(STRUCTURES))
    end = start if draw.random() < 0.5 else find_structure(draw.choice(STRUCTURES))
    length, conductor = draw.uniform(45, 110), find_conductor(draw.choice(CONDUCTORS))
    sag = length * draw.uniform(0.009, 0.022)
    kind = draw.choice(["a-b", "b-c", "a-c", "a-b-c"])
    return Case(
        length=length,
        wires=[Wire(name=name, start=start[name], end=end[name], conductor=conductor, sag=sag) for name in "abc"],
        fault=Fault(type=kind, current=draw.uniform(1500, 8000), duration=draw.uniform(5, 30) / 60),
    )


def judge(case: Case) -> tuple[str, bool, bool] | None:
    """Of a clear case: its air, whether it warns of a later contact, and whether there is one."""
    try:
        result = simulate(case)
        if result.contact:
            return None
        is_warned = bool({"thin", "drift", "late"} & result._cautions.keys())
        return "Still" if case.weather else "None", is_warned, lasting(case, late_end(case)).contact
    except MisfaultError:
        return None


def main(count: int = 2000, first_seed: int = 10_000) -> None:
    cases = [random_case(seed) for seed in range(first_seed, first_seed + count)]
    with ThreadPoolExecutor(2) as pool:
        tally = Counter(pool.map(judge, cases + [replace(case, weather=Weather()) for case in cases]))
    print("| Air | Clear, with such a warning | Touch later | Clear, without | Touch later |\n|---|--:|--:|--:|--:|")
    for air in ("None", "Still"):
        cells = (
            f"{tally[air, warned, True] + tally[air, warned, False]:,} | {tally[air, warned, True]}"
            for warned in (True, False)
        )
        print(f"| {air} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
