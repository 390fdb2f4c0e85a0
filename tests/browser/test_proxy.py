"""The dashboard behind the manual's nginx block and two gunicorn workers, with default limits."""

import importlib.util
import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from elaan.places.id_lists import pack

ROOT = Path(__file__).parents[2]
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http { access_log off; %s server { listen 127.0.0.1:%d; %s } }
"""


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def behind_proxy(study, folder, *gunicorn_options):
    """Yield the address of a read-only dashboard."""
    with ExitStack() as stack:
        inner = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        app = f"app:create_app({str(study)!r}, prefix='/elaan/')"
        gunicorn = [sys.executable, "-m", "gunicorn", "--workers", "2", *gunicorn_options]
        gunicorn += ["--bind", f"fd://{inner.fileno()}", "--pythonpath", str(ROOT), app]
        # Gunicorn keeps a control socket in one of these.
        env = os.environ | dict.fromkeys(["HOME", "XDG_RUNTIME_DIR"], str(folder))
        stack.enter_context(running(*gunicorn, pass_fds=[inner.fileno()], cwd=folder, env=env))

        manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
        location = re.search(r"location /elaan/ \{.*?\}", manual, re.DOTALL)[0]
        location = location.replace(":8050", f":{inner.getsockname()[1]}")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        scratch = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        (folder / "nginx.conf").write_text(CONFIGURATION % (scratch, port, location))
        nginx = stack.enter_context(running(NGINX, "-p", folder, "-c", "nginx.conf"))
        while not (folder / "nginx.pid").exists():
            assert nginx.poll() is None, "nginx did not start"
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}/elaan/"


@pytest.fixture
def proxied(browser, demo_study_path, tmp_path):
    if not (NGINX and importlib.util.find_spec("gunicorn")):
        give_up = pytest.fail if os.environ.get("ELAAN_REQUIRE_PROXY") == "1" else pytest.skip
        give_up("nginx or gunicorn is not installed")
    with behind_proxy(demo_study_path, tmp_path, "--preload") as url:
        yield url


def test_a_plan_too_long_for_an_address_is_shared_saved_and_printed(proxied, visit, demo_study):
    geoids = demo_study.geoids.tolist()
    picked, struck, added = geoids[:1000], geoids[:800], geoids[-150:]
    planned = {*picked, *added} - {*struck}
    # As the last release wrote it.
    visitor = visit(f"outreach?picked={pack(picked)}&capacity=1000", url=proxied, size=(900, 500))
    page = visitor.page
    visitor.go(struck=",".join(struck), added=",".join(added))
    link, title = page.url, page.inner_text("h1")
    assert "200 tracts in your own selection (and 150 added elsewhere)" in title
    assert page.request.get(link.replace("#", "&")).status == 414
    page.reload()
    assert (visitor.settle().page.inner_text("h1"), page.url) == (title, link)

    with page.expect_download() as saved:
        page.evaluate("document.querySelector('[data-takeaway=\"download/plan.csv\"]').click()")
    table = pd.read_csv(io.BytesIO(saved.value.path().read_bytes()), dtype={"GEOID": str})
    assert set(table["GEOID"]) == planned

    with page.expect_popup() as opened:
        page.locator("[data-takeaway='print/plan']").click()
    summary = opened.value
    expect(summary.locator("main")).to_contain_text(title)
    page.goto(summary.url.replace("print/plan?", f"print/sheets?from={len(planned)}&"))
    expect(page.locator("main")).to_contain_text(f"Number {len(planned)} of {len(planned)}")
    earlier = page.get_by_role("link", name="Earlier sheets").get_attribute("href")
    assert earlier.partition("#")[2] == link.partition("#")[2]
    assert len(earlier.partition("#")[0]) < 2000

    page.goto(summary.url[:-100])
    expect(page.get_by_role("status")).to_contain_text("cut short")
    assert "cut short" in visitor.open(link.removeprefix(proxied)[:-100]).notices[0]
