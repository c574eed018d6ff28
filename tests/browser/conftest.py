import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import browser as tools
from tests.support.server import Server

# The software renderer that stands in for a GPU remarks on its own speed.
_NOT_OURS = ("GL Driver Message", "willReadFrequently")
expect.set_options(timeout=20_000)
_USUAL = {"viewport": {"width": 1440, "height": 900}, "permissions": ["clipboard-read", "clipboard-write"]}


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = tools.launch(playwright)
        if not chromium:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(tools.ADVICE)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        running.await_kernels()
        yield running


@pytest.fixture(scope="session")
def context(browser):
    """Shared, since a warm browser cache halves the time of most tests."""
    return browser.new_context(**_USUAL)


@pytest.fixture
def keep_running():
    """Starts a test's own server, which stops only once its pages have closed and ask for nothing more."""
    with ExitStack() as servers:
        yield servers.enter_context


@pytest.fixture
def visit(browser, context, server, keep_running):
    """Opens a link. The test then fails if the console is not empty, or anything came from elsewhere."""
    pages = []

    def open_link(link="", base=server.url, init_script=None, **options):
        page = (browser.new_context(**_USUAL | options) if options else context).new_page()
        page.console, page.asked, page.base, page.excused = [], [], base, []

        def note(message):
            if not any(each in message.text for each in _NOT_OURS):
                page.console.append(message.text)

        page.on("console", note)
        page.on("pageerror", lambda error: page.console.append(error.stack))
        page.on("request", lambda request: page.asked.append(request.url))
        pages.append(page)
        if init_script:
            page.add_init_script(init_script)
        page.goto(base + link)
        tools.settle(page)
        return page

    yield open_link
    for page in pages:
        page.evaluate("() => localStorage.clear()")
        (page if page.context is context else page.context).close()
    for page in pages:
        assert [line for line in page.console if not any(text in line for text in page.excused)] == []
        assert [url for url in page.asked if not url.startswith((page.base, "blob:", "data:"))] == []
