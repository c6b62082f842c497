"""The files of any result: both reports, its JSON and its table."""

import os
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from misfault.feeder.locate.run import LocateResult
from misfault.feeder.plan.result import PlanResult
from misfault.feeder.report import locate_report, plan_report, screen_report
from misfault.feeder.screen.result import ScreenResult
from misfault.fields import Avoidance, CorridorFields, Phasings, Plane, Profile, Signatures, Solution
from misfault.fields.corridor.history import FieldHistory
from misfault.fields.corridor.report import corridor_report, history_report
from misfault.fields.flight.report import avoidance_report, signatures_report
from misfault.fields.section.report import matrices_report, phasing_report, plane_report, profile_report
from misfault.files.output import csv_pieces, json_pieces
from misfault.files.text import write_files
from misfault.report.blocks import Block, Bullets, Heading, Paragraph, Report, Spreadsheet
from misfault.report.documents import html_bytes, pdf_bytes
from misfault.studies.clearing_time import ClearingTimeResult
from misfault.studies.limit import LimitResult
from misfault.studies.remedies import FixResult
from misfault.studies.report import clearing_report, fix_report, limit_report, risk_report, span_report, sweep_report
from misfault.studies.risk import RiskResult
from misfault.studies.span_limit import SpanLimitResult
from misfault.studies.sweep import SweepResult
from misfault.swing.report import run_report
from misfault.swing.result import Result
from misfault.version import __version__
from misfault.waves.rf.radiation import RadioFields
from misfault.waves.rf.report import radio_report, two_wire_report
from misfault.waves.rf.response import LineResponse
from misfault.waves.scatter.report import scatter_report
from misfault.waves.scatter.scattering import Scattering

CaseResult: TypeAlias = (
    Result | SweepResult | SpanLimitResult | LimitResult | ClearingTimeResult | RiskResult | FixResult
)
CorridorResult: TypeAlias = CorridorFields | FieldHistory
SectionResult: TypeAlias = Profile | Plane | Solution | Phasings | Signatures | Avoidance
FeederResult: TypeAlias = ScreenResult | PlanResult | LocateResult
AnyResult: TypeAlias = (
    CaseResult | CorridorResult | SectionResult | FeederResult | RadioFields | LineResponse | Scattering
)


class Reporter(Protocol):
    """A module that says what one kind of result found. It may have `further_files(result, sheet)` and `WARNS_LAST`."""

    TITLE: str
    ASSUMPTIONS: Bullets

    def findings(self, result: Any) -> list[Block]:
        """The verdict, then whatever else the terminal shows."""

    def details(self, result: Any) -> list[Block]: ...

    def spreadsheet(self, result: Any) -> Spreadsheet: ...


REPORTERS: dict[type, Reporter] = {
    Result: run_report,
    SweepResult: sweep_report,
    SpanLimitResult: span_report,
    LimitResult: limit_report,
    ClearingTimeResult: clearing_report,
    RiskResult: risk_report,
    FixResult: fix_report,
    ScreenResult: screen_report,
    PlanResult: plan_report,
    LocateResult: locate_report,
    CorridorFields: corridor_report,
    FieldHistory: history_report,
    Profile: profile_report,
    Plane: plane_report,
    Solution: matrices_report,
    Phasings: phasing_report,
    Signatures: signatures_report,
    Avoidance: avoidance_report,
    RadioFields: radio_report,
    LineResponse: two_wire_report,
    Scattering: scatter_report,
}


def write_report(result: AnyResult, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html, report.pdf, result.json and a CSV table of any result, and return their paths.

    All but the JSON, which is SI, are in the units of its case or section. A failure leaves earlier files as they were.
    """
    return write_with_details(result, REPORTERS[type(result)].details(result), folder)


def _title(result: AnyResult) -> str:
    if isinstance(result, FeederResult | LineResponse):
        return result.title
    if isinstance(result, Scattering):
        return result.scene.title
    if isinstance(result, CorridorResult):
        return result.corridor.title
    return (result.case if isinstance(result, CaseResult | RadioFields) else result.section).title


def write_with_details(result: AnyResult, details: list[Block], folder: str | os.PathLike[str]) -> list[Path]:
    reporter = REPORTERS[type(result)]
    verdict, *findings = reporter.findings(result)
    warnings = [Bullets(result.warnings, warning=True)] if result.warnings else []
    notes = [Paragraph(f"Note: {note}") for note in getattr(result, "notes", ())]
    first = [*findings, *warnings] if getattr(reporter, "WARNS_LAST", False) else [*warnings, *findings]
    report = Report(
        _title(result) or reporter.TITLE,
        f"{reporter.TITLE} · misfault {__version__} · {date.today().isoformat()}",
        [verdict, *first, *notes, *details, Heading("Assumptions"), reporter.ASSUMPTIONS],
    )
    sheet = reporter.spreadsheet(result)
    summary = result._json() if isinstance(result, SweepResult | ScreenResult) else result.to_dict()
    contents: dict[str, Iterable[bytes]] = {
        "report.html": [html_bytes(report)],
        "report.pdf": [pdf_bytes(report)],
        "result.json": map(str.encode, json_pieces(summary)),
        sheet.file_name: csv_pieces(sheet.header, sheet.rows, sheet.digits),
    }
    if further_files := getattr(reporter, "further_files", None):
        contents |= further_files(result, sheet)
    write_files(Path(folder), contents)
    return [Path(folder, name) for name in contents]
