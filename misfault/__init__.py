"""Simulates fault-induced conductor swing ("conductor slap"). Every value in and out is SI.

The names in `__all__` are the public interface. They load on first use, so that importing this is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from misfault.version import __version__

if TYPE_CHECKING:
    from misfault.errors import InputError, MisfaultError, SimulationError
    from misfault.faults.fault import Fault
    from misfault.formats.case_file import load_case
    from misfault.line.catalog import find_conductor
    from misfault.line.conductor import Conductor
    from misfault.line.structures import Attachment, find_structure
    from misfault.report.run_files import write_report
    from misfault.swing.case import Case, Simulation, Weather, Wire
    from misfault.swing.history import History
    from misfault.swing.result import PairResult, Result, WireResult
    from misfault.swing.simulation import simulate

__all__ = [
    "Attachment",
    "Case",
    "Conductor",
    "Fault",
    "History",
    "InputError",
    "MisfaultError",
    "PairResult",
    "Result",
    "Simulation",
    "SimulationError",
    "Weather",
    "Wire",
    "WireResult",
    "__version__",
    "find_conductor",
    "find_structure",
    "load_case",
    "simulate",
    "write_report",
]

_HOMES = {
    "errors": ("InputError", "MisfaultError", "SimulationError"),
    "faults.fault": ("Fault",),
    "formats.case_file": ("load_case",),
    "line.catalog": ("find_conductor",),
    "line.conductor": ("Conductor",),
    "line.structures": ("Attachment", "find_structure"),
    "report.run_files": ("write_report",),
    "swing.case": ("Case", "Simulation", "Weather", "Wire"),
    "swing.history": ("History",),
    "swing.result": ("PairResult", "Result", "WireResult"),
    "swing.simulation": ("simulate",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
