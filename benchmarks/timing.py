"""Timing that the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import psutil

import misfault
from benchmarks.plain_recursion import plain_recursion

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "validation" / "swing"
BASELINE_CASE = REFERENCE / "yang-table-2-2-48in.toml"


def seconds(call: Callable[[], object], repeats: int) -> float:
    """The median time of a call, after one to warm it."""
    call()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times)


def baseline_seconds() -> float:
    case = misfault.load_case(BASELINE_CASE)
    return seconds(lambda: plain_recursion(case), 7)


def run_command(*arguments: object) -> None:
    subprocess.run(_command(arguments), check=True, capture_output=True)


def peak_megabytes(*arguments: object) -> float:
    return peak_megabytes_of(_command(arguments))


def peak_megabytes_of(command: list[str]) -> float:
    """The most memory that a command and its children hold together, sampled 20 times a second."""
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
        except psutil.Error:  # one of them has just ended
            continue
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return peak / 1e6


def _command(arguments: tuple[object, ...]) -> list[str]:
    return [sys.executable, "-m", "misfault", *map(str, arguments)]
