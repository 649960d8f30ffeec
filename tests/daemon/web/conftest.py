import shutil
from contextlib import ExitStack

import pytest
from daemons import PATIENCE
from playwright.sync_api import expect, sync_playwright
from servers import lacking

from rollplan.daemon.web.access import Access
from rollplan.daemon.web.server import listen, serving

QUIET = "gpu", "quic", "background-networking", "component-update", "sync"


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, found), None) or lacking("Chromium")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET)]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def page(browser):
    """On a tablet. It may log no error, and may ask no other site for anything."""
    opened, faults = browser.new_page(viewport={"width": 820, "height": 1180}), []
    opened.set_default_timeout(1000 * PATIENCE)
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("dialog", lambda alert: faults.append(alert.message))
    opened.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
    local = "http://127.0.0.1:", "file:", "blob:", "data:"
    opened.on("request", lambda asked: asked.url.startswith(local) or faults.append(asked.url))
    yield opened
    opened.close()
    assert faults == []


@pytest.fixture
def visit(start, page):
    with ExitStack() as servers:

        def begin(plant, tokens=None, **options):
            daemon, listener = (
                start(plant, **options),
                servers.enter_context(listen("127.0.0.1", 0)),
            )
            daemon.tick()
            access = Access("127.0.0.1", tokens or {})
            page.goto(servers.enter_context(serving(daemon.service, access, listener)))
            return daemon

        yield begin
