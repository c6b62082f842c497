"""The user's circuit with a fault placed in it, solved by OpenDSS for any state of its switches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from misfault.feeder.opendss.controls import State
from misfault.feeder.opendss.drawn_fault import DrawnFault, Nodes
from misfault.feeder.opendss.engine import BOLTED, FAULTS, NO_FAULT, OWN, Engine, phasors
from misfault.feeder.opendss.fault_levels import Joints
from misfault.feeder.opendss.infeeds import use_stand_ins
from misfault.feeder.opendss.network import End, Network
from misfault.feeder.opendss.request import Request, Site
from misfault.runtime.compiled import Complexes

_PROBE, _PAST_PROBE = f"{OWN}probe", f"{OWN}past"
_MOST_ITERATIONS, _MOST_ROUNDS = 7, 8  # an odd number, so that a solution which swings to and fro is noticed
_MOST_IF_BOLTED = 0.01  # ohms
_NO_CURRENT = 0.01  # amperes
NOWHERE = -1  # the channel that holds no current


class UnsolvedError(Exception):
    """OpenDSS raised no error, but has no sound solution with this fault."""


def _settled(steps: Callable[[], tuple[bool, Complexes]]) -> Complexes | None:
    """The engine's own test is of voltages, and the noise in those of a dead part never passes it."""
    before = None
    for _ in range(_MOST_ROUNDS):
        has_converged, currents = steps()
        if not np.isfinite(sizes := np.abs(currents)).all():
            break
        if has_converged or (before is not None and (np.abs(currents - before) < 1e-3 * sizes + 0.1).all()):
            return currents
        before = currents
    return None


