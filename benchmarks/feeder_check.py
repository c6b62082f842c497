"""A feeder's screen against the full model, and `locate` on slaps that are simulated in it.

python -m benchmarks.feeder_check MASTER.dss [CLEAR SPANS] [FAULTS EACH] [SLAPS]
"""

import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import misfault
from misfault import Case, Fault, ScreenedSpan, ScreenResult
from misfault.feeder.locate.event import Event
from misfault.feeder.locate.run import run_locate
from misfault.feeder.screen.exposure import exposed_stretches
from misfault.feeder.screen.ladders import ZoneLadder, ladders_of
from misfault.feeder.screen.spans import GROUND, LINE_TO_LINE, kind_of
from misfault.swing.case import shots_of
from misfault.swing.files.case_text import case_text

_LONGEST_SHOT = 10.0  # seconds; a longer one is ended at a random moment
_ERROR = 0.05


def random_faults(screened: ScreenedSpan, count: int) -> Iterator[Case]:
    """Of any type and device, at any current from a fifth of the available one up, and so between those tried."""
    span, conditions, draw = screened._listed.span, screened._conditions, random.Random(screened.id)
    assert span
    ladders = list(ladders_of(span, conditions.frequency))
    typed = [ladder for ladder in ladders if isinstance(ladder, ZoneLadder)] or ladders
    for _ in range(count):
        ladder = draw.choice(draw.choice([ladders, typed]))
        levels = ladder.rungs().levels
        course = ladder.at(np.array([draw.uniform(max(levels[0] / 5, levels[-1]), levels[0])]))
        shots = np.s_[0, : np.count_nonzero(course.durations)]
        durations = np.where(course.durations[shots] > _LONGEST_SHOT, draw.uniform(0.5, 5), course.durations[shots])
        yield conditions.case(
            span, ladder.fault(course.levels[0], durations, course.pauses[shots], course.currents[shots])
        )


def outcome(case: Case) -> str:
    try:
        result = misfault.simulate(case)
    except misfault.SimulationError:
        return "no result"
    return "contact" if result.contact else "proved" if result.proved else "unproved"


def exported_outcome(case: Case) -> str:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "case.toml")).write_text(case_text(case, ""), encoding="utf-8")
        return outcome(misfault.load_case(path))


def simulated_slap(result: ScreenResult, screened: ScreenedSpan, draw: random.Random) -> Event | None:
    """A bolted fault at a place beyond the span. Each current is 5% too high or too low."""
    span, pieces, touch = screened._listed.span, result._topology.pieces, draw.choice(screened._finding.touches)
    stretches = exposed_stretches(result._topology, screened._place, [touch])
    if span is None or stretches is None or not len(stretches):
        return None
    places = np.concatenate([np.arange(*ends) for ends in stretches])
    level = pieces.levels[draw.choices(places, pieces.lengths[places])[0], kind_of(touch.type, span.names)].round()
    ladders = ladders_of(span, screened._conditions.frequency)
    ladder = next((one for one in ladders if isinstance(one, ZoneLadder) and (one.type, one.device) == touch[:2]), None)
    if ladder is None or sum((schedule := ladder.timer.schedule(level)).durations) > _LONGEST_SHOT:
        return None
    times = {"duration": schedule.durations, "reclose": schedule.reclose}
    fault = Fault(type=touch.type, current=level, x_over_r=ladder.x_over_r, neutral_share=ladder.neutral_share, **times)  # type: ignore[arg-type]
    slap = misfault.simulate(screened._conditions.case(span, fault))
    if (time := slap.closest.contact_time) is None:
        return None
    shots = sum(shot.start < time for shot in shots_of(slap.case))
    second = span.zones[0].available[GROUND if "n" in slap.closest.wires else LINE_TO_LINE]
    first, second = (current * (1 + draw.choice([-_ERROR, _ERROR])) for current in (level, second))
    return Event(touch.type, first, schedule.durations[:shots], schedule.reclose[: shots - 1], second)


def check_locate(result: ScreenResult, count: int) -> None:
    draw, tally = random.Random(1), Counter[str]()
    contacts, sections = (
        [span for span in result.spans if span.contact],
        {span.id: span.section for span in result.spans},
    )
    while tally["slaps"] < count:
        if event := simulated_slap(result, true := draw.choice(contacts), draw):
            ids = [candidate.id for candidate in run_locate(result._inventory, event).candidates]
            found = [sections[name] or name for name in ids]
            tally["slaps"] += 1
            tally["its section is the first"] += true.section == found[0]
            tally["its section has one of the first three spans"] += true.section in found[:3]
            tally["its section is among the first three sections"] += true.section in list(dict.fromkeys(found))[:3]
            tally["the span is among the first three"] += true.id in ids[:3]
            tally["the span is among the first ten"] += true.id in ids[:10]
    print("Locating:", dict(tally), flush=True)


def main(feeder: str, spans: str = "200", faults: str = "50", slaps: str = "100") -> None:
    result = misfault.screen(feeder)
    print("The screen:", dict(Counter(span.status + ", with a witness" * bool(span.witness) for span in result.spans)))
    check_locate(result, int(slaps))
    clear = [span for span in result.spans if span.status == "clear"]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name, cases in (
            ("Exported contacts", [span.case for span in result.spans if span.contact]),
            ("Exported witnesses", [span.witness for span in result.spans if span.witness]),
        ):
            print(f"{name}:", dict(Counter(pool.map(exported_outcome, cases))), flush=True)
        # The closest calls first, since a random span is far from contact.
        closest = sorted(clear, key=lambda span: span.margin)[: int(spans) // 10]
        for name, chosen in (("closest", closest), ("random", random.Random(1).sample(clear, int(spans)))):
            cases = [case for span in chosen for case in random_faults(span, int(faults))]
            print(
                f"Faults of the {len(chosen)} {name} clear spans:",
                dict(Counter(pool.map(outcome, cases, chunksize=10))),
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
