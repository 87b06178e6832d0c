"""Make a virtual environment and install the project in it, for the Makefile."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--extra", help="a group of optional dependencies")
    parser.add_argument("--unpinned", action="store_true", help="ignore constraints.txt")
    arguments = parser.parse_args()

    python = str(arguments.folder / ("Scripts" if os.name == "nt" else "bin") / "python")
    if not _succeeds(python, "-m", "pip", "--version"):
        _create(arguments.folder)
    print(f"Installing GridLens in {arguments.folder}. This can take a minute or two.", flush=True)
    project = f".[{arguments.extra}]" if arguments.extra else "."
    pins = [] if arguments.unpinned else ["--constraint", "constraints.txt"]
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wanted = [*pins, "--editable", project]
    # uv is several times quicker, but knows nothing of pip's own index or proxy.
    uv = [python, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", python]
    if _pip_is_rerouted(python) or not (_succeeds(*pip, *pins, "uv") and _succeeds(*uv, *wanted)):
        sys.exit(subprocess.run([*pip, *wanted]).returncode)


def _pip_is_rerouted(python: str) -> bool:
    listing = [python, "-m", "pip", "config", "list"]
    settings = subprocess.run(listing, capture_output=True, text=True).stdout
    return any(f".{name}=" in settings for name in ("index-url", "no-index", "proxy"))


def _create(folder: Path) -> None:
    if subprocess.run([_new_enough_python(), "-m", "venv", "--clear", str(folder)]).returncode:
        sys.exit(f"Cannot make {folder}. On Debian or Ubuntu: sudo apt-get install python3-venv")


def _new_enough_python() -> str:
    """This Python or, where `python3` is an old one, a newer one installed beside it."""
    if sys.version_info >= OLDEST_PYTHON:
        return sys.executable
    for minor in range(OLDEST_PYTHON[1], 20):
        python = shutil.which(f"python3.{minor}")
        if python and _succeeds(python, "--version"):
            return python
    sys.exit("GridLens needs Python 3.11 or newer. Name one with: make PYTHON=/path/to/python")


def _succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    main()
