"""The files of any result: both reports, its JSON and its table."""

import os
from datetime import date
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from misfault.formats.output import csv_pieces, json_pieces
from misfault.formats.text import write_files
from misfault.report import clearing_report, risk_report, run_report, span_report, sweep_report, swing_text
from misfault.report.blocks import Block, Bullets, Heading, Report, Spreadsheet
from misfault.report.documents import html_bytes, pdf_bytes
from misfault.studies.clearing_time import ClearingTimeResult
from misfault.studies.risk import RiskResult
from misfault.studies.span_limit import SpanLimitResult
from misfault.studies.sweep import SweepResult
from misfault.swing.result import Result
from misfault.version import __version__

AnyResult: TypeAlias = Result | SweepResult | SpanLimitResult | ClearingTimeResult | RiskResult


class Reporter(Protocol):
    """A module that says what one kind of result found."""

    TITLE: str

    def findings(self, result: Any) -> list[Block]:
        """The verdict, then whatever else the terminal shows."""

    def details(self, result: Any) -> list[Block]: ...

    def spreadsheet(self, result: Any) -> Spreadsheet: ...


REPORTERS: dict[type, Reporter] = {
    Result: run_report,
    SweepResult: sweep_report,
    SpanLimitResult: span_report,
    ClearingTimeResult: clearing_report,
    RiskResult: risk_report,
}


def write_report(result: AnyResult, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html, report.pdf, result.json and a CSV table of a run or a study, and return their paths.

    They are in `result.case.units`, but for the JSON, which is SI. A failure leaves earlier files as they were.
    """
    reporter = REPORTERS[type(result)]
    verdict, *findings = reporter.findings(result)
    warnings = [Bullets(result.warnings, warning=True)] if result.warnings else []
    report = Report(
        result.case.title or reporter.TITLE,
        f"{reporter.TITLE} · misfault {__version__} · {date.today().isoformat()}",
        [verdict, *warnings, *findings, *reporter.details(result), Heading("Assumptions"), swing_text.ASSUMPTIONS],
    )
    sheet = reporter.spreadsheet(result)
    summary = result._json() if isinstance(result, SweepResult) else result.to_dict()
    contents = {
        "report.html": [html_bytes(report)],
        "report.pdf": [pdf_bytes(report)],
        "result.json": map(str.encode, json_pieces(summary)),
        sheet.file_name: csv_pieces(sheet.header, sheet.rows),
    }
    write_files(Path(folder), contents)
    return [Path(folder, name) for name in contents]
