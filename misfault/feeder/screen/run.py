"""Screening every span of an inventory, and ranking them."""

import hashlib
import math
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from misfault.batch.runner import Runner, run_job
from misfault.faults.fault import Fault, listed
from misfault.feeder.screen.exposure import exposed_stretches, length_of
from misfault.feeder.screen.finding import Finding, Told
from misfault.feeder.screen.search import Care, examine
from misfault.feeder.screen.spans import Conditions, Inventory, Listed, Span
from misfault.feeder.screen.topology import Topology
from misfault.swing.case import Case
from misfault.swing.result import FORMAT
from misfault.units import show

STATUSES = ("contact", "marginal", "clear")
_MOST_THOROUGH = 200
_BATCH = 8


@dataclass(frozen=True)
class _ScreenJob:
    spans: list[Span]
    conditions: Conditions
    care: Care

    @property
    def batches(self) -> int:
        return math.ceil(len(self.spans) / _BATCH)

    def __repr__(self) -> str:
        digest = hashlib.sha256()
        for span in self.spans:
            digest.update(repr(span).encode(errors="replace"))
        return f"_ScreenJob({digest.hexdigest()}, {self.conditions!r}, {self.care})"

    def __call__(self, batch: int) -> Any:
        spans = self.spans[batch * _BATCH : (batch + 1) * _BATCH]
        return [examine(span, self.conditions, self.care) for span in spans]


def care_for(distinct_spans: int) -> Care:
    return Care(is_thorough=distinct_spans <= _MOST_THOROUGH)


def examine_all(
    spans: Sequence[Span], conditions: Conditions, care: Care, runner: Runner | None
) -> dict[Span, Finding]:
    job = _ScreenJob(list(spans), conditions, care)
    return dict(zip(spans, (Finding.read(found) for batch in run_job(job, runner) for found in batch), strict=True))


def _fault_json(fault: Fault) -> dict[str, Any]:
    times = {"durations_s": list(listed(fault.duration)), "reclose_s": list(fault.reclose)}
    return {"fault_type": fault.type, "current_a": fault.current, **times}


@dataclass(frozen=True, eq=False)
class ScreenedSpan:
    """One span, and the worst fault that was found for it.

    Attributes:
        id: As the table or the feeder has it.
        row: Its number in the table.
        status: "contact"; "marginal" if it has a `witness`, or `note` says why it is undecided; or "clear".
        min_distance: Metres between axes.
        margin: How much closer the closest pair would have to come to touch: 0 at a contact.
        pair: That pair.
        fault: The worst fault, with the duration of each shot. Of one that was placed in a feeder's model, it has the
            largest current; `case` has the current of every wire in every shot.
        cleared_by: The devices that end its shots.
        note: What else is worth knowing.
        exposed_length: Metres of line on which a bolted fault makes it touch. None without topology.
        section: The number of its section, if it is at risk.
    """

    id: str
    row: int
    status: str
    min_distance: float
    margin: float
    pair: str
    fault: Fault
    cleared_by: str
    note: str
    exposed_length: float | None
    section: int | None
    _place: int = field(repr=False)  # among the inventory's rows
    _listed: Listed = field(repr=False)
    _finding: Finding = field(repr=False)
    _conditions: Conditions = field(repr=False)

    @property
    def contact(self) -> bool:
        return self.status == "contact"

    @property
    def proved(self) -> bool:
        """Whether every fault was ruled out by the bound or run to a proof, as for each clear span."""
        return self.status == "clear"

    @property
    def contact_currents(self) -> list[tuple[float, float]]:
        """The ranges of current, in amperes, at which some type of fault makes it touch."""
        return [(least, most) for least, most in self._finding.currents]

    @property
    def case(self) -> Case:
        """The span with its worst fault, for `simulate` and `fix`."""
        assert self._listed.span and self._finding.worst
        return self._conditions.case(self._listed.span, self._finding.worst.whole, self.id)

    @property
    def witness(self) -> Case | None:
        """For a marginal span: a fault, and sags within their tolerance, with which it touches."""
        span, found = self._listed.span, self._finding
        if not (span and found.witness and found.sags):
            return None
        return self._conditions.case(span.with_sags(found.sags), found.witness.whole, self.id)

    @property
    def _failing(self) -> Told:
        """The fault that puts it at risk."""
        told = self._finding.witness or self._finding.worst
        assert told
        return told

    def _json(self) -> dict[str, Any]:
        found, witness = self._finding, None
        if found.witness and found.sags and self._listed.span:
            sags = dict(zip(self._listed.span.names, found.sags, strict=True))
            witness = {**_fault_json(found.witness.summary), "cleared_by": found.witness.tripped, "sags_m": sags}
        return {
            **{"id": self.id, "row": self.row, "status": self.status, "contact": self.contact, "proved": self.proved},
            **{"min_distance_m": self.min_distance, "margin_m": self.margin, "pair": self.pair, "time_s": found.time},
            **{**_fault_json(self.fault), "cleared_by": self.cleared_by, "note": self.note, "witness": witness},
            "contact_currents_a": [list(ends) for ends in self.contact_currents],
            **{"exposed_length_m": self.exposed_length, "section": self.section},
        }


