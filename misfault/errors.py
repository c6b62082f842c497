"""The errors that misfault raises on purpose."""

import difflib
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `message` says what is wrong and how to mend it."""

    key: str
    message: str
    value: str | None = None
    file: str | None = None

    def __str__(self) -> str:
        subject = self.key if self.value is None else f"{self.key} = {self.value}"
        return ": ".join(part for part in (self.file, subject, self.message) if part)


class MisfaultError(Exception):
    """The base of every error that misfault raises on purpose."""


class InputError(MisfaultError, ValueError):
    """The input is wrong or impossible. `problems` lists everything that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def in_file(self, file: str) -> "InputError":
        """The same problems, each naming `file` unless it names another."""
        return InputError(*(replace(problem, file=problem.file or file) for problem in self.problems))


class SimulationError(MisfaultError, RuntimeError):
    """The calculation gave no number that can be trusted. The message names the cause."""


def refuse(problems: Iterable[Problem]) -> None:
    """Raise all the problems at once, if there are any."""
    if found := tuple(problems):
        raise InputError(*found)


def how_to_install(extra: str) -> str:
    """It names this very Python, since a bare `pip` may be another's."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'In misfault\'s folder, run: {python} -m pip install ".[{extra}]"'


def suggestion(word: str, choices: Iterable[str], count: int = 1) -> str:
    """' Did you mean "x"?' for the choices nearest to a misspelt word, or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=count)
    listed = " or ".join(f'"{by_folded[name]}"' for name in nearest)
    return f" Did you mean {listed}?" if nearest else ""
