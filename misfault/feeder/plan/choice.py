"""The cheapest choice that nothing known rules out: a mixed-integer programme, with a constraint for each failure."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from misfault.errors import MisfaultError
from misfault.feeder.plan.works import KINDS

GIVEN_UP = "given up"
_OUTCOMES = (*KINDS, GIVEN_UP)
_TIE = 1e-5  # of the least cost: what decides between equals

Settings = tuple[int, ...]  # each device's option
Scope = Mapping[int, frozenset[int]]  # by device, the options with which a failure holds; any, of a device left out


class Choice(NamedTuple):
    """`kinds` has the work on each row that has ever failed."""

    settings: Settings
    kinds: dict[int, str]
    cost: float


class Programme:
    """Leaving one span at risk costs more than anything that could be done."""

    def __init__(self, severities: Sequence[Sequence[int]], costs: Mapping[str, float], counts: Sequence[int]) -> None:
        """`severities` are those of each device's options. `counts` has how many spans each row stands for."""
        self.severities, self.counts = severities, counts
        self.costs, self.unit = {KINDS[0]: 0.0, **costs}, min(filter(None, costs.values()), default=1.0)
        self.failures: dict[int, list[tuple[str, Scope]]] = {}

    def rule_out(self, row: int, kind: str, scope: Scope) -> None:
        self.failures.setdefault(row, []).append((kind, scope))

    def _choice(self, settings: Settings, kinds: dict[int, str]) -> Choice:
        works = sum(self.costs.get(kind, 0.0) * self.counts[row] for row, kind in kinds.items())
        return Choice(settings, kinds, works + self.costs["setting"] * sum(map(bool, settings)))

    def with_settings(self, settings: Settings) -> Choice:
        """With these fixed, each row is on its own."""
        kinds = {}
        for row, failures in self.failures.items():
            failed = {kind for kind, scope in failures if all(settings[one] in scope[one] for one in scope)}
            kinds[row] = min(
                (kind for kind in KINDS if kind not in failed), key=self.costs.__getitem__, default=GIVEN_UP
            )
        return self._choice(settings, kinds)

    def cheapest(self) -> Choice:
        if not self.failures or not self.severities:
            return self.with_settings((0,) * len(self.severities))
        firsts = np.cumsum([0, *map(len, self.severities), *[len(_OUTCOMES)] * len(self.failures)]).tolist()
        costs = [
            self.costs["setting"] * bool(option) / self.unit + _TIE * severity
            for severities in self.severities
            for option, severity in enumerate(severities)
        ]
        works = np.outer([self.counts[row] for row in self.failures], [self.costs[kind] / self.unit for kind in KINDS])
        giving_up = sum(costs) + works.max(axis=1).sum() + 1
        costs += np.column_stack([works, np.full(len(works), giving_up)]).ravel().tolist()
        rows = [list(range(first, last)) for first, last in pairwise(firsts)]
        least, most = [1] * len(rows), [1] * len(rows)
        for first, failures in zip(firsts[len(self.severities) :], self.failures.values(), strict=False):
            for kind, scope in failures:
                options = (firsts[device] + option for device in scope for option in scope[device])
                rows.append([first + KINDS.index(kind), *options])
                least.append(0)
                most.append(len(scope))
        columns, starts = np.concatenate(rows, dtype=np.int32), np.cumsum([0, *map(len, rows)], dtype=np.int32)
        matrix = csr_array((np.ones(len(columns)), columns, starts), (len(rows), len(costs)))
        constraints, whole = LinearConstraint(matrix, least, most), np.ones(len(costs), int)
        found = milp(costs, constraints=constraints, integrality=whole, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
        if not found.success:
            raise MisfaultError(f"The search for a plan failed: {found.message}")
        return self.with_settings(tuple(int(found.x[row].argmax()) for row in rows[: len(self.severities)]))
