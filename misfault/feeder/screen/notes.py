"""The words that go with a span's result."""

from misfault.faults.fault import listed
from misfault.feeder.screen.finding import Finding
from misfault.feeder.screen.spans import Conditions, Listed, Span
from misfault.units import show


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


def note_of(row: Listed, found: Finding, conditions: Conditions) -> str:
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
