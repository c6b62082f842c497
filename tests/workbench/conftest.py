"""A real workbench on a free port of loopback, and a real browser."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_PATIENCE = 120_000  # milliseconds; a first run compiles
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def address():
    if not all(map(importlib.util.find_spec, ("starlette", "tomlkit", "uvicorn"))):
        pytest.skip("the workbench extra is not installed")
    command = [sys.executable, "-m", "misfault", "workbench", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=_PATIENCE)
    with playwright.sync_playwright() as driver:
        names = ("chromium", "chromium-browser", "google-chrome", driver.chromium.executable_path)
        found = next(filter(None, map(shutil.which, names)), None)
        if found is None:
            reason = "there is no Chromium. Install it, or run: playwright install chromium"
            pytest.fail(reason) if os.environ.get("MISFAULT_NEEDS_BROWSER") else pytest.skip(reason)
        launched = driver.chromium.launch(executable_path=Path(found), args=_QUIET)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, address):
    """Whatever a test does in it, or in another tab, asks nothing of another address and raises no error."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(_PATIENCE)
    asked, errors = [], []
    context.on("request", lambda request: asked.append(request.url))
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    context.on("dialog", lambda dialog: dialog.accept())
    opened = context.new_page()
    opened.goto(address)
    yield opened
    context.close()
    assert asked and not [url for url in asked if not url.startswith((address, "data:", f"blob:{address}"))]
    assert not errors
