"""A feeder as it is fed from one source: what lies upstream of each line, and what protects it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from misfault.formats.opendss.fault_levels import NEUTRAL_NODE, PHASES, Bus, levels
from misfault.formats.opendss.network import Branch, Network, Source, Terminal

_SAME_VOLTAGE = 1.4  # a regulator changes it by less

Site = tuple[str, int]  # an element, and the index of a terminal


class Fed(NamedTuple):
    """A branch, its terminals with the source's side first, and the nearest device that covers it."""

    branch: Branch
    near: Terminal
    far: Terminal
    device: str


class Placed(NamedTuple):
    """A device, the one behind it, and the faults just beyond it. A current that is not known is infinite."""

    backup: str
    phases: tuple[int, ...]
    currents: list[float]
    x_over_r: float


@dataclass
class Tree:
    """`beyond` has, by line, the devices farther out at the same voltage, less those that another outdoes."""

    source: Source
    fed: dict[str, Fed] = field(default_factory=dict)
    devices: dict[str, Placed] = field(default_factory=dict)
    beyond: dict[str, list[str]] = field(default_factory=dict)
    loops: int = 0
    uncredited: list[str] = field(default_factory=list)  # devices that could not be relied on to stop the current

    def bus(self, terminal: Terminal) -> Bus | None:
        """With the terminal's phases, and the neutral if the bus has one."""
        bus = self.source.buses.get(terminal.bus)
        nodes = dict.fromkeys([*(node for node in terminal.nodes if node in PHASES), NEUTRAL_NODE])
        return bus and bus.only([node for node in nodes if node in bus.nodes])

    def first_span_levels(self, fed: Fed, spans: int) -> tuple[list[float], float]:
        """Of a fault at the far pole of the line's first span: the most that any of its spans carries."""
        near, far = self.bus(fed.near), self.bus(fed.far)
        assert near is not None
        if far and len(far.nodes) == len(near.nodes) and not fed.far.is_open:
            near = near.toward(far, 1 / spans)
        return levels(near, self.source.corrections)


