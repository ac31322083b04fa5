"""Opening a report in the headless browser."""

import pytest


@pytest.fixture
def open_page(browser):
    """Open an HTML file, offline, as `open_page(path, width=1280, height=900, **context_options)`.

    The test fails if the page logs an error or asks for anything but itself.
    """
    contexts, faults = [], []

    def open_file(path, width=1280, height=900, **options):
        address = path.resolve().as_uri()
        contexts.append(browser.new_context(viewport={"width": width, "height": height}, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda asked: asked.url.startswith((address, "data:")) or faults.append(asked.url))
        page.goto(address)
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not faults
