"""`misfault run`: one case or several."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import misfault
from misfault.cli import terminal
from misfault.cli.terminal import FailOption, JsonOrFilesOption, Units, UnitsOption
from misfault.errors import InputError, MisfaultError
from misfault.report.blocks import Paragraph, Table, Verdict
from misfault.units import show

if TYPE_CHECKING:
    from misfault.swing.result import Result


def run(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="One or more case files.", show_default=False)],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the reports go. Default: reports/<case file's name>.")
    ] = None,
    as_json: JsonOrFilesOption = False,
    units: UnitsOption = None,
    fail_on_contact: FailOption = False,
) -> None:
    """Simulate cases, say whether the wires touch, and write the reports."""
    cases = [match for path in cases for match in _expanded(path)]
    folder = terminal.output_folder(out, as_json, cases[0].stem if len(cases) == 1 else "")
    with terminal.calculating():
        contact = (
            _run_one(cases[0], folder, as_json, units)
            if len(cases) == 1
            else _run_several(cases, folder, as_json, units)
        )
    terminal.exit_if_contact(contact and fail_on_contact)


def _expanded(path: Path) -> list[Path]:
    """Windows' shells leave wildcards to the program."""
    is_pattern = "*" in path.name and not path.exists()
    return (sorted(path.parent.glob(re.sub(r"\*+", "*", path.name))) if is_pattern else []) or [path]


def _simulate(path: Path, units: Units | None) -> "Result":
    from misfault.swing.simulation import simulate

    return simulate(terminal.read_case(path, units))


def _run_one(path: Path, folder: Path | None, as_json: bool, units: Units | None) -> bool:
    result = _simulate(path, units)
    terminal.deliver(result, folder, as_json)
    return result.contact


def _folder_names(paths: list[Path]) -> list[str]:
    """Each file's stem, numbered where two would share a folder."""
    names: dict[str, str] = {}
    for path in paths:
        name, number = path.stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{path.stem}-{number}"
        names[name.casefold()] = name
    return list(names.values())


def _run_several(paths: list[Path], folder: Path | None, as_json: bool, units: Units | None) -> bool:
    """A case that fails is listed, and the others go on."""
    results: list[tuple[Path, Result]] = []
    failures: list[tuple[Path, Exception]] = []
    with terminal.progress_bar() as progress:
        for path, name in progress.track(list(zip(paths, _folder_names(paths), strict=True)), description="Cases"):
            try:
                result = _simulate(path, units)
                if folder:
                    misfault.write_report(result, folder / name)
                results.append((path, result))
            except (MisfaultError, OSError) as error:
                failures.append((path, error))
    if as_json:
        terminal.print_json({
            "cases": [{"file": str(path), **result.to_dict()} for path, result in results],
            "rejected": [{"file": str(path), "reason": terminal.describe_error(error)} for path, error in failures],
        })  # fmt: skip
    else:
        terminal.print_blocks([*_summary(results, failures), Paragraph(f"Reports: a folder for each case in {folder}")])
    for path, result in results:
        terminal.warn(result.warnings, path)
    for path, failure in failures:
        named = isinstance(failure, InputError)
        terminal.print_error(failure if named else MisfaultError(f"{path}: {terminal.describe_error(failure)}"))
    if failures:
        raise typer.Exit(max(terminal.exit_status(error) for _, error in failures))
    return any(result.contact for _, result in results)


def _summary(results: "list[tuple[Path, Result]]", failures: list[tuple[Path, Exception]]) -> tuple[Verdict, Table]:
    rows = []
    for path, result in results:
        pair, system = result.closest, result.case.units
        figures = (
            show(pair.min_distance, "distance", system),
            show(pair.time, "time", system),
            show(pair.position, "length", system),
        )
        rows.append(
            [
                str(path),
                "CONTACT" if result.contact else "INCOMPLETE" if "too-short" in result._cautions else "clear",
                "-".join(pair.wires),
                *figures,
                str(len(result.warnings)),
            ]
        )
    rows += [[str(path), "ERROR", *["-"] * 5] for path, _ in failures]
    touching = sum(result.contact for _, result in results)
    doubtful = sum(bool(result.warnings) and not result.contact for _, result in results)
    sentence = f"wires touch in {touching} of {len(rows)} cases; {len(results) - touching} clear"
    sentence += (f" ({doubtful} with warnings)" if doubtful else "") + (
        f"; {len(failures)} failed." if failures else "."
    )
    if touching:
        verdict = Verdict("CONTACT", sentence, "bad")
    else:
        verdict = Verdict(
            "INCOMPLETE" if failures else "CLEAR", sentence, "doubtful" if failures or doubtful else "good"
        )
    return verdict, Table(
        ["Case", "Result", "Pair", "Closest", "When", "Where", "Warnings"], rows, [False] * 3 + [True] * 4
    )
