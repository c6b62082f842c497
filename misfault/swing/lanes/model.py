"""Many faults of one span: which the bound rules out, and what the others do, on meshes from coarse to fine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from misfault.runtime.compiled import Floats
from misfault.runtime.lanes import new_lanes
from misfault.swing.case import Case, shots_of
from misfault.swing.lanes import motion, ruling_out
from misfault.swing.lanes.pushes import Faults
from misfault.swing.lanes.strung import PROOF_MARGIN, Strung, mean_slope, string
from misfault.swing.quick.model import OF_STRENGTH
from misfault.swing.rest import Rest


class Mesh(NamedTuple):
    """The full model may come closer than it by a share of the distance that the swing closed.

    That share is `error` in a calm swing. It grows with a wire's peak tension, and by `slack_error` if one goes slack.
    """

    elements: int
    courant: float
    periods: float  # that it runs after the last shot, at the least
    error: float
    slack_error: float
    energy_allowance: float
    is_rigid: bool = False


RIGID = Mesh(6, 0.25, 3, 0.12, 0.0, 1.1, is_rigid=True)
COARSE = Mesh(6, 0.5, 1, 0.5, 1.0, 1.3)
MEDIUM = Mesh(12, 0.45, 3, 0.15, 0.5, 1.12)
FINE = Mesh(24, 0.4, 3, 0.08, 0.2, 1.08)
_ERROR_PER_TENSION, _SPACER_ERROR = 0.03, 0.35
_NEARLY_SLACK = 0.2  # of the tension at rest
# A span whose slope, sag or skew is some times these shares of its length has so many times the error.
_STEEP, _DEEP, _SKEW = 0.2, 0.04, 0.1
_ROUGHEST, _ROUGHNESS_IF_HEATED = 3.0, 2.0
_STABLE = 0.6  # of the tension at which the steps would be too long
_HALVINGS = 2  # of the step, for a wire that snaps taut


class Runs(NamedTuple):
    """A value for each fault. `spare` is its margin beyond the mesh's error; without a proof it is minus infinity."""

    touches: np.ndarray
    spare: Floats
    closed: Floats  # the largest share of any pair's gap
    threat: Floats  # that, with something for what the wires' energy could close
    margin: Floats
    distance: Floats
    pair: np.ndarray
    time: Floats
    tightest: Floats  # over the tension at rest


def faults_of(case: Case, scales: Sequence[float] = (1.0,)) -> Faults:
    """A case's own fault, with its current times each of these."""
    starts, ends, phasors = (np.array(values) for values in zip(*shots_of(case), strict=True))
    durations, pauses = (
        np.tile(times, (len(scales), 1)) for times in (ends - starts, starts - np.append(0, ends[:-1]))
    )
    x_over_r = np.full(len(scales), float(case.fault.x_over_r))
    return Faults(
        durations, pauses, np.multiply.outer(scales, phasors.astype(complex)), x_over_r, float(case.frequency)
    )


def _new_work(span: Strung, shots: int) -> motion.Work:
    (wires, nodes), pairs = span.nodes.shape[:2], len(span.pairs)
    return motion.Work(
        moved=new_lanes(4, wires, nodes),
        turned=new_lanes(3, wires),
        times=new_lanes(3, shots),
        products=new_lanes(2, shots, pairs),
        impulses=new_lanes(pairs),
        own=new_lanes(wires),
        energies=new_lanes(wires),
        facts=new_lanes(motion.FACTS),
        by_pair=new_lanes(motion.PAIR_FACTS, pairs),
        is_moving=np.zeros(wires),
    )


