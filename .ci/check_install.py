"""Install a built wheel, and then the git URL, outside the checkout, and run the demo from each."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# uv, because pip would spend minutes unpacking the same dependencies twice more.
UV = [sys.executable, "-m", "uv", "--quiet"]
START_SECONDS = 180


def install(requirement: str, folder: Path) -> Path:
    subprocess.run([*UV, "venv", "--python", sys.executable, folder / "venv"], check=True)
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([*UV, "pip", "install", "--python", folder / "venv", requirement], check=True)
    return programs / "elaan"


def check_demo(elaan: Path, folder: Path) -> None:
    server = subprocess.Popen(
        [elaan, "serve", "--no-browser"],
        cwd=folder,
        env=os.environ | {"ELAAN_HOME": str(folder / "home")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    deadline = threading.Timer(START_SECONDS, server.kill)
    deadline.start()
    try:
        check_pages(wait_for_address(server))
    finally:
        deadline.cancel()
        server.kill()
        server.wait()


def wait_for_address(server: subprocess.Popen) -> str:
    said = []
    for line in server.stdout:
        said.append(line)
        if address := re.search(r"http://127\.0\.0\.1:\d+", line):
            return address.group()
    sys.exit("The demo did not start:\n" + "".join(said))


def check_pages(address: str) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(path: str) -> bytes:
        with opener.open(address + path, timeout=60) as response:
            return response.read()

    for path in re.findall(r'(?:src|href)="(/[^"]+)"', get("/").decode()):
        get(path)
    get("/_dash-layout")
    for asset in (path for path in (ROOT / "assets").rglob("*") if path.is_file()):
        name = asset.relative_to(ROOT).as_posix()
        if get(f"/{name}") != asset.read_bytes():
            sys.exit(f"The installed app does not serve {name} as it is in the checkout.")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([*UV, "build", "--wheel", "--out-dir", scratch, ROOT], check=True)
        sources = {"wheel": str(next(Path(scratch).glob("*.whl"))), "git": f"git+{ROOT.as_uri()}"}
        for kind, requirement in sources.items():
            folder = Path(scratch) / kind
            check_demo(install(requirement, folder), folder)
            print(f"The demo runs from the {kind} install.", flush=True)


if __name__ == "__main__":
    main()