class _Walk:
    def __init__(self, network: Network, source: Source, devices: Mapping[str, str], sites: Mapping[str, Site]) -> None:
        self.tree, self.settings = Tree(source), devices
        self.bypassed: set[str] = set()
        self.feeding: dict[str, Fed] = {}  # by bus
        self.at_terminal: dict[Site, list[str]] = {}
        for name, site in sites.items():
            self.at_terminal.setdefault(site, []).append(name)
        self.at_bus: dict[str, list[tuple[Branch, int]]] = {}
        for branch in network.branches:
            if branch.is_enabled and len({terminal.bus for terminal in branch.terminals}) > 1:
                for index, terminal in enumerate(branch.terminals):
                    self.at_bus.setdefault(terminal.bus, []).extend([(branch, index)] * (not terminal.is_open))

    def through(self, element: str, index: int, terminal: Terminal, device: str) -> str:
        """The nearest device, once past those at this terminal."""
        for name in self.at_terminal.get((element, index), ()):
            if bus := self.tree.bus(terminal):
                phases = tuple(node for node in bus.nodes if node in PHASES)
                self.tree.devices[name] = Placed(device, phases, *levels(bus, self.tree.source.corrections))
                device = name
        return device

    def is_same_voltage(self, near: Terminal, far: Terminal) -> bool:
        low, high = sorted(bus.voltage if (bus := self.tree.source.buses.get(one.bus)) else 0 for one in (near, far))
        return high < _SAME_VOLTAGE * low

    def walk(self) -> Tree:
        tree, source = self.tree, self.tree.source
        covering = {source.bus: self.through(source.name, 0, Terminal(source.bus, tuple(PHASES), False), "")}
        reached = {source.bus: set(PHASES)}
        links: list[tuple[Fed, Terminal, str]] = []
        waiting = deque([source.bus])
        while waiting:
            bus = waiting.popleft()
            for branch, index in self.at_bus.get(bus, ()):
                if branch.name in tree.fed:
                    continue
                near = branch.terminals[index]
                others = [(number, far) for number, far in enumerate(branch.terminals) if far.bus != bus]
                device = self.through(branch.name, index, near, covering[bus])
                fed = tree.fed[branch.name] = Fed(branch, near, others[0][1], device)
                for number, far in ((number, far) for number, far in others if not far.is_open):
                    is_same = self.is_same_voltage(near, far)
                    after = self.through(branch.name, number, far, device if is_same else "")
                    phases = set(far.nodes) & set(PHASES)
                    if far.bus in reached:
                        is_shared = bool(phases & reached[far.bus])
                        is_parallel = far.bus in self.feeding and self.feeding[far.bus].near.bus == bus
                        tree.loops += bool(branch.line) and is_shared and not is_parallel
                        self.join(covering[far.bus], after, is_shared)
                    else:
                        covering[far.bus], self.feeding[far.bus] = after, fed
                        waiting.append(far.bus)
                    reached.setdefault(far.bus, set()).update(phases)
                    links += [(fed, far, after)] * is_same
        self.gather(links, covering)
        return tree

    def join(self, first: str, second: str, share_phases: bool) -> None:
        """Two ways lead to one bus. A device on only one of them counts if the other is another phase's, set alike."""
        ways = [self.between(name, "") for name in (first, second)]
        if share_phases or self.chain(first) != self.chain(second):
            self.bypassed |= set(ways[0]) ^ set(ways[1])
            return
        for one, other in zip(*ways, strict=True):
            placed, devices = self.tree.devices[one], self.tree.devices
            if one != other:  # it stands for both, so the faults between them are beyond it too
                phases = tuple(sorted({*placed.phases, *devices[other].phases}))
                devices[one] = placed._replace(phases=phases, currents=[math.inf] * len(placed.currents))

    def upstream(self, element: str) -> Iterator[str]:
        """It and every element between it and the source."""
        fed = self.tree.fed.get(element)
        while fed:
            yield fed.branch.name
            fed = self.feeding.get(fed.near.bus)
        yield self.tree.source.name

    def site(self, device: Mapping[str, Any]) -> Site | None:
        """Beyond where it both sees a fault and stops it: the farther of its two places, if they are in series."""
        seen, opened = (
            ((device[f"{role}obj"] or device["monitoredobj"]).casefold(), device[f"{role}term"] - 1)
            for role in ("monitored", "switched")
        )
        if opened[0] == seen[0] or opened[0] in self.upstream(seen[0]):
            return seen
        return opened if seen[0] in self.upstream(opened[0]) else None

    def gather(self, links: list[tuple[Fed, Terminal, str]], covering: dict[str, str]) -> None:
        """From the ends toward the source."""
        at_bus: dict[str, list[str]] = {}
        for fed, far, after in reversed(links):
            beyond = self.strongest([*self.between(after, fed.device), *at_bus.get(far.bus, ())])
            self.tree.beyond[fed.branch.name] = beyond
            own = self.between(fed.device, covering[fed.near.bus])
            at_bus[fed.near.bus] = self.strongest([*at_bus.get(fed.near.bus, ()), *own, *beyond])

    def between(self, outer: str, inner: str) -> list[str]:
        found = []
        while outer and outer != inner:
            found.append(outer)
            outer = self.tree.devices[outer].backup
        return found

    def chain(self, name: str) -> list[str]:
        return [self.settings[one] for one in self.between(name, "")]

    def strongest(self, names: Iterable[str]) -> list[str]:
        """Of devices that are set alike, one with less current adds nothing, since smaller currents are tried too."""
        kept: list[str] = []
        for name in sorted(set(names), key=lambda name: (-sum(self.tree.devices[name].currents), name)):
            own = self.tree.devices[name]
            rivals = (self.tree.devices[other] for other in kept if self.chain(other) == self.chain(name))
            if not any(
                set(own.phases) <= set(rival.phases) and all(map(float.__le__, own.currents, rival.currents))
                for rival in rivals
            ):
                kept.append(name)
        return kept


def tree_of(network: Network, source: Source, devices: Mapping[str, str]) -> Tree:
    """`devices` are those in use, each with a text that is the same for those that are set alike."""
    walk = _Walk(network, source, devices, {})
    fed = walk.walk().fed
    sites = {name: walk.site(network.devices[name]) for name in devices}
    uncredited = {
        name for name, site in sites.items() if not site and network.devices[name]["monitoredobj"].casefold() in fed
    }
    while sites:
        walk = _Walk(
            network, source, devices, {name: site for name, site in sites.items() if site and name not in uncredited}
        )
        walk.walk()
        if not walk.bypassed:
            break
        uncredited |= walk.bypassed
    walk.tree.uncredited = sorted(uncredited)
    return walk.tree
