"""`misfault screen` as a whole process, with both models and its reports.

python -m benchmarks.screening [MASTER.dss]
"""

import json
import random
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import baseline_seconds, peak_megabytes


def timed_screen(spans: Path, baseline: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        megabytes = peak_megabytes("screen", spans, "--out", folder)
        elapsed = time.perf_counter() - start
        count = len(json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))["spans"])
    each = f"{elapsed / count * 1e3:.1f} ms, 1/{baseline * count / elapsed:.1f} of the baseline"
    print(f"| {spans.name} | {count:,} | {elapsed:.0f} s | {megabytes:.0f} MB | {each} |", flush=True)
    return elapsed


def write_table(path: Path, count: int) -> Path:
    """Distinct two-wire spans."""
    draw, lines = random.Random(count), ["id,conductor,length (ft),sag (%),spacing (in),current (A),duration (cycles)"]
    for number in range(count):
        conductor = draw.choice(["1/0 ACSR", "Penguin", "336.4 AAC"])
        figures = (draw.uniform(*ends) for ends in ((120, 320), (1, 2), (28, 60), (1000, 5000), (4, 20)))
        lines.append(",".join([str(number), conductor, *(f"{figure:.2f}" for figure in figures)]))
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def main(*feeders: str) -> None:
    baseline = baseline_seconds()
    print("| Input | Spans | Time | Memory | A span, with all its faults |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        tables = [write_table(Path(folder, f"{count}.csv"), count) for count in (10, 1000, 3000, 10_000)]
        start, few, _, many = (timed_screen(table, baseline) for table in tables)
    for feeder in feeders:
        timed_screen(Path(feeder), baseline)
    print(
        f"\nTen times the spans: {many / few:.1f} times as long; {(many - start) / (few - start):.1f} without the start"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
