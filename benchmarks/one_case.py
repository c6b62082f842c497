"""`simulate` against the plain recursion, and `misfault run` as a whole process:  python -m benchmarks.one_case"""

import tempfile
from functools import partial

import misfault
from benchmarks.plain_recursion import plain_recursion
from benchmarks.timing import REFERENCE, ROOT, peak_megabytes, run_command, seconds

CASES = ("yang-table-2-2-48in", "level-clear", "level-contact", "steep-inclined", "dc-offset-50hz", "reclose")


def main() -> None:
    print("| Case | Plain recursion | `simulate` | Ratio | Largest difference |\n|---|--:|--:|--:|--:|")
    for name in CASES:
        case = misfault.load_case(REFERENCE / f"{name}.toml")
        slow, fast = seconds(partial(plain_recursion, case), 7), seconds(partial(misfault.simulate, case), 1000)
        plain, pairs = plain_recursion(case).distances, misfault.simulate(case).pairs
        difference = max(abs(pairs[pair].min_distance - distance) for pair, distance in plain.items())
        print(
            f"| `{name}` | {slow * 1e3:.0f} ms | {fast * 1e3:.2f} ms | {slow / fast:.0f} | {difference * 1e3:.2f} mm |"
        )

    print("\n| Whole process | Time | Memory |\n|---|--:|--:|")
    case_file = ROOT / "cases" / "crossarm-to-vertical.toml"
    with tempfile.TemporaryDirectory() as folder:
        for label, arguments in (
            ("`misfault run --json`", ("run", case_file, "--json")),
            ("`misfault run`, with both reports", ("run", case_file, "--out", folder)),
        ):
            elapsed = seconds(partial(run_command, *arguments), 5)
            print(f"| {label} | {elapsed:.1f} s | {peak_megabytes(*arguments):.0f} MB |")


if __name__ == "__main__":
    main()
