"""`misfault sweep` as a whole process, with its CSV, JSON and reports:  python -m benchmarks.sweeps"""

import tempfile
import time

from benchmarks.timing import BASELINE_CASE, baseline_seconds, peak_megabytes

CURRENTS = 100


def sweep(cases: int, workers: int) -> tuple[float, float]:
    """The seconds and megabytes of a sweep of the baseline's own case, from 200 to 300 ft and from 2 to 6 kA."""
    lengths = f"span.length=200 ft:300 ft:{100 / (cases // CURRENTS - 1):.12f} ft"
    currents = f"fault.current=2000 A:6000 A:{4000 / (CURRENTS - 1):.9f} A"
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        megabytes = peak_megabytes(
            "sweep", BASELINE_CASE, "--vary", lengths, "--vary", currents, "--workers", workers, "--out", folder
        )
        elapsed = time.perf_counter() - start
    print(f"| {cases:,} | {workers} | {elapsed:.1f} s | {megabytes:.0f} MB |", flush=True)
    return elapsed, megabytes


def main() -> None:
    baseline = baseline_seconds()
    print("| Cases | Workers | Time | Memory |\n|--:|--:|--:|--:|")
    sweep(500, 1)  # warms the caches
    few, many, shared, most = (sweep(*size)[0] for size in ((500, 1), (50_000, 1), (50_000, 2), (500_000, 2)))
    baseline = (baseline + baseline_seconds()) / 2
    each = (many - few) / 49_500
    print(f"\nOne more case: {each * 1e3:.2f} ms, 1/{baseline / each:.0f} of the baseline's {baseline * 1e3:.0f} ms")
    print(f"Two workers: {many / shared:.2f} times as fast, start and reports included")
    print(f"Ten times the cases: {most / shared:.1f} times as long; {(most - few) / (shared - few):.1f} without those")


if __name__ == "__main__":
    main()
