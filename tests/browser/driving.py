"""Serving an app and visiting it in Chromium, for tests and benchmarks."""

import logging
import os
import shutil
import socket
import threading
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import waitress
from playwright.sync_api import sync_playwright
from waitress import wasyncore

CHROMIUM_FLAGS = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-gpu-compositing",  # As on a machine with no graphics card: only WebGL is emulated.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
TIMEOUT_MS = 120_000
STAYS_SETTLED = """async () => {
    for (let calm = 0, end = Date.now() + %d; calm < 4; ) {
        if (Date.now() > end) throw new Error("The page did not settle");
        await new Promise((resolve) => setTimeout(resolve, 40));
        calm = window.elaan?.settled?.() ? calm + 1 : 0;
    }
}"""


def find_chromium():
    names = (os.environ.get("ELAAN_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def launch_chromium(path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@contextmanager
def serving(app, port=0):
    """Serve a WSGI app on loopback in a thread, and yield its address."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener, channels = socket.create_server(("127.0.0.1", port)), {}
    server = waitress.create_server(app, map=channels, sockets=[listener], threads=8)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
        thread.join(10)


class Visitor:
    """One browser with nothing cached. `page` is Playwright's; `problems` should stay empty."""

    def __init__(self, browser, url, size=(1280, 720), **context):
        self.url = url
        self.problems = []
        viewport = {"width": size[0], "height": size[1]}
        context = {"viewport": viewport, "reduced_motion": "reduce", **context}
        self.page = browser.new_context(**context).new_page()
        self.page.context.set_default_timeout(TIMEOUT_MS)
        self.page.context.on("request", self._check_request)
        self.page.context.on("console", self._check_message)
        self.page.on("pageerror", lambda error: self.problems.append(error.stack or error.message))

    def open(self, address=""):
        self.page.goto(self.url + address)
        return self.settle()

    def settle(self):
        """Wait until the page shows what its address says, maps included."""
        self.page.evaluate(STAYS_SETTLED % TIMEOUT_MS)
        return self

    def go(self, **patch):
        self.page.evaluate("patch => elaan.go(patch)", patch)
        return self.settle()

    @property
    def keys(self):
        """The query of the address bar."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    @property
    def notices(self):
        return self.page.locator(".notice").all_inner_texts()

    def _check_request(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.problems.append(f"A request left the server: {request.url}")

    def _check_message(self, message):
        if message.type == "error":
            self.problems.append(f"{message.text} ({message.location['url']})")
