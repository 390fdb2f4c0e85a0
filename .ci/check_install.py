"""Install ELAAN outside the checkout, and run the demo from each install.

The built wheel gets the lowest versions that pyproject.toml allows, and the git URL the newest.
For the platforms that cannot be run here, it checks that pip would have nothing to compile.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = ROOT / "pyproject.toml"
# uv, because pip would spend minutes unpacking the same dependencies twice more.
UV = [sys.executable, "-m", "uv", "--quiet"]
START_SECONDS = 420
# Each platform's oldest macOS, and its oldest and newest Python, as docs/deployment.md lists them.
PLATFORMS = {
    "x86_64-pc-windows-msvc": (None, ["3.11", "3.14"]),
    "x86_64-apple-darwin": ("13.0", ["3.11", "3.13"]),
    "aarch64-apple-darwin": ("14.0", ["3.11", "3.14"]),
    "x86_64-manylinux_2_28": (None, ["3.11", "3.14"]),
    "aarch64-manylinux_2_28": (None, ["3.11", "3.14"]),
}


def check_install(name: str, folder: Path, *requirements: str | Path) -> None:
    subprocess.run([*UV, "venv", "--python", sys.executable, folder / "venv"], check=True)
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([*UV, "pip", "install", "--python", folder / "venv", *requirements], check=True)
    check_demo(programs / "elaan", folder)
    print(f"The demo runs from {name}.", flush=True)


def check_wheels() -> None:
    """pip takes the newest release even if it has no wheel, so the two answers must agree."""
    for platform, (macos, pythons) in PLATFORMS.items():
        env = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
        for python in pythons:
            command = [*UV, "pip", "compile", PROJECT, "--no-header", "--no-annotate"]
            command += ["--python-platform", platform, "--python-version", python]
            newest, wheels = (
                set(subprocess.check_output([*command, *more], env=env, text=True).split())
                for more in ([], ["--only-binary", ":all:"])
            )
            assert newest, "uv listed no requirements"
            if lacking := ", ".join(sorted(newest - wheels)):
                sys.exit(
                    f"On {platform} with Python {python}, pip would have to compile some of "
                    f"{lacking}. Bound them for that platform in pyproject.toml."
                )
    print("Every platform has wheels.", flush=True)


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
    for suffix in ("xlsx", "gpkg"):
        lines = get(f"/download/plan.{suffix}?places=all").split(b"\n")
        ending = next(line for line in map(json.loads, lines) if "stage" not in line)
        if "name" not in ending:
            sys.exit(f"The installed app cannot write .{suffix}: {ending}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([*UV, "build", "--wheel", "--out-dir", scratch, ROOT], check=True)
        folder = Path(scratch)
        lowest = [next(folder.glob("*.whl")), "--resolution", "lowest-direct", "-r", PROJECT]
        # Each install is mostly Numba compiling on one core, and the third check mostly waits.
        with ThreadPoolExecutor(3) as pool:
            checks = [
                pool.submit(
                    check_install, "the wheel, at the lowest versions", folder / "wheel", *lowest
                ),
                pool.submit(check_install, "the git URL", folder / "git", f"git+{ROOT.as_uri()}"),
                pool.submit(check_wheels),
            ]
        for check in checks:
            check.result()


if __name__ == "__main__":
    main()
