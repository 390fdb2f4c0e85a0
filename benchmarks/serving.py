"""Starting `elaan serve` in a process of its own, as a user would."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import psutil


@contextmanager
def served(study: Path):
    """Yield the address and the process of a fresh server on loopback."""
    command = [sys.executable, "-m", "app", "serve", str(study), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr:
                if found := re.search(r"http://\S+", line):
                    break
                sys.stderr.write(line)
            else:
                sys.exit("The server did not start.")
            threading.Thread(
                target=sys.stderr.writelines, args=[server.stderr], daemon=True
            ).start()
            yield found[0], psutil.Process(server.pid)
        finally:
            server.terminate()


def wait_until_idle(server: psutil.Process) -> None:
    while server.cpu_percent(interval=0.25) > 5:
        pass
