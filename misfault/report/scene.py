"""A 3-D scene as plain arrays, which a child process can load without the rest of the package."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


def screen_axes(toward: tuple[float, float, float] = (-1.0, -0.62, 0.42)) -> NDArray[np.float64]:
    """Right, up and toward the viewer, who by default looks along the span from beside and above the start pole."""
    right = np.cross((0, 0, 1), toward)
    axes = np.array([right, np.cross(toward, right), toward])
    unit: NDArray[np.float64] = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return unit


class Scene(NamedTuple):
    names: NDArray[np.str_]  # (wires): empty where a label would only crowd the picture
    at_rest: NDArray[np.float64]  # (wires, points, 3)
    frames: NDArray[np.float64]  # (frames, wires, points, 3)
    times: NDArray[np.float64]  # (frames)
    captions: NDArray[np.str_]  # (frames)
    closest_frame: NDArray[np.intp]  # (1), or (0) if no frame shows the closest approach
    closest_points: NDArray[np.float64]  # (2, 3), in that frame
    poles: NDArray[np.float64]  # (poles, 2, 3): the ends of each
    arms: NDArray[np.float64]  # (arms, 2, 3)
    spacers: NDArray[np.intp]  # (rods, 3): the two wires and the point that each joins
    note: NDArray[np.str_]  # (1)

    @property
    def points(self) -> NDArray[np.float64]:
        """Everything that is ever drawn."""
        return np.concatenate([part.reshape(-1, 3) for part in (self.at_rest, self.frames, self.poles)])

    def rods(self, frame: int | None) -> NDArray[np.float64]:
        """The ends of each spacer, (rods, 2, 3), in a frame or at rest."""
        wires = self.at_rest if frame is None else self.frames[frame]
        return wires[self.spacers[:, :2], self.spacers[:, 2:]]


class BandScene(NamedTuple):
    sections: NDArray[np.float64]  # (sections, up, across, 3), line after line
    values: NDArray[np.float64]  # the logarithm of the field there
    line_ends: NDArray[np.intp]  # (lines): the section after each line's last
    levels: NDArray[np.float64]  # likewise logarithms
    labels: NDArray[np.str_]  # (levels)
    wires: NDArray[np.float64]  # (segments, 2, 3)
    pylons: NDArray[np.float64]  # (members, 2, 3)
    ground: NDArray[np.float64]  # (rows, columns, 3)

    def screen_axes(self) -> NDArray[np.float64]:
        """From the side of the longer way, so that it fills a wide picture."""
        across, up = np.ptp(self.ground[..., :2], axis=(0, 1))
        return screen_axes((0.35, -1.0, 0.55) if across >= up else (1.0, -0.35, 0.55))


def save_scene(scene: Scene | BandScene, path: Path) -> None:
    np.savez(path, **scene._asdict())


def load_scene(path: Path) -> Scene | BandScene:
    with np.load(path) as arrays:
        return BandScene(**arrays) if "sections" in arrays else Scene(**arrays)
