"""`misfault screen` and `misfault plan` as whole processes, with both models and their reports.

python -m benchmarks.screening [ROWS OF A TABLE | MASTER.dss]...
"""

import random
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import baseline_seconds, peak_megabytes


def timed(command: str, spans: Path, baseline: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        megabytes = peak_megabytes(command, spans, "--out", folder)
        elapsed = time.perf_counter() - start
    print(
        f"| {command} | {spans.name} | {elapsed:.0f} s | {elapsed / baseline:,.0f} | {megabytes:.0f} MB |", flush=True
    )


def write_table(path: Path, count: int) -> Path:
    """Distinct two-wire spans."""
    draw, lines = random.Random(count), ["id,conductor,length (ft),sag (%),spacing (in),current (A),duration (cycles)"]
    for number in range(count):
        conductor = draw.choice(["1/0 ACSR", "Penguin", "336.4 AAC"])
        figures = (draw.uniform(*ends) for ends in ((120, 320), (1, 2), (28, 60), (1000, 5000), (4, 20)))
        lines.append(",".join([str(number), conductor, *(f"{figure:.2f}" for figure in figures)]))
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def main(*inputs: str) -> None:
    baseline = baseline_seconds()
    print("| Command | Input | Time | Plain recursions | Memory |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name in inputs or ("1000", "10000"):
            spans = write_table(Path(folder, f"{name}.csv"), int(name)) if name.isdecimal() else Path(name)
            for command in ("screen",) if name.isdecimal() else ("screen", "plan"):
                timed(command, spans, baseline)


if __name__ == "__main__":
    main(*sys.argv[1:])
