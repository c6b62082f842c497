"""The cost of `plan` on small random feeders, against trying every setting with every work on every span.

python -m benchmarks.plan_check [FEEDERS] [FIRST SEED]
"""

import math
import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import misfault
from misfault.feeder.plan.device_options import adjustable_devices
from misfault.feeder.plan.works import KINDS, sizes
from misfault.feeder.screen.alterations import altered
from misfault.feeder.screen.search import Care, examine
from misfault.feeder.screen.spans import Span
from misfault.feeder.sources import open_spans


def write_feeder(folder: Path, seed: int) -> Path:
    """Three spans behind a breaker, and three more behind a recloser, with costs drawn at random."""
    draw, lines = (
        random.Random(seed),
        ["id,conductor,length (ft),sag (%),spacing (in),current (A),device,devices beyond"],
    )
    top = draw.uniform(3000, 5000)
    for number in range(6):
        sizes = draw.randrange(180, 300), round(draw.uniform(1.4, 2.2), 1), draw.randrange(26, 44)
        devices = ("breaker", "recloser") if number < 3 else ("recloser", "")
        cells = (number, draw.choice(["336.4 AAC", "Penguin"]), *sizes, round(top * 0.85**number), *devices)
        lines.append(",".join(map(str, cells)))
    (folder / "feeder.csv").write_text("\n".join(lines), encoding="utf-8")
    costs = ", ".join(f"{kind} = {draw.randint(1, 7)}" for kind in ("setting", *KINDS[1:]))
    (folder / "feeder.settings.toml").write_text(
        f'[plan]\ncosts = {{ {costs} }}\n[devices.breaker]\ncurve = "US U3"\npickup = "600 A"\n'
        f'time_dial = {draw.uniform(2, 5):.1f}\ninterrupting_time = "3 cycles"\n'
        f'[devices.recloser]\ncurve = "US U3"\npickup = "250 A"\ntime_dial = {draw.uniform(0.8, 2):.1f}\n'
        f'interrupting_time = "2 cycles"\nreclose = ["1.5 s"]\nbackup = "breaker"\ncurrent = "{top * 0.85**3:.0f} A"\n',
        encoding="utf-8",
    )
    return folder / "feeder.csv"


def brute_force(path: Path) -> tuple[int, float]:
    """The fewest spans that are left at risk, and then the least cost."""
    with open_spans(path, None, None, None) as (loaded, retime):
        assert retime
        conditions, rules = loaded.inventory.conditions, loaded.settings.plan

        @cache
        def cheapest_work(span: Span) -> float:
            for kind in sorted(KINDS, key=lambda kind: rules.costs.get(kind, 0)):
                tried = (altered(span, work) for work in sizes(kind, span, conditions, rules.tension_limit))
                if any(examine(one, conditions, Care(is_hasty=True)).status == "clear" for one in tried):
                    return rules.costs.get(kind, 0)
            return math.inf

        found = []
        for options in product(
            *(one.options for one in adjustable_devices(loaded.inventory, loaded.settings).values())
        ):
            edits = {(one.device.name, *entry.key): entry.value for one in options for entry in one.entries}
            works = [cheapest_work(row.span) for row in retime(edits).inventory.rows]
            settings = rules.costs["setting"] * sum(bool(one.entries) for one in options)
            found.append((works.count(math.inf), settings + sum(filter(math.isfinite, works))))
        return min(found)


def compare(seed: int) -> tuple[tuple[int, float], tuple[int, float], list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        planned = misfault.plan(path := write_feeder(Path(folder), seed), runner=misfault.Runner(workers=1))
        return (len(planned.remaining), planned.cost), brute_force(path), [change.kind for change in planned.changes]


def main(count: int = 20, first_seed: int = 0) -> None:
    seeds, equal = range(first_seed, first_seed + count), 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for seed, (planned, least, kinds) in zip(seeds, pool.map(compare, seeds), strict=True):
            print(f"Feeder {seed}: the plan {planned}, brute force {least}; {', '.join(kinds)}", flush=True)
            equal += planned == least
    print(f"Equal on {equal} of {count}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
