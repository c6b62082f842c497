"""`misfault workbench`."""

import importlib.util
from typing import Annotated

import typer

from misfault.cli import terminal
from misfault.errors import MisfaultError, how_to_install


def workbench(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="Default: 8750, or any that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Work in the browser, with forms and pictures. It serves this computer only."""
    if not all(importlib.util.find_spec(name) for name in ("starlette", "tomlkit", "uvicorn")):
        raise MisfaultError(f"The workbench needs a web server. {how_to_install('workbench')}")
    from misfault.workbench.server import serve

    def announce(address: str) -> None:
        print(f"The workbench is at {address}", flush=True)
        terminal.say("Press Ctrl-C here to stop it.")
        if not no_browser:
            typer.launch(address)

    serve(port, announce)
