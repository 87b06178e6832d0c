"""Find Chrome or Chromium for the browser tests."""

import os
import re
import shutil
import subprocess
from functools import cache

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/snap/bin/chromium",
    "/opt/google/chrome/chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
)
_DRIVERS = (
    "chromedriver",
    "chromium.chromedriver",
    "/usr/lib/chromium/chromedriver",
    "/usr/lib/chromium-browser/chromedriver",
    "/opt/homebrew/bin/chromedriver",
)
WHAT_TO_INSTALL = """\
The browser tests need Chrome or Chromium, and a chromedriver of the same version.
  Debian:  sudo apt-get install chromium chromium-driver
  Ubuntu:  sudo snap install chromium
  Fedora:  sudo dnf install chromium chromedriver
  macOS and Windows:  install Google Chrome; Selenium then fetches the driver
If they are somewhere unusual, set CHROME_BIN and CHROMEDRIVER to their paths."""


@cache
def find_chrome() -> tuple[str | None, str | None]:
    """The paths of a browser and of a driver that fits it, or None for what is missing."""
    browsers, drivers = _present("CHROME_BIN", _BROWSERS), _present("CHROMEDRIVER", _DRIVERS)
    for browser in browsers:
        for driver in drivers:
            # Chrome for Windows has no --version: it opens a window instead.
            if os.name == "nt" or _major_version(browser) == _major_version(driver):
                return browser, driver
    return next(iter(browsers), None), None


def _present(setting: str, usual_places: tuple[str, ...]) -> list[str]:
    places = [os.environ[setting]] if os.environ.get(setting) else usual_places
    return [path for place in places if (path := shutil.which(os.path.expandvars(place)))]


def _major_version(program: str) -> str:
    printed = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    found = re.search(r"(\d+)\.\d+", printed)
    return found[1] if found else f"unknown to {program}"
