"""A shallow span at rest, as the lanes take it. It is seen along its mean chord: y is to the left, z square to both."""

import math
from typing import NamedTuple

import numpy as np

from misfault.runtime.compiled import Floats, Records
from misfault.runtime.lanes import Singles
from misfault.swing.case import Case
from misfault.swing.hardware import spacer_pairs, spacer_position
from misfault.swing.proof.spacers import Ties
from misfault.swing.rest import Rest, ring_down_drags
from misfault.units import GRAVITY

# nodes[wire, node, :]: where it rests, the vector to there from the chord, the second difference of those places, its
# metres per newton across the span, and one over its mass.
Y, Z, SAG_Y, SAG_Z, BEND_Y, BEND_Z, COMPLIANCE, LIGHTNESS = range(8)

# `tension_rate` is the tension gained as the elements' squared steps across add up. `reach.WIRE` explains the two
# energies. `lift` is the energy of a rigid wire that has turned by a right angle. Joined wires share a `pool`.
_WIRE_FIELDS = (
    *("mass", "drag", "late_drag", "wind", "tension", "tension_rate"),
    *("sag_energy", "stretch_energy", "rate", "lift", "pool"),
)
WIRE = np.dtype((np.record, [(name, np.float32) for name in _WIRE_FIELDS]))
# With less than `tied_energy` in their pool, a pair's spacers keep it apart.
PAIR = np.dtype(
    (np.record, [("first", np.int64), ("second", np.int64), ("contact", np.float32), ("tied_energy", np.float32)])
)
ROD = np.dtype((np.record, [("wire", np.int64), ("other_wire", np.int64), ("node", np.int64), ("stiffness", float)]))

PROOF_MARGIN = 0.02  # metres that a proof must leave beyond contact
_STIFFNESS_PER_MASS = 2.2e7  # of aluminium, for a conductor that has none given


class Strung(NamedTuple):
    nodes: Singles
    wires: Records
    pairs: Records
    rods: Records
    spacing: float  # between nodes
    period: float


def mean_slope(case: Case, rest: Rest) -> float:
    return sum(rest.wires["chord_z"].tolist()) / (len(rest.wires) * case.length)


def _rods(case: Case, elements: int) -> tuple[Records, Floats]:
    """Each spacer's rods at their nearest node, and the mass that they add to each node."""
    rods, masses = [], np.zeros((len(case.wires), elements + 1))
    for spacer in case.spacers:
        node = round(spacer_position(spacer, case.length) / case.length * elements)
        for pair in spacer_pairs(spacer, case.wire_names):
            rods.append((*pair, node, 1e9))
            masses[pair, node] += spacer.mass / 2
    return np.array(rods, ROD), masses


def _loaded(sags: Floats, moments: Floats, tensions: Floats, tension_rates: Floats) -> Floats:
    """The tensions once spacers hang on the wires. Sags and moments are (wires, nodes), with y + i·z in each."""
    before, after = ((np.abs(np.diff(one)) ** 2).sum(axis=1) * tension_rates for one in (sags, moments))
    found = np.sqrt(after / before)
    for _ in range(8):
        found = found - (found - tensions + before - after / found**2) / (1 + 2 * after / found**3)
    return np.asarray(found)


def _tied(span: Strung, compliances: Floats) -> None:
    """Fill in what the spacers add to the bound."""
    places = span.nodes[..., [Y, Z]].astype(float)
    along = np.broadcast_to(span.spacing * np.arange(places.shape[1])[:, None], (*places.shape[:2], 1))
    resting, rods = np.concatenate([along, places], axis=2), span.rods
    across = resting[rods["other_wire"], rods["node"]] - resting[rods["wire"], rods["node"]]
    ties = Ties(rods, across, np.zeros(len(rods)), resting, compliances)
    span.wires["pool"] = ties.groups
    for pair, (_, (at_rest, spread, twist)) in ties.terms.items():
        room = np.maximum(at_rest - span.pairs["contact"][pair] - PROOF_MARGIN, 0.0)
        roots = 2 * room / (np.sqrt(spread) + np.sqrt(spread + 4 * twist * room) + 1e-30)
        span.pairs["tied_energy"][pair] = roots.min() ** 2


def string(case: Case, rest: Rest, elements: int) -> Strung:
    bodies, slope = rest.wires, mean_slope(case, rest)
    cosine = 1 / math.hypot(1, slope)
    length, shares = case.length / cosine, np.arange(elements + 1) / elements
    spacing, mass, wind = length / elements, bodies["mass"], bodies["wind"]
    stiffness = np.where(bodies["axial_stiffness"] > 0, bodies["axial_stiffness"], _STIFFNESS_PER_MASS * mass)
    loads = bodies["drag"] * wind * np.abs(wind) - 1j * GRAVITY * cosine * mass
    tensions, tension_rates = (
        np.abs(loads) * length**2 / (8 * bodies["sag"] * cosine),
        stiffness / (2 * length * spacing),
    )
    give = shares * (1 - shares) * length
    sags = (loads * length / (2 * tensions))[:, None] * give
    rods, added = _rods(case, elements)
    if len(rods):
        influences = np.minimum.outer(shares, shares) * (1 - np.maximum.outer(shares, shares)) * length
        moments = sags * tensions[:, None] - 1j * GRAVITY * cosine * added @ influences
        tensions = _loaded(sags, moments, tensions, tension_rates)
        sags = moments / tensions[:, None]
    chords = bodies["chord_y"] + 1j * cosine * (bodies["chord_z"] - slope * case.length)
    places = (bodies["start_y"] + 1j * cosine * bodies["start_z"])[:, None] + chords[:, None] * shares + sags

    nodes = np.zeros((*sags.shape, 8), np.float32)
    points = nodes.view(np.complex64)
    points[..., 0], points[..., 1], points[:, 1:-1, 2] = places, sags, np.diff(sags, 2)
    nodes[..., COMPLIANCE] = give / tensions[:, None]
    # A little lighter than its share of the wire, so that a coarse mesh swings with the true period.
    nodes[..., LIGHTNESS] = 1 / (mass[:, None] * spacing * np.sinc(0.5 / elements) ** 2 + added)
    sag_energy = tensions / (2 * spacing) * (np.abs(np.diff(sags)) ** 2).sum(axis=1)
    fields = (
        *(mass, bodies["drag"], ring_down_drags(case), wind, tensions, tension_rates, sag_energy),
        *(tensions**2 * length / (2 * stiffness), bodies["natural_rate"], 2 * sag_energy, np.arange(len(mass))),
    )
    wires = np.array(fields, np.float32).T.copy().view(WIRE).ravel()
    pairs = np.zeros(len(rest.distances), PAIR)
    pairs["first"], pairs["second"] = np.nonzero(np.less.outer(wires["pool"], wires["pool"]))
    pairs["contact"] = rest.contact_distances
    span = Strung(nodes, wires, pairs, rods, spacing, rest.longest_period)
    if len(rods):
        _tied(span, influences / tensions[:, None, None])
    return span
