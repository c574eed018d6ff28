import os

import pytest
from playwright.sync_api import sync_playwright

from tests.support import browser as tools
from tests.support.server import Server

# The software renderer that stands in for a GPU remarks on its own speed.
_NOT_OURS = ("GL Driver Message", "willReadFrequently")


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


@pytest.fixture
def visit(browser, server):
    """Opens a link. The test then fails if the console is not empty, or anything came from elsewhere."""
    pages = []

    def open_link(link="", base=server.url, **options):
        options = {
            "viewport": {"width": 1440, "height": 900},
            "permissions": ["clipboard-read", "clipboard-write"],
        } | options
        page = browser.new_context(**options).new_page()
        page.console, page.asked, page.base = [], [], base
        page.on(
            "console",
            lambda message: (
                any(each in message.text for each in _NOT_OURS) or page.console.append(message.text)
            ),
        )
        page.on("pageerror", lambda error: page.console.append(error.stack))
        page.on("request", lambda request: page.asked.append(request.url))
        pages.append(page)
        page.goto(base + link)
        tools.settle(page)
        return page

    yield open_link
    for page in pages:
        page.context.close()
        assert page.console == []
        assert [url for url in page.asked if not url.startswith((page.base, "blob:", "data:"))] == []