class Bench:
    """A solution is one array of currents. A channel is a place in it: one conductor at one end of an element."""

    def __init__(self, engine: Engine, network: Network, request: Request) -> None:
        installations = request.installations
        self.engine, self.network, self.unconverged = engine, network, 0
        self.is_large = request.is_large
        self.has_machines: bool | None = None
        ends = {end for one in installations for end in (one.watched, one.switched)}
        self.watched = sorted({name for name, _ in ends})
        self.phase_counts = {name: int(engine.element(name).NumPhases()) for name, _ in ends}
        self.at_rest = self.opened = frozenset(
            (name, terminal, conductor)
            for name, terminal in ends
            for conductor in range(self.phase_counts[name])
            if engine.element(name).IsOpen(terminal + 1, conductor + 1)
        )
        engine.converges("solve")  # a line that was open in an earlier study has its admittances again only then
        cut = {site.inside[0] for site in request.sites if site.inside and site.share}
        self.impedances = {name: self._series_impedance(name) for name in cut}
        self.moved: dict[End, End] = {}
        self.links = {name for name in engine.names("line") if OWN in name}
        self.nodes: Nodes | None = None
        self.idle: Complexes | None = None  # the last solution, if its fault was in a dead part and so did nothing
        self.drawn: dict[Joints, DrawnFault] = {}  # while the circuit stays as it is
        self.bus, self.others = "", list[str]()
        self.layout: dict[str, tuple[int, int]] = {}  # by element: its first channel, and its count of conductors
        engine.run(f"set maxiterations={_MOST_ITERATIONS}")

    @contextmanager
    def at(self, site: Site) -> Iterator[None]:
        if site.has_machines != self.has_machines:
            use_stand_ins(self.engine, self.network.infeeds, site.has_machines)
            self.has_machines = site.has_machines
        stand_ins = (infeed for infeed in self.network.infeeds if infeed.stand_in and site.has_machines)
        self.moved = {(infeed.name, 0): (infeed.stand_in, 0) for infeed in stand_ins}
        with self._linked(site):
            self.engine.place_fault(self.bus, site.faults[0].joints, NO_FAULT)
            self.nodes, self.drawn = None, {}
            self._lay_out()
            yield
            self._switch(self.at_rest)

    @contextmanager
    def _linked(self, site: Site) -> Iterator[None]:
        """For a fault inside a line, a link is put in at that end, and the devices there act on the link.

        The link has the impedance of the line up to the fault. A second link takes as much away again, so that the
        user's line need not be changed.
        """
        self.bus = _PROBE if site.inside else site.bus
        if site.inside is None:
            yield
            return
        (name, terminal), engine = site.inside, self.engine
        line = engine.element(name)
        buses, count = list(line.BusNames()), line.NumConductors()
        stops = [buses[terminal], *(".".join([bus, *buses[terminal].split(".")[1:]]) for bus in (_PROBE, _PAST_PROBE))]
        impedances: list[Complexes] = [np.eye(count, dtype=complex) * complex(BOLTED)]
        if site.share:
            part = site.share * self.impedances[name]
            impedances = [part, -part]
        line.BusNames([stops[len(impedances)] if number == terminal else bus for number, bus in enumerate(buses)])
        links = [self._link(number, stops[number : number + 2], ohms) for number, ohms in enumerate(impedances)]
        self.moved[site.inside] = links[0], 0
        yield
        engine.enable(links, False)
        engine.element(name).BusNames(buses)

    def _link(self, number: int, buses: list[str], ohms: Complexes) -> str:
        name, count = f"line.{OWN}{len(ohms)}_{number}", len(ohms)
        if name not in self.links:
            self.engine.run(f"new {name} phases={count} length=1 rg=0 xg=0")
            self.links.add(name)
        matrices = (
            f"{key}matrix=[{' | '.join(' '.join(map(repr, row[: place + 1])) for place, row in enumerate(rows))}]"
            for key, rows in zip("rxc", (part.tolist() for part in (ohms.real, ohms.imag, 0 * ohms.real)), strict=True)
        )
        self.engine.run(f"edit {name} {' '.join(matrices)} enabled=yes")
        self.engine.element(name).BusNames(buses)
        return name

    def _series_impedance(self, name: str) -> Complexes:
        line = self.engine.element(name)
        count = line.NumConductors()
        return np.asarray(-np.linalg.pinv(phasors(line.YPrim()).reshape(2 * count, -1)[:count, count:]))

    def _lay_out(self) -> None:
        carriers, self.layout, first = self.engine.dss.PDElements, {}, 0
        sizes = zip(carriers.AllNames(), carriers.AllNumConductors(), carriers.AllNumTerminals(), strict=True)
        for name, conductors, terminals in sizes:
            self.layout[name.casefold()] = first, int(conductors)
            first += int(conductors * terminals)
        names = (self.moved.get((name, 0), (name,))[0] for name in self.watched)
        faults = self.engine.names("fault")
        self.others = [name for name in (*names, *faults) if name not in self.layout]
        self.others = [name for name in self.others if self.engine.element(name).Enabled()]
        for name in self.others:
            element = self.engine.element(name)
            self.layout[name] = first, element.NumConductors()
            first += element.NumConductors() * element.NumTerminals()

    def channel(self, end: End, conductor: int, as_a_device_sees: bool = False) -> int:
        name, terminal = self.moved.get(end, end) if as_a_device_sees else end
        first, count = self.layout.get(name, (0, 0))
        return first + terminal * count + conductor if conductor < count else NOWHERE

    def _switch(self, opened: State) -> None:
        for pole in opened ^ self.opened:
            name, terminal = self.moved.get(pole[:2], pole[:2])
            element = self.engine.element(name)
            (element.Open if pole in opened else element.Close)(terminal + 1, pole[2] + 1)
            self.drawn = {}
        self.opened = opened

    def solve(self, joints: Joints, resistance: float, opened: State) -> Complexes:
        self._switch(opened)
        if self.is_large:
            return self._by_its_currents(joints, resistance)
        self.engine.place_fault(self.bus, joints, resistance)  # a small matrix is built again in less time than that
        currents = _settled(self._solved)
        return self._afresh(joints, resistance) if currents is None else currents

    def _solved(self) -> tuple[bool, Complexes]:
        return self.engine.converges("solve"), self._currents()

    def _by_its_currents(self, joints: Joints, resistance: float) -> Complexes:
        if joints not in self.drawn:
            if not self.drawn:
                self.engine.converges("solve")
                self.idle = None
            self.nodes = self.nodes or Nodes(self.engine)
            self.drawn[joints] = DrawnFault(self.engine, self.nodes, self.bus, joints)
        drawn, channels = self.drawn[joints], [self.channel((name, 0), 0) for name in FAULTS[: len(joints)]]

        def steps() -> tuple[bool, Complexes]:
            has_converged, currents = drawn.converges(resistance, _MOST_ITERATIONS), self._currents()
            currents[channels] = drawn.currents
            return has_converged, currents

        with suppress(np.linalg.LinAlgError, self.engine.error), np.errstate(all="ignore"):
            if self.idle is not None and drawn.would_draw(BOLTED) < _NO_CURRENT:
                return self.idle
            if (currents := _settled(steps)) is not None:
                self.idle = currents if resistance == BOLTED and np.abs(drawn.currents).max() < _NO_CURRENT else None
                return currents
        self.nodes, self.drawn = None, {}
        try:
            return self._afresh(joints, resistance)
        finally:
            self.engine.place_fault(self.bus, joints, NO_FAULT)

    def _afresh(self, joints: Joints, resistance: float) -> Complexes:
        """With a fault element, from a direct solution."""
        engine = self.engine
        engine.place_fault(self.bus, joints, resistance)
        engine.dss.Solution.SolveDirect()
        if (currents := _settled(self._solved)) is not None:
            return currents
        self.unconverged += 1
        engine.dss.Solution.SolveDirect()
        if np.isfinite(currents := self._currents()).all():
            return currents
        if resistance < _MOST_IF_BOLTED:  # a dead part of the feeder may float too freely for so firm a fault
            return self._afresh(joints, 10 * resistance)
        raise UnsolvedError

    def _currents(self) -> Complexes:
        engine = self.engine
        parts = [engine.dss.PDElements.AllCurrents(), *(engine.element(name).Currents() for name in self.others)]
        return phasors(np.concatenate([*parts, [0.0, 0.0]]))
