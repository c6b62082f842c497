"""The line on which a bolted fault makes a span touch. Faults come at some rate per mile, so its length is the risk."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from misfault.faults.fault import faulted_wires
from misfault.feeder.screen.fault_lists import CURRENT_STEP
from misfault.feeder.screen.finding import Touch
from misfault.feeder.screen.spans import PHASE_NAMES, kind_of
from misfault.feeder.screen.topology import Topology

_HALF_STEP = math.sqrt(CURRENT_STEP)


def exposed_stretches(topology: Topology, place: int, touches: Sequence[Touch]) -> np.ndarray | None:
    """(stretches, 2): each one's first piece, and the piece after its last.

    None for a row that is in no tree, or whose share of a fault's current is not the whole.
    """
    span = topology.rows[place].span
    if place not in topology.ranks or not span or not span.zones:
        return None
    if not touches:
        return np.zeros((0, 2), int)
    beyond, pieces = topology.beyond(place), topology.pieces
    tried = [topology.timings[zone.nearest] for zone in span.zones]
    # A fault behind a device that the row does not name was tried as the row's own device would clear it.
    timings = np.where(np.isin(pieces.timings[beyond], tried), pieces.timings[beyond], pieces.timings[beyond.start])
    is_exposed = np.zeros(len(timings), bool)
    for fault_type, device, least, most in touches:
        names = tuple(dict.fromkeys((*span.names, *PHASE_NAMES)))
        levels, timing = pieces.levels[beyond, kind_of(fault_type, names)], topology.timings.get(device, 0)
        is_there = topology.with_wires([names[index] for index in faulted_wires(fault_type, names)[0]])[beyond]
        is_timed = (timings == timing) | (not timing)
        is_exposed |= is_there & is_timed & (least <= levels * _HALF_STEP) & (levels <= most * _HALF_STEP)
    return np.asarray(np.flatnonzero(np.diff(is_exposed, prepend=False, append=False)).reshape(-1, 2) + beyond.start)


def length_of(topology: Topology, exposed: Iterable[np.ndarray | None]) -> float | None:
    """Of the line that is in any of these; None if none of them is known."""
    if not (known := [stretches for stretches in exposed if stretches is not None]):
        return None
    starts, ends = np.sort(np.concatenate(known), axis=0).T
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    return round(float((topology.distances[ends] - topology.distances[starts]).sum()), 1)
