"""The flexible model against OpenSees, for accuracy and speed:  python -m benchmarks.opensees_peer

It needs `pip install openseespy`. On Linux, put that package's `openseespylinux/lib` folder on LD_LIBRARY_PATH.
Each wire is a chain of tension-only corotational trusses, stepped by Newmark's method without damping. The forces and
gaps are found here from OpenSees' own nodes, with no code of the package. Only its `analyze` calls are timed.
"""

import math
import time
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from openseespy import opensees

import misfault
from benchmarks.plain_recursion import GRAVITY, Array, gap, hanging_points
from benchmarks.timing import REFERENCE, baseline_seconds, seconds
from misfault import Case

CASES = ("flexible-level", "flexible-intermediate", "flexible-transition", "flexible-vertical")
FINEST = (100, 0.0001)  # elements and seconds; with longer steps, a wire that goes slack moves erratically
CHEAPER = [(elements, step) for elements in (20, 32, 40) for step in (0.004, 0.002, 0.001, 0.0005)]
SAME_ACCURACY = 0.005
_WEIGHT, _FORCES = 1, 2


class PeerResult(NamedTuple):
    distances: Array
    contact_time: float | None
    seconds: float


def _build(case: Case, elements: int) -> tuple[Array, Array]:
    """Returns the nodes' places and tags. Each truss starts with the strain that holds its nodes on the catenary."""
    rest = np.array([hanging_points(case, wire, elements) for wire in case.wires])
    tags = np.arange(1, rest[..., 0].size + 1).reshape(rest.shape[:2])
    opensees.wipe()
    opensees.model("basic", "-ndm", 3, "-ndf", 3)
    opensees.timeSeries("Constant", 1)
    opensees.pattern("Plain", _WEIGHT, 1)
    for wire, points, nodes in zip(case.wires, rest, tags.tolist(), strict=True):
        along = np.diff(points, axis=0)
        lengths, runs = np.linalg.norm(along, axis=1), np.hypot(along[:, 0], along[:, 1])
        turns = np.diff(along[:, 2] / runs)
        horizontal = wire.conductor.mass * GRAVITY * (lengths[1:] + lengths[:-1]).sum() / 2 / turns.sum()
        for node, point in zip(nodes, points.tolist(), strict=True):
            opensees.node(node, *point)
        for node in (nodes[0], nodes[-1]):
            opensees.fix(node, 1, 1, 1)
        for node, weight in zip(nodes[1:-1], horizontal * turns, strict=True):
            opensees.mass(node, *[weight / GRAVITY] * 3)
            opensees.load(node, 0.0, 0.0, -weight)
        stiffness = wire.conductor.axial_stiffness
        for node, tension in zip(nodes[:-1], horizontal * lengths / runs, strict=True):
            opensees.uniaxialMaterial("Elastic", 2 * node, stiffness, 0.0, 1e-9 * stiffness)
            opensees.uniaxialMaterial("InitStrainMaterial", 2 * node + 1, 2 * node, tension / stiffness)
            opensees.element("corotTruss", node, node, node + 1, 1.0, 2 * node + 1)
    opensees.constraints("Plain")
    opensees.numberer("RCM")
    opensees.system("BandSPD")
    opensees.test("NormDispIncr", 1e-7, 50)
    opensees.algorithm("Newton")
    opensees.integrator("Newmark", 0.5, 0.25)
    opensees.analysis("Transient")
    return rest, tags


def _current_products(case: Case, now: float, step: float) -> Array:
    """Iᵢ·Iⱼ, averaged over the step round `now`."""
    faulted, names = case.fault.type.split("-"), [wire.name for wire in case.wires]
    instants = now + step * (np.arange(16) - 7.5) / 16
    live = (instants > 0) & (instants < case.fault.duration)
    currents = np.zeros((len(names), len(instants)))
    for order, name in enumerate(faulted):
        phase = 2 * math.pi * (case.frequency * instants - order / len(faulted))
        currents[names.index(name)] = math.sqrt(2) * case.fault.current * np.sin(phase) * live
    return currents @ currents.T / len(instants)


