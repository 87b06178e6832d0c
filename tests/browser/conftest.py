from contextlib import ExitStack

import pytest

from tests.browser.harness import DESKTOP, Server, open_browser


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def visitor(server):
    """Call it for a fresh browser on the dashboard. A console error in any fails the test."""
    browsers = []
    with ExitStack() as stack:

        def visit(width=DESKTOP[0], height=DESKTOP[1], url=None):
            browser = stack.enter_context(open_browser(width, height))
            browsers.append(browser)
            browser.server_url = url or server.url
            return browser

        yield visit
        assert [error for browser in browsers for error in browser.console_errors()] == []
