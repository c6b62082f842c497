"""From a result to its 3-D scene."""

import numpy as np

from misfault.compiled import Floats
from misfault.report.scene import Scene
from misfault.swing.result import Result
from misfault.swing.shapes import positions, swept
from misfault.units import show

_FRACTIONS = np.linspace(0, 1, 49)
_FRAMES_PER_SECOND = 25
_LENGTH_IN_WIDTHS = 3.0


def frame_times(result: Result, most: int) -> Floats:
    """Evenly spaced times through the run, and the time of the closest approach."""
    count = min(int(result.end_time * _FRAMES_PER_SECOND) + 2, most)
    return np.unique(np.append(np.linspace(0, result.end_time, count), result.closest.time))


def _caption(result: Result, time: float) -> str:
    pair, history = result.closest, result.history
    name = "-".join(pair.wires)
    distance = show(float(np.interp(time, history.time, history.distance[name])), "distance", result.case.units)
    return f"{time:.2f} s    {name}: {distance}" + ("  CONTACT" if pair.contact and time == pair.time else "")


def swing_scene(result: Result, times: Floats, true_scale: bool = False) -> Scene:
    """The span at these times. Unless `true_scale`, it is shortened, or the wires would be a few pixels apart."""
    case, pair = result.case, result.closest
    reach = swept(result, _FRACTIONS).reshape(-1, 3)
    heights = reach[:, 2] - case.rise * reach[:, 0] / case.length
    width = max(np.ptp(reach[:, 1]), np.ptp(heights))
    shortening = 1 if true_scale else max(round(case.length / (_LENGTH_IN_WIDTHS * width)), 1)

    def drawn(points: Floats) -> Floats:
        moved = points.copy()
        moved[..., 0] /= shortening
        moved[..., 2] += case.rise / case.length * (moved[..., 0] - points[..., 0])  # the ground keeps its slope
        return moved

    at_rest = positions(result, np.zeros(1), _FRACTIONS)[0]
    poles, arms = [], []
    for supports, ground in ((at_rest[:, 0], 0.0), (at_rest[:, -1], case.rise)):
        x, side = supports[0, 0], np.clip(0.0, supports[:, 1].min(), supports[:, 1].max())
        foot = ground if true_scale else ground + max(heights.min() - 0.05 * width, 0.0)
        poles.append([(x, side, foot), (x, side, supports[:, 2].max())])
        arms += [[(x, side, z), (x, y, z)] for _, y, z in supports if abs(y - side) > 1e-3]
    closest = positions(result, np.array([pair.time]), np.array([pair.position / case.length]))[0, :, 0]
    return Scene(
        names=np.array([name if len(case.wires) <= 8 or name in pair.wires else "" for name in case.wire_names]),
        at_rest=drawn(at_rest),
        frames=drawn(positions(result, times, _FRACTIONS)),
        times=times,
        captions=np.array([_caption(result, time) for time in times]),
        closest_frame=np.flatnonzero(times == pair.time),
        closest_points=drawn(closest[[case.wire_names.index(name) for name in pair.wires]]),
        poles=drawn(np.array(poles)),
        arms=drawn(np.array(arms).reshape(-1, 2, 3)),
        note=np.array([f"The span is drawn {shortening} times shorter than it is." if shortening > 1 else "To scale."]),
    )
