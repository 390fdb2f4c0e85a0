"""`make run` in a fresh clone: the install, the wait for the demo, and the second start."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import record

ROOT = Path(__file__).resolve().parent.parent


def seconds_until_served(clone: Path, home: Path) -> float:
    # `true` stands in for the browser, so that none is opened.
    environment = os.environ | {"ELAAN_HOME": str(home), "BROWSER": "true"}
    started = time.perf_counter()
    with subprocess.Popen(
        ["make", "run"],
        cwd=clone,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as server:
        if not any("http://127.0.0.1" in line for line in server.stdout):
            sys.exit("The demo did not start.")
        seconds = time.perf_counter() - started
        os.killpg(server.pid, signal.SIGTERM)
    return round(seconds, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        clone, home = Path(scratch, "elaan"), Path(scratch, "home")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        started = time.perf_counter()
        subprocess.run(["make", "--silent", ".venv/run-ready"], cwd=clone, check=True)
        times = {"install_seconds": round(time.perf_counter() - started, 1)}
        for start in ("first", "second"):
            times[f"{start}_start_seconds"] = seconds_until_served(clone, home)
    record("first_run", times)
