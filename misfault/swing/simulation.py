"""From a case to its result."""

import math
from itertools import combinations

from misfault.swing.case import Case, pair_names
from misfault.swing.cautions import input_cautions, result_cautions
from misfault.swing.rest import Rest, at_rest
from misfault.swing.result import PairResult, Result, WireResult
from misfault.swing.rigid import swing_rigid


def simulate(case: Case) -> Result:
    """Swing the wires through the fault and find how close they come.

    Raises:
        InputError: The span could not stand: wires touch at rest, reach the ground or would break.
        SimulationError: The motion could not be followed accurately.
    """
    return simulate_from(case, at_rest(case))


def simulate_from(case: Case, rest: Rest) -> Result:
    swing = swing_rigid(case, rest)
    names = case.wire_names
    pairs = [
        PairResult(wires, least, time, fraction * case.length, touch if touch < math.inf else None, contact, resting)
        for wires, (least, time, fraction, touch, _), contact, resting in zip(
            combinations(names, 2),
            swing.approaches.T.tolist(),
            rest.contact_distances.tolist(),
            rest.distances.tolist(),
            strict=True,
        )
    ]
    return Result(
        case,
        "rigid",
        dict(zip(pair_names(names), pairs, strict=True)),
        {name: WireResult(*account) for name, account in zip(names, swing.account.T.tolist(), strict=True)},
        swing.end,
        swing.account_time,
        dict((*input_cautions(case, rest), *result_cautions(case, rest, swing))),
        rest,
        swing,
    )
