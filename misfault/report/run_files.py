"""The report of one run, and the files that go with it."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np

from misfault.formats.csv_out import csv_bytes
from misfault.formats.text import write_files
from misfault.report import swing_figures, swing_text
from misfault.report.blocks import Block, Bullets, Heading, Picture, Report, labelled
from misfault.report.documents import report_files
from misfault.report.drawing import shown
from misfault.report.rendering import WITHOUT_OPENGL, flat_pictures, opengl_pictures
from misfault.report.swing_scene import swing_scene
from misfault.swing.result import Result
from misfault.version import __version__


def write_report(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html, report.pdf, result.json and history.csv to a folder, and return their paths.

    They are in `result.case.units`, but for the JSON, which is SI. A failure leaves earlier files as they were.
    """
    contents = report_files(run_report(result)) | {
        "result.json": (json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n").encode("ascii"),
        "history.csv": _history_csv(result),
    }
    write_files(Path(folder), contents)
    return [Path(folder, name) for name in contents]


def subtitle(what: str) -> str:
    return f"{what} · misfault {__version__} · {date.today().isoformat()}"


def run_report(result: Result) -> Report:
    scene = swing_scene(result, np.array([result.closest.time]))
    with ThreadPoolExecutor(1) as waiter:  # the child process draws while the plots are made
        rendered = waiter.submit(opengl_pictures, scene, "pair")
        distances, views = swing_figures.distance_plot(result), swing_figures.span_views(result)
        forces, motions = swing_figures.force_plots(result), swing_figures.motion_plots(result)
    caption = f"The pole tops and wires at rest, and at the closest approach, which black dots mark. {scene.note[0]}"
    if not (pictures := rendered.result()):
        pictures, caption = flat_pictures(scene, "pair"), f"{caption} {WITHOUT_OPENGL}"
    blocks: list[Block] = [
        swing_text.verdict(result),
        *([Bullets(result.warnings, warning=True)] if result.warnings else []),
        swing_text.pair_table(result),
        distances,
        Picture(pictures[0], "png", caption),
        Heading("Inputs"),
        *swing_text.input_blocks(result.case, result._rest),
        Heading("The swing"),
        views,
        forces,
        motions,
        *swing_text.energy_blocks(result),
        Heading("Assumptions"),
        swing_text.ASSUMPTIONS,
    ]
    return Report(result.case.title or "Conductor swing", subtitle(f"Conductor swing, {result.model} model"), blocks)


def _history_csv(result: Result) -> bytes:
    history, system = result.history, result.case.units
    columns = {"time (s)": history.time}
    for sort, series in (
        ("current", history.current),
        ("torque", history.torque),
        ("angle", history.angle),
        ("angular velocity", history.angular_velocity),
        ("distance", history.distance),
    ):
        for name, values in series.items():
            columns[labelled(f"{sort} {name}", sort, system).replace("·", " ")] = shown(values, sort, system)
    return csv_bytes(list(columns), np.column_stack(list(columns.values())).tolist())
