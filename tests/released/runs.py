"""Every command that prints JSON, on files saved in a released format."""

import contextlib
import io
import json
import shlex
from functools import cache
from pathlib import Path

from misfault.cli import main

SAVED = Path(__file__).with_name("format-1")
RUNS = {
    "check": "check typed.toml",
    "run": "run typed.toml",
    "run with hardware": "run hardware.toml",
    "run several": "run protected.toml heights.csv",
    "sweep": "sweep protected.toml",
    "span-limit": "span-limit protected.toml --from 100ft --to 300ft",
    "span-limit table": "span-limit protected.toml --from 100ft --to 300ft --currents 2kA,3kA",
    "limit": "limit protected.toml --vary span.length --from 100ft --to 300ft",
    "clearing-time": "clearing-time protected.toml --currents 3kA,5kA --max-duration 0.5s",
    "risk": "risk protected.toml",
    "fix": "fix protected.toml --margin 24in",
    "screen": "screen spans.csv",
    "plan": "plan spans.csv",
    "locate": "locate spans.csv --type a-b --current 3kA --duration 0.3s --second-current 5kA",
    "conductors": "conductors Tulip",
    "structures": "structures flat",
    "fields profile": "fields profile section.toml",
    "fields plane": "fields plane section.toml --points 20x10",
    "fields matrices": "fields matrices section.toml",
    "fields phasing": "fields phasing section.toml",
    "flight": "flight section.toml path.csv",
    "flight avoiding": "flight section.toml --avoid fly-over",
    "corridor points": "corridor points corridor.toml places.csv",
    "corridor path": "corridor path corridor.toml --span north:1",
    "corridor plane": "corridor plane corridor.toml --span north:1",
    "corridor map": "corridor map corridor.toml --step 10m",
    "corridor history": "corridor history corridor.toml records.csv --at 100m,20m",
    "rf fields": "rf fields radio.toml",
    "rf line": "rf line radio.toml",
    "scatter": "scatter scatter.toml",
}


@cache
def answer(name):
    words = [str(SAVED / word) if word.endswith((".toml", ".csv")) else word for word in shlex.split(RUNS[name])]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([*words, "--json"])
    return json.loads(printed.getvalue())
