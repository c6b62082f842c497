"""What programs can rely on, as (owner, name) pairs. Run as a module, it adds today's to the record."""

import dataclasses
import inspect
import itertools
from pathlib import Path

import typer

import misfault
from misfault.cli import app
from tests.released.runs import RUNS, answer

RECORD = Path(__file__).with_name("interface.txt")


def _arguments(owner, function):
    arguments = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    arguments = [one for one in arguments if not one.name.startswith("_")]
    needed = (one.name for one in arguments if one.default is one.empty and one.kind is not one.VAR_KEYWORD)
    yield f"{owner}()", f"needs({','.join(needed)})"
    for place, one in enumerate(arguments):
        yield f"{owner}()", f"{place + 1}={one.name}" if one.kind is one.POSITIONAL_OR_KEYWORD else one.name


def _members(owner, kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    # Programs build inputs, which but for these two take keywords. Results are only read.
    if kind in (misfault.Attachment, misfault.SagTable) or (fields and fields[0].kw_only):
        yield from _arguments(owner, kind)
    for name in {*(field.name for field in fields), *vars(kind)}:
        if not name.startswith("_"):
            yield owner, name
            if inspect.isfunction(method := getattr(kind, name, None)):
                yield from _arguments(f"{owner}.{name}", method)


def python_names():
    for package in (misfault, misfault.fields):
        for name in package.__all__:
            yield package.__name__, name
            if callable(thing := getattr(package, name)):
                yield from (_members if inspect.isclass(thing) else _arguments)(f"{package.__name__}.{name}", thing)


def options(command=None, owner="$ misfault"):
    command = command or typer.main.get_command(app)
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    yield owner, f"needs({sum(one.required for one in command.params)})"
    yield from ((owner, f"argument{place + 1}") for place in range(len(arguments)))
    for one in command.params:
        yield from ((owner, flag) for flag in [*one.opts, *one.secondary_opts] if flag.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield from options(inner, f"{owner} {word}")


def _keys(value, owner):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield owner, key
            yield from _keys(inner, f"{owner}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, f"{owner}[]")


def json_keys(run):
    return _keys(answer(run), f"JSON({run})")


def recorded(start=""):
    lines = (line.split(": ") for line in RECORD.read_text(encoding="utf-8").splitlines() if line.startswith(start))
    return {(owner, name) for owner, names in lines for name in names.split(", ")}


if __name__ == "__main__":
    pairs = sorted({*recorded(), *python_names(), *options(), *(key for run in RUNS for key in json_keys(run))})
    groups = itertools.groupby(pairs, key=lambda pair: pair[0])
    RECORD.write_text(
        "".join(f"{owner}: {', '.join(name for _, name in group)}\n" for owner, group in groups), encoding="utf-8"
    )