class Section(NamedTuple):
    """Adjacent spans that are at risk, from the source's side on. `device` clears the faults that do the most harm."""

    number: int
    spans: list[str]
    contacts: int
    length: float
    exposed_length: float | None
    device: str

    def _json(self) -> dict[str, Any]:
        lengths = {"length_m": self.length, "exposed_length_m": self.exposed_length}
        return {"number": self.number, "spans": self.spans, "contacts": self.contacts, **lengths, "device": self.device}


class Rejected(NamedTuple):
    """A row that has no result. It is not clear."""

    row: int
    id: str
    reason: str


@dataclass(frozen=True, eq=False)
class ScreenResult:
    """What `screen` returns.

    Attributes:
        title: What reports call it.
        spans: The worst first.
        rejected: Each row that has no result, as (row, id, reason). None of them is known to be clear.
        left_out: Each line that is not an overhead span, as (id, reason).
        warnings: Doubts about the input, and those of the spans, each kind once.
        sections: The spans at risk, grouped and ranked, as (number, spans, contacts, length, exposed_length, device).
        exposed_length: Metres of line on which a bolted fault makes any span touch. None without topology.
    """

    title: str
    spans: list[ScreenedSpan] = field(repr=False)
    rejected: list[Rejected] = field(repr=False)
    left_out: list[tuple[str, str]] = field(repr=False)
    warnings: tuple[str, ...]
    sections: list[Section] = field(repr=False)
    exposed_length: float | None
    _inventory: Inventory = field(repr=False)
    _topology: Topology = field(repr=False)
    _findings: Mapping[Span, Finding] = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed for inputs that the spans leave open."""
        return tuple(dict.fromkeys(note for span in self.spans for note in span._finding.notes))

    def _json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "assumptions": self._inventory.assumptions,
            "conductors": self._inventory.conductors,
            "exposed_length_m": self.exposed_length,
            "sections": (section._json() for section in self.sections),
            "spans": (span._json() for span in self.spans),
            "rejected": (row._asdict() for row in self.rejected),
            "left_out": ({"id": name, "reason": reason} for name, reason in self.left_out),
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that `misfault screen --json` prints."""
        return {key: list(value) if isinstance(value, Iterator) else value for key, value in self._json().items()}


def _witness_note(span: Span, found: Finding, conditions: Conditions) -> str:
    assert found.witness and found.sags
    fault, by_error = found.witness.summary, dict[int, list[str]]()
    for name, sag, given in zip(span.names, found.sags, span.sags, strict=True):
        if error := round(1000 * (sag / given - 1)):
            by_error.setdefault(error, []).append(name)
    sags = (
        f"{abs(error) / 10:g}% {'more' if error > 0 else 'less'} sag in "
        + ("every wire" if len(names) == len(span.names) else ", ".join(names))
        for error, names in by_error.items()
    )
    current = show(listed(fault.current)[0], "current", conditions.units)
    return f"touches in the fault {fault.type} at {current} with {' and '.join(sags) or 'matching sags'}"


def _note(row: Listed, found: Finding, conditions: Conditions) -> str:
    told, notes = found.witness or found.worst, list(found.doubts)
    assert told and row.span
    if found.witness:
        notes.append(_witness_note(row.span, found, conditions))
    if told.beyond:
        stays_live = found.contact and told.tripped == told.beyond
        trips = f", and the second fault trips {row.device}" if row.device else ""
        notes.append(f"fault beyond {told.beyond}" + f": the span stays live{trips}" * stays_live)
    if told.place:
        notes.append(f"fault {told.place}")
    if told.is_cut:
        notes.append("trips slowly or never, so cleared at the worst moment")
    return "; ".join(filter(None, [*notes, row.guess]))


