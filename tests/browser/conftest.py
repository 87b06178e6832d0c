from contextlib import ExitStack

import pytest

from tests.browser.harness import DESKTOP, Server, open_browser


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def browser_pool():
    """Idle browsers. A used one has the scripts compiled, and loads the page in half the time."""
    with ExitStack() as stack:
        yield [], lambda: stack.enter_context(open_browser())


@pytest.fixture
def visitor(server, browser_pool):
    """Call it for a browser with no cookies, on the dashboard. A console error fails the test."""
    idle, start_browser = browser_pool
    browsers = []

    def visit(width=DESKTOP[0], height=DESKTOP[1], url=None):
        browser = idle.pop() if idle else start_browser()
        browsers.append(browser)
        browser.resize(width, height)
        browser.server_url = url or server.url
        return browser

    yield visit
    errors = [error for browser in browsers for error in browser.console_errors()]
    for browser in browsers:
        browser.forget()
    idle += browsers
    assert errors == []