class LaneSpan:
    """Its case's own fault is not used. If it `is_odd`, nothing here is more than a guide."""

    def __init__(self, case: Case, rest: Rest) -> None:
        self.case, self.rest, self.period, self.frequency = case, rest, rest.longest_period, float(case.frequency)
        slope, wires = mean_slope(case, rest), rest.wires
        skew = np.hypot(wires["chord_y"], wires["chord_z"] - slope * case.length).max() / case.length
        heated = _ROUGHNESS_IF_HEATED if case.simulation.heating else 1.0
        self.roughness = float(max(heated, abs(slope) / _STEEP, wires["sag"].max() / case.length / _DEEP, skew / _SKEW))
        self.is_odd = self.roughness > _ROUGHEST
        strengths = np.array([wire.conductor.rated_strength or math.inf for wire in case.wires])
        self.tightest = float((OF_STRENGTH * strengths / wires["support_tension"]).min())
        self._strung: dict[int, Strung] = {}

    def _heat_errors(self, faults: Faults) -> Floats | float:
        """The lanes leave heat out. A wire that it lengthens drops, and overshoots by as much again."""
        if not self.case.simulation.heating:
            return 0.0
        conductors, sags = [wire.conductor for wire in self.case.wires], self.rest.wires["sag"]
        per_joule = [
            (one.thermal_expansion or 0) * (one.resistance or 0) / (one.heat_capacity or 1) for one in conductors
        ]
        offsets = 2 * faults.x_over_r[:, None] / (math.tau * faults.frequency) * (faults.durations > 0)
        strains = ((faults.durations + offsets)[..., None] * np.abs(faults.phasors) ** 2).sum(axis=1) * per_joule
        return np.asarray(2 * (np.sqrt(sags**2 + 3 / 8 * self.case.length**2 * strains) - sags).max(axis=1))

    def strung(self, elements: int) -> Strung:
        """With a node at each of its spacers, which are evenly spaced, and enough between them."""
        parts = len({spacer.fraction for spacer in self.case.spacers}) + 1
        elements = parts * max(math.ceil(elements / parts), math.ceil(elements / 4) + 2)
        if elements not in self._strung:
            self._strung[elements] = string(self.case, self.rest, elements)
        return self._strung[elements]

    def rules_out(self, faults: Faults) -> np.ndarray:
        """Which faults can never make the wires touch."""
        stronger = faults._replace(phasors=faults.phasors * self.roughness**0.25) if self.roughness > 1 else faults
        holds = ruling_out.rule_out(self.strung(ruling_out.ELEMENTS), stronger)
        return np.asarray(holds & (self._heat_errors(faults) < PROOF_MARGIN))

    def moved(self, faults: Faults, mesh: Mesh, halvings: int = 0) -> tuple[Floats, Floats]:
        """What `motion.run_faults` fills in."""
        span, (count, shots) = self.strung(mesh.elements), faults.durations.shape
        courant, allowance = mesh.courant / 2**halvings, mesh.energy_allowance**self.roughness
        step = courant * span.spacing * math.sqrt((span.wires["mass"] / span.wires["tension"]).min())
        stepping = motion.Stepping(mesh.is_rigid, step, _STABLE / courant**2, float(mesh.periods), allowance)
        facts, by_pair = np.empty((motion.FACTS, count)), np.empty((motion.PAIR_FACTS, count, len(span.pairs)))
        motion.run_faults(span, faults, stepping, _new_work(span, shots), facts, by_pair)
        if halvings < _HALVINGS and (again := facts[motion.OUTCOME] == motion.TOO_FAST).any():
            facts[:, again], by_pair[:, again] = self.moved(faults.chosen(again), mesh, halvings + 1)
        return facts, by_pair

    def closings(self, faults: Faults, mesh: Mesh) -> Floats:
        """(faults, pairs): the share of each gap that is closed, which is 1 in a contact."""
        resting, distances = self.rest.distances, self.moved(faults, mesh)[1][motion.DISTANCE]
        return np.asarray(((resting - distances) / (resting - self.rest.contact_distances)).clip(0, 1))

    def run(self, faults: Faults, mesh: Mesh) -> Runs:
        facts, by_pair = self.moved(faults, mesh)
        distances, rest, rows = by_pair[motion.DISTANCE], self.rest, np.arange(len(faults.x_over_r))
        margins, closed = distances - rest.contact_distances, np.maximum(rest.distances - distances, 0.0)
        share = mesh.error * self.roughness + _SPACER_ERROR * bool(self.case.spacers)
        share += mesh.slack_error * (1 - facts[motion.SLACKEST] / _NEARLY_SLACK).clip(0, 1)
        share += _ERROR_PER_TENSION * (facts[motion.TIGHTEST] - 1)
        spare = (margins - share[:, None] * closed).min(axis=1) - PROOF_MARGIN - self._heat_errors(faults)
        spare[facts[motion.OUTCOME] != motion.PROVED] = -np.inf
        gaps, pair = rest.distances - rest.contact_distances, margins.argmin(axis=1)
        shares = (closed / gaps).max(axis=1)
        threat = shares + 0.3 * ((rest.distances - by_pair[motion.ROOM]) / gaps).max(axis=1).clip(0, 1.5)
        closest = margins[rows, pair], distances[rows, pair], pair, by_pair[motion.TIME][rows, pair]
        return Runs(facts[motion.OUTCOME] == motion.TOUCHED, spare, shares, threat, *closest, facts[motion.TIGHTEST])
