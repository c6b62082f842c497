"""A plan's pictures: what each cost buys, and each device's curves over the damage curve of its spans."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from misfault.faults.devices import Device
from misfault.feeder.plan.damage import damage_curve
from misfault.feeder.plan.result import PlanResult
from misfault.feeder.screen.result import ScreenedSpan
from misfault.report.blocks import Picture
from misfault.report.drawing import legend_above, new_figure, picture, plain_log_ticks
from misfault.report.palette import CONTACT_FILL, DANGER, INK, NO_RESULT, colour

_MOST_DEVICES, _MOST_SPANS, _MOST_BELOW = 6, 30, 8
_TIMES = (0.01, 20.0)
_KINDS = ("setting", "spacers", "sag", "framing")


def value_curve(result: PlanResult) -> Picture:
    at_risk = [span for span in result.before.spans if span.status != "clear"]
    costs = [0.0, *(change.total_cost for change in result.changes)]
    shares = {"Spans at risk": [100 * change.spans_cleared / len(at_risk) for change in result.changes]}
    if exposure := sum(span.exposed_length or 0 for span in at_risk):
        shares = {"Exposure": [100 * (one.exposure_removed or 0) / exposure for one in result.changes]} | shares
    with new_figure(2.7) as figure:
        axes, legend = figure.subplots(), dict[str, Any]()
        for (label, values), style in zip(shares.items(), ("-", ":"), strict=False):
            (legend[label],) = axes.step(costs, [0, *values], where="post", color=INK, linestyle=style)
        for number, kind in enumerate(_KINDS):
            firsts = zip(result.changes, next(iter(shares.values())), strict=True)
            if points := [(change.total_cost, share) for change, share in firsts if change.kind == kind]:
                size = 28 if len(points) < 40 else 8
                legend[kind] = axes.scatter(
                    np.array(points)[:, 0], np.array(points)[:, 1], size, color=colour(number), zorder=3
                )
        axes.set(xlabel="Cost so far", ylabel="Removed (%)", ylim=(0, 105), xlim=(0, 1.04 * max(costs) or 1))
        legend_above(figure, legend)
        return picture(figure, "What each further change removes. A smaller budget takes them from the left.")


def _draw_device(axes: Axes, device: Device, currents: Any, frequency: float, **style: Any) -> Any:
    """Its slowest shot and, thinner, its quickest, in a fault between phases."""
    shots = range(len(device.reclose) + 1)
    times = np.array([[device.clearing_time(current, 0.0, shot, frequency) for shot in shots] for current in currents])
    times = times.clip(max=1e4)
    if (times.min(axis=1) < times.max(axis=1)).any():
        axes.plot(currents, times.min(axis=1), linewidth=0.7, **style)
    return axes.plot(currents, times.max(axis=1), linewidth=1.7, **style)[0]


def _curves(result: PlanResult, new: Device, spans: list[ScreenedSpan]) -> Picture:
    (old, *_), below = result._devices[new.name].options[0], result._devices[new.name].below
    zones = (zone for span in spans if span._listed.span for zone in span._listed.span.zones)
    largest = max([*(max(zone.available) for zone in zones), *(one.phase_current for one in below), 1000.0])
    ends, frequency = (min(*old.steps(0.0), largest / 8), 1.1 * largest), result.before._inventory.conditions.frequency
    currents, tried = np.geomspace(*ends, 400), np.geomspace(*ends, 48)
    with new_figure(4.2) as figure:
        axes, legend = figure.subplots(), dict[str, Any]()
        if np.isfinite(times := damage_curve(spans, tried, ())).any():
            legend["One shot makes a span touch"] = axes.fill_between(tried, times, _TIMES[1], color=CONTACT_FILL)
        if old.reclose and np.isfinite(times := damage_curve(spans, tried, old.reclose)).any():
            (legend["With the old recloses"],) = axes.plot(tried, times, color=DANGER, linestyle=":")
        for other, most, _ in below[:_MOST_BELOW]:
            legend["Devices below"] = _draw_device(axes, other, currents[currents <= most], frequency, color=NO_RESULT)
        legend["Old"] = _draw_device(axes, old, currents, frequency, color=INK, linestyle="--")
        legend["New"] = _draw_device(axes, new, currents, frequency, color=colour(0))
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=_TIMES, title=new.name)
        axes.set(xlabel="Current (A)", ylabel="Time to clear (s)")
        plain_log_ticks(axes)
        legend_above(figure, legend)
        caption = f"Its curves for a fault between phases, over the damage curve of its {len(spans)} worst span(s) as "
        return picture(
            figure, caption + "they are now. A thin line is a quicker shot. Spans that it leaves at risk get work."
        )


def time_current_curves(result: PlanResult) -> Iterator[Picture]:
    helped = {change.target: set(change.spans) for change in result.changes if change.kind == "setting"}
    for option in sorted(result._options, key=lambda one: -len(helped[one.device.name]))[:_MOST_DEVICES]:
        spans = [span for span in result.before.spans if span.id in helped[option.device.name]]
        own = [span for span in spans if option.device.name in span._failing.tripped]
        yield _curves(result, option.device, (own or spans)[:_MOST_SPANS])
