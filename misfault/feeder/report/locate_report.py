"""The report of a search for a slap: where a patrol should look."""

from misfault.errors import some
from misfault.feeder.locate.run import LocateResult
from misfault.feeder.report.screen_map import marked_maps
from misfault.report.blocks import Block, Bullets, Heading, Paragraph, Spreadsheet, Verdict, facts, sheet, table
from misfault.units import show

TITLE = "Where the slap was"
ASSUMPTIONS = Bullets((
    "The span lies on the path of the first fault, touches under it, and has an available current like that of the "
    "second. Each current may be some 5% off, and the second fault is taken as bolted.",
    "A likelihood is a span's share among all the spans. It supposes that there was a slap.",
    "Look for pitting and burn marks on both wires of the pair, near the middle of the span.",
))  # fmt: skip
_MOST_LISTED, _WORTH_NAMING = 15, 0.01


def findings(result: LocateResult) -> list[Block]:
    best = result.candidates[0]
    beside = [one for one in result.candidates[1:] if one.section == best.section]
    sentence = f"Look first at {best.id}, whose likelihood is {best.likelihood:.0%}."
    if (more := sum(one.likelihood for one in beside)) >= _WORTH_NAMING:
        sentence += f" The spans near it add {more:.0%}: {some([one.id for one in beside], 3)}."
    columns = {
        "Rank": "number", "Span": None, "Section": "number", "Likelihood": "number", "Pair": None,
        "Gap closed": "number", "Available current": "current",
    }  # fmt: skip
    rows = [
        (
            *(str(rank), one.id, str(one.section), f"{one.likelihood:.1%}", one.pair),
            *("touches" if one.closed >= 1 else f"{one.closed:.0%}", one.available_current),
        )
        for rank, one in enumerate(result.candidates[:_MOST_LISTED], start=1)
    ]
    blocks = [Verdict("PATROL", sentence, "plain"), table(columns, rows, result._inventory.conditions.units)]
    return [*blocks, *[Paragraph("locate.csv has the less likely ones too.")] * (len(result.candidates) > len(rows))]  # type: ignore[list-item]


def details(result: LocateResult) -> list[Block]:
    event, rows = result._event, {row.row: row for row in result._inventory.rows}
    marked = [(rows[one.row], one.likelihood) for one in result.candidates]
    blocks: list[Block] = [Heading("Map"), *maps] if (maps := list(marked_maps(result._inventory, marked))) else []
    shots, pauses = (
        ", ".join(show(time, "time", "si") for time in times) for times in (event.durations, event.reclose)
    )
    first = f"{event.type} at {show(event.current, 'current', 'si')} for {shots}" + f", open for {pauses}" * bool(
        pauses
    )
    second = f"{event.second_type or 'of any type'} at {show(event.second_current, 'current', 'si')}"
    seen = {"First fault": first, "Second fault": second}
    return [*blocks, Heading("What was assumed"), facts(seen | result._inventory.assumptions)]


def spreadsheet(result: LocateResult) -> Spreadsheet:
    inventory = result._inventory
    places = {row.row: row.places for row in inventory.rows}
    columns = dict.fromkeys(
        ("rank", "id", "likelihood", "section", "pair", "gap closed", "available current (A)", "row")
    )
    columns |= dict.fromkeys(("longitude", "latitude") if inventory.is_geographic else ("x", "y"))
    rows = (
        (rank, *one, *([sum(axis) / len(axis) for axis in zip(*places[one.row], strict=True)] or ("", "")))
        for rank, one in enumerate(result.candidates, start=1)
    )
    return sheet("locate.csv", columns, rows, "si")._replace(digits=10)
