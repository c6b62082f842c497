"""What the commands that run many cases share: their options, the progress bar, and going on after a stop."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

import misfault
from misfault.cli import terminal
from misfault.errors import MisfaultError

if TYPE_CHECKING:
    from misfault import Runner

JOURNAL = "unfinished.sqlite"
Found = TypeVar("Found")


class Model(StrEnum):
    both = "both"
    rigid = "rigid"
    flexible = "flexible"


ModelOption = Annotated[Model | None, typer.Option(case_sensitive=False, help="In place of the file's model.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="At most so many processes. Default: every core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")]
Restart = Annotated[bool, typer.Option("--restart", help="Discard an unfinished run instead of resuming it.")]


@dataclass(frozen=True)
class Running:
    """`folder` is where the files go, and where finished batches are kept until then."""

    folder: Path | None
    workers: int | None
    scheduler: str | None
    restart: bool

    def compute(self, study: "Callable[[Runner], Found]") -> Found:
        journal = self.folder / JOURNAL if self.folder else None
        with terminal.calculating(), terminal.progress_bar() as progress:
            if journal and journal.exists() and not self.restart:
                terminal.say(f"Found an unfinished run in {self.folder}.")
            task = progress.add_task("Batches", total=None)

            def report(done: int, total: int) -> None:
                if journal and self.restart and not done:  # only now, when the input has proved good
                    journal.unlink(missing_ok=True)
                progress.update(task, completed=done, total=total)
                terminal.tell_workbench(done=done, total=total)

            try:
                return study(
                    misfault.Runner(workers=self.workers, scheduler=self.scheduler, journal=journal, on_progress=report)
                )
            except KeyboardInterrupt:
                kept = "Finished batches are kept: give the same command to go on."
                raise MisfaultError(f"Stopped. {kept if journal else 'Give --out to make a run resumable.'}") from None

    def deliver(self, study: "Callable[[Runner], Found]", as_json: bool) -> Found:
        result = self.compute(study)
        terminal.deliver(result, self.folder, as_json)
        if self.folder:
            (self.folder / JOURNAL).unlink(missing_ok=True)
        return result
