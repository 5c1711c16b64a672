from contextlib import ExitStack

import pytest
from django.db import connections
from playwright.sync_api import expect

from harness import chromium
from tests.cast import PASSWORD, require

expect.set_options(timeout=20_000)


@pytest.fixture
def visit(live_server, transactional_db, monkeypatch):
    """Opens a page of its own for a user. Chromium starts on first use, and no page may log an error."""
    require(chromium.find(), "Chromium")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    browsers, faults = [], []

    def note_console(message):
        # Chromium itself reports each refused or failed request, which some tests bring about.
        if message.type == "error" and not (open_page.expects_failed_requests and "Failed to load" in message.text):
            faults.append(f"{message.text} {message.location['url']}")

    def open_page(username=None, path="/", width=1280, **options):
        if not browsers:
            browsers.append(stack.enter_context(chromium.browser()))
            stack.callback(close_connections)
        context = browsers[0].new_context(base_url=live_server.url, viewport={"width": width, "height": 900}, **options)
        context.on(
            "request",
            lambda request: (
                request.url.startswith((live_server.url, "data:", "blob:", "chrome")) or faults.append(request.url)
            ),
        )
        context.on("console", note_console)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.set_default_timeout(20_000)
        page = context.new_page()
        if username:
            page.goto("/accounts/login/")
            sign_in(page, username)
        page.goto(path)
        return page

    open_page.expects_failed_requests = False
    with ExitStack() as stack:
        yield open_page
    assert faults == []


def close_connections():
    """Under Playwright's event loop, Django opens a connection apart from the test's own."""
    connections.close_all()


def sign_in(page, username):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()