def _forces(points: Array, products: Array) -> Array:
    """Biot and Savart's field of straight segments at each element's middle, with the force shared by its ends."""
    along, middles, forces = np.diff(points, axis=1), (points[:, 1:] + points[:, :-1]) / 2, np.zeros_like(points)
    for target, source in zip(*np.nonzero(products - np.diag(np.diag(products))), strict=True):
        arms = middles[target, :, None] - points[source]
        sizes = np.linalg.norm(arms, axis=-1)
        both = sizes[:, 1:] * sizes[:, :-1]
        scale = (sizes[:, 1:] + sizes[:, :-1]) / (both * (both + np.sum(arms[:, 1:] * arms[:, :-1], axis=-1)))
        field = 1e-7 * np.sum(scale[..., None] * np.cross(arms[:, :-1], arms[:, 1:]), axis=1)
        half = products[target, source] * np.cross(along[target], field) / 2
        forces[target, 1:] += half
        forces[target, :-1] += half
    return forces


def run_peer(case: Case, elements: int, step: float) -> PeerResult:
    rest, tags = _build(case, elements)
    pairs, nodes = list(combinations(range(len(rest)), 2)), tags.ravel().tolist()
    points, earlier, least, spent, loaded = rest, rest, np.full(len(pairs), np.inf), 0.0, False
    for number in range(1, round(case.simulation.duration / step) + 1):
        products = _current_products(case, number * step, step)
        if loaded:
            opensees.remove("loadPattern", _FORCES)
        if loaded := products.any():
            opensees.pattern("Plain", _FORCES, 1)
            for node, force in zip(nodes, _forces(2 * points - earlier, products).reshape(-1, 3).tolist(), strict=True):
                opensees.load(node, *force)
        began = time.perf_counter()
        if opensees.analyze(1, step):
            raise RuntimeError(f"OpenSees did not converge at {number * step:.4f} s")
        spent += time.perf_counter() - began
        points, earlier = rest + np.reshape([opensees.nodeDisp(node) for node in nodes], rest.shape), points
        least = np.minimum(least, [gap(points, first, second, 2) for first, second in pairs])
        if least.min() <= case.wires[0].conductor.diameter:
            return PeerResult(least, number * step, spent)
    return PeerResult(least, None, spent)


def _own_distances(case: Case) -> Array:
    return np.array([pair.min_distance for pair in misfault.simulate(case).pairs.values()])


def _shown(distances: Array, contact_time: float | None) -> str:
    return f"contact at {contact_time:.3f} s" if contact_time else ", ".join(f"{one:.4f}" for one in distances)


def main() -> None:
    cases, finest = {name: misfault.load_case(REFERENCE / f"{name}.toml") for name in CASES}, {}
    print("| Case | misfault | OpenSees |\n|---|---|---|")
    for name, case in cases.items():
        finest[name] = run_peer(case, *FINEST)
        own = _shown(_own_distances(case), misfault.simulate(case).closest.contact_time)
        print(f"| `{name}` | {own} | {_shown(*finest[name][:2])} |", flush=True)

    case, true = cases["flexible-transition"], finest["flexible-transition"].distances
    own, baseline = seconds(partial(misfault.simulate, case), 50), baseline_seconds()
    print(f"\nflexible-transition: {own * 1e3:.1f} ms, off by {np.abs(_own_distances(case) - true).max() * 1e3:.1f} mm")
    print(f"Plain rigid recursion: {baseline * 1e3:.0f} ms, {baseline / own:.0f} times as long")
    for elements, step in CHEAPER:
        peer = run_peer(case, elements, step)
        error = np.abs(peer.distances - true).max()
        print(
            f"OpenSees, {elements} elements, {step * 1e3:g} ms steps: off by {error * 1e3:.1f} mm, {peer.seconds:.2f} "
            f"s, {peer.seconds / own:.0f} times as long{'' if error <= SAME_ACCURACY else ' (too coarse)'}"
        )


if __name__ == "__main__":
    main()
