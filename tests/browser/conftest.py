import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, HEADLESS_SHELL, Server, Tab, launch


@pytest.fixture(scope="module")  # Playwright's event loop must be gone before other tests run
def browser():
    if not (program := HEADLESS_SHELL or CHROMIUM):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield launch(playwright, program)


@pytest.fixture(scope="session")
def server():
    """Shared, so a test that counts kernels or seats starts its own."""
    with Server("--max-viewers", 200) as running:
        yield running


@pytest.fixture
def new_tab(browser, request):
    """Opens tabs, and checks afterwards that none asked for anything from outside, or crashed."""
    tabs = []

    def new(url=None, **options):
        tabs.append(Tab(browser, url or request.getfixturevalue("server").url, **options))
        return tabs[-1]

    yield new
    for tab in tabs:
        tab.close()
    assert not [problem for tab in tabs for problem in tab.outside + tab.errors]
