"""The screen's verdicts against the full model, on random spans near contact.

python -m benchmarks.screen_search [COUNT] [FIRST SEED]
"""

import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from misfault import InputError, Protection, SimulationError, TripCurve, Wire, find_conductor, find_structure
from misfault.faults.devices import Device, Schedule
from misfault.feeder.screen.candidates import Candidates, ended, rungs_of
from misfault.feeder.screen.ladders import ladders_of
from misfault.feeder.screen.search import Care, examine
from misfault.feeder.screen.spans import Conditions, Span, Zone, fault_types
from misfault.swing.lanes.model import COARSE, LaneSpan, Runs
from misfault.swing.rest import at_rest
from misfault.swing.simulation import simulate

CONDITIONS = Conditions()
STRUCTURES = [
    ("flat-8ft", "flat-8ft"), ("crossarm-8ft", "crossarm-8ft"), ("armless-24in", "armless-24in"),
    ("vertical-36in", "vertical-36in"), ("crossarm-8ft", "vertical-48in"), ("ieee-500", "ieee-500"),
    ("ieee-505", "ieee-505"), ("ieee-510", "ieee-510"),
]  # fmt: skip
CONDUCTORS = ["#4 ACSR", "#2 AAC", "#6 Cu solid", "1/0 ACSR", "4/0 AAC", "336.4 AAC", "556.5 AAC"]


def every_fault(span: Span) -> tuple[Candidates, Runs]:
    lanes = LaneSpan(idle := CONDITIONS.case(span), at_rest(idle))
    found = ended(rungs_of(list(ladders_of(span, CONDITIONS.frequency)), lanes), lanes.period)
    return found, lanes.run(found.faults, COARSE)


def random_span(seed: int, current: float | None = None) -> Span:
    """Unless it is given, its current is raised until some fault closes from 60 to 100% of a gap."""
    draw = random.Random(seed)
    start, end = map(find_structure, draw.choice(STRUCTURES))
    length, conductor = draw.uniform(30, 100), find_conductor(draw.choice(CONDUCTORS))
    sag = length * draw.uniform(0.01, 0.025)
    wires = tuple(Wire(name=name, start=start[name], end=end[name], conductor=conductor, sag=sag) for name in start)
    reclose = draw.choice([(), (draw.uniform(0.3, 2),), (draw.uniform(0.3, 1), draw.uniform(1, 3))])
    curve = TripCurve(
        curve=draw.choice(["US U3", "US U4"]), pickup=draw.uniform(100, 600), time_dial=draw.uniform(0.5, 3)
    )
    relay = Protection(slow=curve, interrupting_time=0.05, reclose=reclose, instantaneous=draw.choice([None, 3000.0]))
    timing = draw.choice(
        [Schedule((draw.uniform(0.05, 0.6),) * (len(reclose) + 1), reclose), (Device("relay", relay),)]
    )
    wanted, x_over_r, is_given, current = draw.uniform(0.6, 1), draw.uniform(0, 8), bool(current), current or 300.0
    while True:
        zone = Zone(timing, (current, 0.866 * current, current, current), x_over_r)
        span = Span(length, 0.0, wires, tuple(fault_types(list(start), range(4))), (zone,), 1.0)
        if is_given or current > 12e3 or every_fault(span)[1].closed.max() > wanted:
            return span
        current = round(current * 1.1)


def touches(span: Span) -> bool:
    """With both models in full, in every fault that closes a third of a gap on the coarse mesh."""
    found, runs = every_fault(span)
    for index in np.argsort(-runs.closed)[: np.count_nonzero(runs.closed > 1 / 3)].tolist():
        try:
            if simulate(CONDITIONS.case(span, found.fault(index))).contact:
                return True
        except (InputError, SimulationError):
            continue
    return False


def compare(seed: int, current: float | None = None) -> tuple[str, bool]:
    found = examine(span := random_span(seed, current), CONDITIONS, Care(is_thorough=False))
    status = "marginal, with a witness" if found.witness else found.status
    return status, found.contact or touches(span)


def main(count: int = 200, first_seed: int = 1000) -> None:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        tally = Counter(pool.map(compare, range(first_seed, first_seed + count)))
    print("| The screen says | Spans | Touch in some fault |\n|---|--:|--:|")
    for status in ("contact", "marginal, with a witness", "marginal", "clear", "not screened"):
        print(f"| {status} | {tally[status, True] + tally[status, False]} | {tally[status, True]} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
