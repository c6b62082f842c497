"""The figures on the validation page:  python -m benchmarks.accuracy"""

import json

import numpy as np

import misfault
from benchmarks.plain_recursion import plain_recursion
from benchmarks.random_spans import random_case
from benchmarks.timing import REFERENCE

RANDOM_SPANS = 300


def _largest_difference(result: misfault.Result, distances: dict[str, float]) -> float:
    return 1000 * max(abs(result.pairs[name].min_distance - distance) for name, distance in distances.items())


def main() -> None:
    differences, energy_errors = [], []
    for path in sorted(REFERENCE.glob("*.toml")):
        expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        case = misfault.load_case(path)
        if case.simulation.model != "rigid":
            continue
        result = misfault.simulate(case)
        differences.append(
            _largest_difference(result, {name: pair["min_distance_m"] for name, pair in expected["pairs"].items()})
        )
        energy_errors += [wire.relative_error for wire in result.wires.values()]
        if published := expected.get("published"):
            pairs = published["min_distance_m"]
            cells = (f"{result.pairs[name].min_distance:.3f} ({pairs[name]:.3f})" for name in result.pairs)
            print(f"| {case.title} | {' | '.join(cells)} | {_largest_difference(result, pairs):.0f} mm |")
    print(
        f"{len(differences)} reference cases: within {max(differences):.2f} mm; energy within {max(energy_errors):.0e}"
    )

    differences, contacts, disagreements, refined = [], 0, 0, 0
    for seed in range(RANDOM_SPANS):
        case = random_case(seed)
        result, plain = misfault.simulate(case), plain_recursion(case)
        if _largest_difference(result, plain.distances) > 0.5:  # the plain recursion has errors of its own
            plain, refined = plain_recursion(case, segments=300, steps_per_second=15360), refined + 1
        differences.append(_largest_difference(result, plain.distances))
        contacts += result.contact
        disagreements += result.contact != any(plain.contact_times.values())
    median, most, worst = np.percentile(differences, [50, 99, 100])
    print(f"{RANDOM_SPANS} random spans, {contacts} with contact, {disagreements} verdicts differ, {refined} refined")
    print(f"median {median:.2f} mm, 99% within {most:.2f} mm, worst {worst:.2f} mm (seed {np.argmax(differences)})")


if __name__ == "__main__":
    main()
