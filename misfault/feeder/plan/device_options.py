"""The other settings that a device could have, and still let the devices below it clear their own faults first."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from misfault import limits
from misfault.faults.devices import Device
from misfault.faults.protection import DEFINITE, Protection, formula_name
from misfault.feeder.screen.spans import DOUBLE_GROUND, Inventory
from misfault.feeder.table.columns import CURRENTS
from misfault.feeder.table.settings import Settings

_DIAL_SHARES = [share / 100 for share in range(25, 91, 5)]
_OVERREACH = 1.25  # an instantaneous element's pickup, over the largest fault beyond a device below
_BLIND_MULTIPLE = 5  # the same, over the curve's pickup, if no device below is known
_INSTANT = 0.02  # seconds
_LONG_PAUSE = 10.0


class Entry(NamedTuple):
    """One value to change. `key` and `value` are as in a settings file; None removes the key."""

    label: str
    old: str
    new: str
    key: tuple[str, ...]
    value: Any


class Option(NamedTuple):
    """Of two that cost the same, the one with less `severity` is taken."""

    device: Device
    entries: tuple[Entry, ...] = ()
    severity: int = 0


class Below(NamedTuple):
    """A device, and the largest faults beyond it."""

    device: Device
    phase_current: float
    ground_current: float


class Adjustable(NamedTuple):
    """Its first option is to stay as it is."""

    options: list[Option]
    below: list[Below]


def is_fuse(device: Device) -> bool:
    phase = device.phase
    is_plain = phase and phase.slow.points and not (device.ground or phase.reclose or phase.fast or phase.instantaneous)
    return bool(is_plain) and not device.name.startswith(("relay.", "recloser."))


def _largest_faults(inventory: Inventory, settings: Settings) -> dict[str, np.ndarray]:
    """By device, for each kind of fault."""
    found: dict[str, np.ndarray] = {}
    for zone in {zone for row in inventory.rows if row.span for zone in row.span.zones if zone.devices}:
        found[zone.nearest] = np.maximum(found.get(zone.nearest, 0), zone.available)
    for device, _, faults in settings.devices.values():
        if any(own := [faults.get(role, faults.get("current", 0.0)) for role in CURRENTS]):
            found[device.name] = np.maximum(found.get(device.name, 0), [one or max(own) for one in own])
    return found


def _series(inventory: Inventory, settings: Settings) -> set[tuple[str, str]]:
    """Each device, with each that lies between it and the source."""
    chains = [[device.name for device in settings.chain(name)] for name in settings.devices]
    pairs = {(chain[0], above) for chain in chains for above in chain[1:]}
    for zones in {row.span.zones for row in inventory.rows if row.span}:
        own = {device.name for zone in zones if not zone.beyond for device in zone.devices}
        outer = {device.name for zone in zones if zone.beyond for device in zone.devices} - own
        pairs |= set(product(outer, own))
    return pairs


class _Chooser:
    def __init__(self, device: Device, below: list[Below], margin: float, frequency: float) -> None:
        self.device, self.below, self.frequency = device, below, frequency
        self.floors: list[
            tuple[float, float, int, float]
        ] = []  # the least time for a current, in the ground and a shot
        wait = margin + max(element.interrupting_time or 0.0 for element in device.elements)
        for other, *largest in below:
            for in_ground, most in enumerate(largest):
                steps = [
                    step * 1.001 for one in (device, other) for step in one.steps(in_ground) if step * 1.001 < most
                ]
                for current in (*np.geomspace(min(50.0, most), most, 60).tolist(), *steps) if most else ():
                    seen = current, current * in_ground
                    slowest = max(other.clearing_time(*seen, shot, frequency) for shot in range(len(other.reclose) + 1))
                    for shot in range(len(device.reclose) + 1) if slowest < math.inf else ():
                        self.floors.append(
                            (*seen, shot, min(device.clearing_time(*seen, shot, frequency), slowest + wait))
                        )

    def is_coordinated(self, new: Device) -> bool:
        """It trips the margin after each device below has cleared, or else no sooner than it does now."""
        return all(
            new.clearing_time(current, in_ground, shot, self.frequency) >= least - 1e-9
            for current, in_ground, shot, least in self.floors
        )

    def quicker(self, side: str, share: float) -> tuple[Protection, Entry]:
        element: Protection = getattr(self.device, side)
        is_definite = not element.slow.points and formula_name(element.slow.curve) == DEFINITE
        key, unit = ("delay", " s") if is_definite else ("time_dial", "")
        old = getattr(element.slow, key)
        new = max(float(f"{old * share:.2g}"), limits.TIME_DIAL.least)
        label, path = f"{side} {key.replace('_', ' ')}", (*["ground"] * (side == "ground"), key)
        entry = Entry(label, f"{old:g}{unit}", f"{new:g}{unit}", path, f"{new:.4f} s" if is_definite else new)
        return replace(element, slow=replace(element.slow, **{key: new})), entry  # type: ignore[arg-type]

    def dials(self) -> Iterator[Option]:
        """As they are, halfway, and as low as they can go."""
        yield Option(self.device)
        lowest = {}
        for side in (side for side in ("phase", "ground") if getattr(self.device, side)):
            tries = ((share, replace(self.device, **{side: self.quicker(side, share)[0]})) for share in _DIAL_SHARES)  # type: ignore[arg-type]
            lowest[side] = next((share for share, new in tries if self.is_coordinated(new)), 1.0)
        for severity, power in ((1, 0.5), (3, 1.0)):
            if changed := {side: self.quicker(side, share**power) for side, share in lowest.items() if share < 1}:
                new = replace(self.device, **{side: element for side, (element, _) in changed.items()})  # type: ignore[arg-type]
                yield Option(new, tuple(entry for _, entry in changed.values()), severity)

    def instantaneous(self, option: Option, largest: float) -> Iterator[Option]:
        yield option
        if (phase := option.device.phase) is None:
            return
        least = min(replace(option.device, ground=None).steps(0.0))
        beyond = [_OVERREACH * max(one[1:]) for one in self.below] or [_BLIND_MULTIPLE * least]
        pickup = min(50.0 * math.ceil(max(*beyond, 2 * least) / 50), limits.PICKUP.most)
        is_in_all = phase.instantaneous_shots >= phase.shots
        if pickup >= largest or (phase.instantaneous and phase.instantaneous <= pickup and is_in_all):
            return
        old = f"{phase.instantaneous:.0f} A" if phase.instantaneous else "off"
        entries = [Entry("instantaneous pickup", old, f"{pickup:.0f} A", ("instantaneous",), f"{pickup:.0f} A")]
        new = replace(phase, instantaneous=pickup)
        if not phase.instantaneous:
            new = replace(new, instantaneous_delay=_INSTANT)
            entries.append(
                Entry("instantaneous delay", "-", f"{_INSTANT} s", ("instantaneous_delay",), f"{_INSTANT} s")
            )
        if not is_in_all:
            new = replace(new, instantaneous_shots=limits.MOST_SHOTS)
            entries.append(
                Entry("instantaneous shots", str(phase.instantaneous_shots), "all", ("instantaneous_shots",), None)
            )
        yield Option(replace(option.device, phase=new), (*option.entries, *entries), option.severity + 2)


def _pauses(pauses: tuple[float, ...]) -> str:
    return ", ".join(f"{pause:g} s" for pause in pauses) or "none"


def _recloses(option: Option, has_air: bool) -> Iterator[Option]:
    """Only air calms the wires in a longer pause. A recloser keeps a slow shot, for the fuses below it."""
    yield option
    device, old = option.device, tuple(option.device.reclose)
    fast_shots = max((element.fast_shots for element in device.elements if element.fast), default=0)
    others = {tuple(max(pause, _LONG_PAUSE) for pause in old): 4} if has_air else {}
    for new, severity in (others | ({old[:-1]: 10} if len(old) > fast_shots else {})).items():
        if new != old:
            phase, ground = (one and replace(one, reclose=new) for one in (device.phase, device.ground))
            entry = Entry(
                "reclose times", _pauses(old), _pauses(new), ("reclose",), [f"{one:.4f} s" for one in new] or None
            )
            yield Option(
                Device(device.name, phase, ground, device.one_curve_at_a_time),
                (*option.entries, entry),
                option.severity + severity,
            )


def adjustable_devices(inventory: Inventory, settings: Settings) -> Mapping[str, Adjustable]:
    """Those that time some span's faults, and are neither fuses nor locked."""
    largest, series, found = _largest_faults(inventory, settings), _series(inventory, settings), {}
    zones = {zone for row in inventory.rows if row.span for zone in row.span.zones}
    used = {device.name for device in (*inventory.devices, *(one for zone in zones for one in zone.devices))}
    locked, conditions = {name.casefold() for name in settings.plan.locked}, inventory.conditions
    for key, (device, _, _) in settings.devices.items():
        if device.name not in used or key in locked or is_fuse(device):
            continue
        own, below = largest.get(device.name, np.full(4, limits.FAULT_LEVEL.plausible[1])), []
        for name in sorted(name for name, above in series if above == device.name):
            faults = largest.get(name, own)
            below.append(Below(settings.devices[name.casefold()].device, max(faults), max(faults[DOUBLE_GROUND:])))
        chooser = _Chooser(device, below, settings.plan.coordination, conditions.frequency)
        options = {
            option.device: option
            for dial in chooser.dials()
            for instant in chooser.instantaneous(dial, max(own))
            for option in _recloses(instant, conditions.weather is not None)
        }
        options[device] = Option(device)
        if len(kept := [option for option in options.values() if chooser.is_coordinated(option.device)]) > 1:
            found[device.name] = Adjustable(kept, below)
    return found
