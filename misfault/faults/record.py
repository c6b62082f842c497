"""Currents as a relay or a recorder sampled them."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from misfault import limits
from misfault.errors import Problem, refuse


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
    """A recorded fault, to be replayed in place of a typed one.

    Attributes:
        time: Rising seconds.
        currents: By wire name, the instantaneous primary amperes at each time, all counted in the same direction.
        name: What reports call it.
        notes: Doubts about it, which every result repeats as warnings.
    """

    time: Any
    currents: Mapping[str, Any]
    name: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "time", _frozen(self.time))
            object.__setattr__(self, "currents", {wire: _frozen(values) for wire, values in self.currents.items()})
        except (TypeError, ValueError, AttributeError):
            refuse([Problem("fault.record", "needs a list of times, and a list of amperes for each wire's name")])
        refuse(Problem("fault.record", message) for message in self._faults())

    def _faults(self) -> Iterator[str]:
        time = self.time
        if time.ndim != 1 or len(time) < 4 or not self.currents:
            yield "needs at least four samples of at least one current"
        elif any(values.shape != time.shape for values in self.currents.values()):
            yield f"has {len(time):,} times, and needs as many values of each current"
        elif not all(np.isfinite(values).all() for values in (time, *self.currents.values())):
            yield "holds a value that is not a finite number"
        elif (np.diff(time) <= 0).any():
            stuck = time[np.argmax(np.diff(time) <= 0)]
            yield f"its time does not rise after {stuck:g} s. Sort it, and save it with all its digits"
        elif (peak := max(np.abs(values).max() for values in self.currents.values())) > 3 * limits.CURRENT.most:
            yield f"its current reaches {peak:.3g} A. Check its unit and the CT ratio"

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(repr((list(self.currents), self.name, self.notes)).encode(errors="replace"))
        for values in (self.time, *self.currents.values()):
            digest.update(values.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"Record({self.name!r}, {len(self.time)} samples, {self._digest[:32]})"


def _frozen(values: Any) -> Any:
    copy = np.array(values, float)
    copy.flags.writeable = False
    return copy
