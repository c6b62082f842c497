"""Simulates fault-induced conductor swing ("conductor slap"). Every value in and out is SI.

The names in `__all__` are the public interface. They load on first use, so that importing this is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from misfault.version import __version__

if TYPE_CHECKING:
    from misfault.design import clearing_time, risk, span_limit, sweep
    from misfault.errors import InputError, MisfaultError, SimulationError
    from misfault.faults.fault import Fault
    from misfault.faults.protection import Protection, TripCurve
    from misfault.formats.case_file import load_case
    from misfault.formats.sag_file import load_sag_table
    from misfault.line.catalog import find_conductor
    from misfault.line.conductor import Conductor
    from misfault.line.sag_table import SagTable
    from misfault.line.structures import Attachment, find_structure
    from misfault.report.files import write_report
    from misfault.studies.clearing_time import ClearingPoint, ClearingTimeResult
    from misfault.studies.risk import RiskResult
    from misfault.studies.runner import Runner
    from misfault.studies.span_limit import SpanLimitResult, SpanRanges
    from misfault.studies.sweep import SweepResult
    from misfault.swing.case import Case, Simulation, Weather, Wire
    from misfault.swing.history import History
    from misfault.swing.result import PairResult, Result, WireResult
    from misfault.swing.simulation import simulate

__all__ = [
    "Attachment",
    "Case",
    "ClearingPoint",
    "ClearingTimeResult",
    "Conductor",
    "Fault",
    "History",
    "InputError",
    "MisfaultError",
    "PairResult",
    "Protection",
    "Result",
    "RiskResult",
    "Runner",
    "SagTable",
    "Simulation",
    "SimulationError",
    "SpanLimitResult",
    "SpanRanges",
    "SweepResult",
    "TripCurve",
    "Weather",
    "Wire",
    "WireResult",
    "__version__",
    "clearing_time",
    "find_conductor",
    "find_structure",
    "load_case",
    "load_sag_table",
    "risk",
    "simulate",
    "span_limit",
    "sweep",
    "write_report",
]

_HOMES = {
    "design": ("clearing_time", "risk", "span_limit", "sweep"),
    "faults.protection": ("Protection", "TripCurve"),
    "formats.sag_file": ("load_sag_table",),
    "line.sag_table": ("SagTable",),
    "studies.clearing_time": ("ClearingPoint", "ClearingTimeResult"),
    "studies.risk": ("RiskResult",),
    "studies.runner": ("Runner",),
    "studies.span_limit": ("SpanLimitResult", "SpanRanges"),
    "studies.sweep": ("SweepResult",),
    "errors": ("InputError", "MisfaultError", "SimulationError"),
    "faults.fault": ("Fault",),
    "formats.case_file": ("load_case",),
    "line.catalog": ("find_conductor",),
    "line.conductor": ("Conductor",),
    "line.structures": ("Attachment", "find_structure"),
    "report.files": ("write_report",),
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
