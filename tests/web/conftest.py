"""A server on the loopback address, and a headless Chromium on its page."""

import pytest

from scripts.local_page import COMPILING_MS, served

# A font holds the time at which it was made, unless that is given.
EPOCH = "1700000000"


@pytest.fixture(scope="session")
def server():
    with served(SOURCE_DATE_EPOCH=EPOCH) as running:
        yield running


@pytest.fixture
def page(browser, server, tmp_path, monkeypatch):
    """The page, with the test in an empty folder. It fails if the page logs an error or asks elsewhere for anything."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", EPOCH)
    faults, own = [], (server.address, "data:", "blob:")
    context = browser.new_context(
        viewport={"width": 1280, "height": 860}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(COMPILING_MS / 3)
    opened = context.new_page()
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    opened.goto(server.address)
    yield opened
    context.close()
    assert not faults
