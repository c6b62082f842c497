"""OpenDSS's fault studies, which give the source that a fault sees at every bus.

Inverters and machines are out of service in them. The study takes an inverter for an impedance, which can lower a
fault's current, and it crashes on storage.
"""

import numpy as np

from misfault.feeder.opendss.drawn_fault import DrawnFault, Nodes
from misfault.feeder.opendss.engine import BOLTED, OWN, Engine, phasors
from misfault.feeder.opendss.fault_levels import LOW_VOLTAGE, BoltedFault, Bus, Likeness
from misfault.feeder.opendss.infeeds import find_infeeds
from misfault.feeder.opendss.network import Network, Source
from misfault.feeder.opendss.reading import branch

_UNCONVERGED = "The load flow does not converge, so loads are taken for fixed impedances."


def study_faults(engine: Engine, network: Network) -> None:
    """Add the infeeds, the sources and the regimes to a network that has just been read."""
    if not engine.converges("solve"):
        network.warnings.append(_UNCONVERGED)
        engine.converges("set loadmodel=admittance", "solve")
    sources = (branch(engine, name) for name in engine.in_service("vsource") if OWN not in name)
    running = [source for source in sources if not source.terminals[0].is_open]
    network.infeeds = find_infeeds(engine)
    engine.enable((infeed.name for infeed in network.infeeds), False)
    for source in running:
        others = [other.name for other in running if other is not source]
        for name in others:
            engine.element(name).Open(1, 0)
        buses = _study(engine)
        corrections = _corrections(engine, buses) if engine.names("load") else {}
        network.sources.append(Source(source.name, source.terminals[0].bus, buses, corrections))
        for name in others:
            engine.element(name).Close(1, 0)
    network.regimes = [network.sources[0].buses if len(running) == 1 else _study(engine)]
    if stand_ins := [infeed.stand_in for infeed in network.infeeds if infeed.stand_in]:
        engine.enable(stand_ins, True)
        network.regimes.append(_study(engine))


def _study(engine: Engine) -> dict[str, Bus]:
    dss = engine.dss
    engine.converges("solve")
    engine.run("solve mode=faultstudy")  # which takes the loads for impedances
    buses, nodes = {}, dict[str, list[int]]()
    for node in dss.Circuit.AllNodeNames():  # in the order of the voltages, where `Bus.Nodes` sorts them
        nodes.setdefault(node.rpartition(".")[0], []).append(int(node.rpartition(".")[2]))
    for index, name in enumerate(dss.Circuit.AllBusNames()):
        dss.Circuit.SetActiveBusi(index)
        voltages, impedances = phasors(dss.Bus.Voc()), phasors(dss.Bus.ZscMatrix())
        count = len(voltages)
        if name in nodes and np.isfinite(voltages).all() and np.isfinite(impedances).all():
            buses[name] = Bus(tuple(nodes[name]), voltages, impedances.reshape(count, count).T)
    engine.run("set mode=snapshot controlmode=off")
    return buses


def _corrections(engine: Engine, buses: dict[str, Bus]) -> dict[Likeness, float]:
    """Place one fault of each likeness. Loads that hold their power take a few percent from a weak one."""
    alike: dict[Likeness, list[tuple[str, BoltedFault]]] = {}
    for name, bus in buses.items():
        for fault in bus.faults() if bus.voltage > LOW_VOLTAGE else ():
            alike.setdefault(fault.likeness, []).append((name, fault))
    engine.converges("solve")
    nodes, steps, found = Nodes(engine), engine.dss.Solution.MaxIterations(), {}
    for likeness, faults in alike.items():
        name, fault = faults[len(faults) // 2]
        if fault.current > 1 and (drawn := DrawnFault(engine, nodes, name, fault.joints)).converges(BOLTED, steps):
            found[likeness] = float(np.abs(drawn.currents).max()) / fault.current
    return {likeness: ratio for likeness, ratio in found.items() if 0.9 < ratio < 1.1}
