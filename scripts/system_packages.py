"""Find the programs that the tests need. As a program, install Debian's where they are missing."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from scripts.chrome import WHAT_TO_INSTALL, find_chrome


def find_postgres() -> Path | None:
    """The folder of PostgreSQL's server programs. Debian keeps them off the PATH."""
    on_path = shutil.which("initdb")
    found = (
        [Path(on_path).resolve()] if on_path else Path("/usr/lib/postgresql").glob("*/bin/initdb")
    )
    return max((program.parent for program in found), default=None)


def find_redis() -> str | None:
    return shutil.which("redis-server")


def _apt_command() -> list[str] | None:
    """How to run apt-get with no password, or None where that cannot be done."""
    if not shutil.which("apt-get"):
        return None
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-y"]
    if os.geteuid() == 0:
        return apt
    sudo = ["sudo", "-n"]
    if shutil.which("sudo") and not subprocess.run([*sudo, "true"], capture_output=True).returncode:
        return [*sudo, *apt]
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--servers", action="store_true", help="PostgreSQL, Redis and SQLite too")
    missing = [] if all(find_chrome()) else ["chromium", "chromium-driver"]
    if parser.parse_args().servers:
        servers = {
            "postgresql": find_postgres(),
            "redis-server": find_redis(),
            "sqlite3": shutil.which("sqlite3"),  # for the documented backup
        }
        missing += [package for package, found in servers.items() if not found]
    if missing and (apt := _apt_command()):
        print(f"Installing {', '.join(missing)} for the tests.", flush=True)
        subprocess.run([*apt, "update"])
        install = [*apt, "install", "--no-install-recommends", *missing]
        subprocess.run(install, stdout=subprocess.DEVNULL)
        find_chrome.cache_clear()
    browser, driver = find_chrome()
    if browser is None:
        sys.exit(WHAT_TO_INSTALL)
    print(f"Browser tests use {browser} with {driver or 'a driver that Selenium will fetch'}.")


if __name__ == "__main__":
    main()
