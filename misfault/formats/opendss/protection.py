"""OpenDSS's relays, reclosers and fuses as [devices] of a settings file, timed as OpenDSS times them."""

from collections.abc import Mapping
from typing import Any

Curves = Mapping[str, list[tuple[float, float]]]
Document = dict[str, Any]
INSTANT_RECLOSE = 0.3  # seconds that even an instantaneous reclose is open
_NEVER = {"curve": "none", "points": [[9999, "300 s"], [10000, "300 s"]]}  # for an element with only a fast curve
_INSTANT = 0.01  # seconds that OpenDSS gives an instantaneous element, besides the device's delay twice over


def _seconds(value: float) -> str:
    return f"{value:.6e} s" if 0 < value < 1e-4 else f"{value:.10g} s"


def _amperes(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".") + " A"


def _curve(name: str | None, dial: float, curves: Curves) -> Document | None:
    if len(points := curves.get((name or "").casefold(), [])) < 2:
        return None
    listed = [[multiple, _seconds(max(time, 1e-4))] for multiple, time in points if multiple > 0]
    return {"curve": name, "points": listed, **({"time_dial": dial} if dial != 1 else {})}


def _element(curve: Document | None, pickup: float, instantaneous: float, delay: float) -> Document | None:
    if curve is None or pickup <= 0:
        return None
    element = {**curve, "pickup": _amperes(pickup), "interrupting_time": _seconds(delay)}
    if instantaneous > 0:
        element |= {"instantaneous": _amperes(instantaneous), "instantaneous_shots": 1}
        element["instantaneous_delay"] = _seconds(_INSTANT + delay)
    return element


def _recloser_element(device: Document, side: str, curves: Curves) -> Document | None:
    dial = "tdph" if side == "phase" else "tdgr"
    fast, slow = (_curve(device[f"{side}{speed}"], device[f"{dial}{speed}"], curves) for speed in ("fast", "delayed"))
    element = _element(slow or (fast and _NEVER), device[f"{side}trip"], device[f"{side}inst"], device["delay"])
    if element and fast and device["numfast"] > 0:
        element["fast"] = {**fast, "shots": min(device["numfast"], len(_pauses(device)) + 1)}
    return element


def _relay_element(device: Document, side: str, curves: Curves) -> Document | None:
    curve = _curve(device[f"{side}curve"], device[f"td{side}"], curves)
    if device["delay"] > 0:
        curve = {"curve": "definite time", "delay": _seconds(device["delay"])}
    return _element(curve, device[f"{side}trip"], device[f"{side}inst"], device["breakertime"])


def _intervals(device: Document) -> list[float | None]:
    """None for a 0, and for one of a shot that the script gives none for, where the engine has only garbage."""
    count = max(device.get("shots", 1) - 1, 0)
    listed = [*(device.get("recloseintervals") or ()), *[None] * count][:count]
    return [pause if pause and 0.01 <= pause <= 1e4 else None for pause in listed]


def has_odd_pause(device: Document) -> bool:
    return None in _intervals(device)


def _pauses(device: Document) -> list[str]:
    return [_seconds(pause or INSTANT_RECLOSE) for pause in _intervals(device)]


def device_document(name: str, device: Document, curves: Curves) -> Document | None:
    """None for one that does not trip on overcurrent."""
    kind = name.partition(".")[0]
    if kind == "fuse":
        return _element(_curve(device["fusecurve"], 1, curves), device["ratedcurrent"], 0, device["delay"])
    if kind == "relay" and device["type"].casefold() != "current":
        return None
    element = _relay_element if kind == "relay" else _recloser_element
    phase, ground = (element(device, side, curves) for side in ("phase", "ground"))
    if not (phase or ground):
        return None
    return {
        **(phase or {}),
        **({"reclose": _pauses(device)} if _pauses(device) else {}),
        **({"ground": ground} if ground else {}),
    }