def _rank(span: ScreenedSpan) -> tuple[int, float, int, float, int]:
    """Of equal exposure, a contact after the first shot comes before one that needs a reclose, and a hard one first."""
    found = span._finding
    return STATUSES.index(span.status), -(span.exposed_length or 0), found.shot, round(found.margin, 6), span.row


def _sections(spans: list[ScreenedSpan], topology: Topology, exposed: Mapping[int, Any]) -> list[Section]:
    """Of spans that are ranked, and so are these. Each span is given its number."""
    ranks = {span._place: rank for rank, span in enumerate(spans) if span.status != "clear"}
    groups = [(group, length_of(topology, map(exposed.get, group))) for group in topology.sections(list(ranks))]
    groups.sort(key=lambda one: (-(one[1] or 0), min(ranks[place] for place in one[0])))
    found = []
    for number, (group, exposed_length) in enumerate(groups, start=1):
        members, devices = [spans[ranks[place]] for place in group], Counter[str]()
        for span in members:
            devices[span._failing.tripped] += round(span.exposed_length or 0) + 1
            spans[ranks[span._place]] = replace(span, section=number)
        figures = sum(span.contact for span in members), round(sum(map(topology.length, group)), 1), exposed_length
        found.append(Section(number, [span.id for span in members], *figures, devices.most_common(1)[0][0]))
    return found


def _cautions(spans: list[ScreenedSpan]) -> Iterator[str]:
    by_kind: dict[str, list[ScreenedSpan]] = {}
    for span in spans:
        for kind in span._finding.cautions or ():
            by_kind.setdefault(kind, []).append(span)
    for kind, (first, *others) in by_kind.items():
        more = f" and {len(others):,} more" if others else ""
        yield f"Span {first.id}{more}: {(first._finding.cautions or {})[kind]}"


def _warnings(inventory: Inventory, rejected: list[Rejected]) -> Iterator[str]:
    if rejected:
        count, first = f"{len(rejected):,} of {len(inventory.rows):,} rows", rejected[0]
        yield f"{count} could not be screened, and are not clear. The first, row {first.row}: {first.reason}"
    yield from inventory.warnings


def run_screen(
    inventory: Inventory,
    runner: Runner | None,
    known: Mapping[Span, Finding] | None = None,
    only: Container[int] | None = None,
) -> ScreenResult:
    """`known` are findings that need not be made again. `only` holds the numbers of the rows wanted, if not all."""
    conditions, topology = inventory.conditions, Topology(inventory.rows)
    rows = {place: row for place, row in enumerate(inventory.rows) if only is None or row.row in only}
    distinct = dict.fromkeys(row.span for row in rows.values() if row.span)
    care = care_for(len(distinct))
    findings = {span: known[span] for span in distinct if span in known} if known and not care.is_thorough else {}
    wanted = [span for span in distinct if span not in findings]
    findings |= examine_all(wanted, conditions, care, runner)
    spans, rejected, exposed = [], [], {}
    for place, row in rows.items():
        found = findings[row.span] if row.span else Finding(row.reason)
        if found.worst is None:
            rejected.append(Rejected(row.row, row.id, found.reason))
            continue
        exposed[place] = exposed_stretches(topology, place, found.touches)
        figures = found.min_distance, max(found.margin, 0.0), found.pair, found.worst.summary, found.worst.tripped
        told = _note(row, found, conditions), length_of(topology, [exposed[place]]), None
        spans.append(ScreenedSpan(row.id, row.row, found.status, *figures, *told, place, row, found, conditions))
    spans.sort(key=_rank)
    sections = _sections(spans, topology, exposed)
    warnings = (*_warnings(inventory, rejected), *topology.warnings(), *_cautions(spans))
    left_out = [(line.id, line.reason) for line in inventory.left_out if only is None]
    exposure = sections, length_of(topology, exposed.values())
    return ScreenResult(inventory.title, spans, rejected, left_out, warnings, *exposure, inventory, topology, findings)
