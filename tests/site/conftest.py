"""The real book's site, served on this machine."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest


@pytest.fixture(scope="session")
def site(real_book, tmp_path_factory):
    """A copy of the site. After `make book` or within `make test` nothing has to run again."""
    folder = tmp_path_factory.mktemp("site")
    real_book.popsrc("build", "--out", folder)
    return folder


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def served(site):
    """The site's address: below the server's root, as on GitHub Pages."""
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


@pytest.fixture(scope="module")
def visit(browser):
    """Open a page in a new tab. Its `problems` are its errors, and the requests it may not make."""

    def open_page(root, name, **options):
        tab = browser.new_page(**options)
        tab.set_default_timeout(120_000)
        tab.problems = []

        def refuse(route):
            tab.problems.append(f"outside request: {route.request.url}")
            route.abort()

        def note(message):
            if message.type == "error":
                tab.problems.append(f"{message.text} {message.location['url']}")

        tab.route(lambda url: not url.startswith((root, "data:", "blob:")), refuse)
        tab.on("pageerror", lambda error: tab.problems.append(str(error)))
        tab.on("console", note)
        tab.goto(f"{root}/{name}")
        tab.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return tab

    return open_page
