"""A real server and real browsers, for tests and for screenshots.

with Server() as server, open_browser(1440, 900) as browser:
    browser.server_url = server.url  # loads the page
    browser.driver.save_screenshot("page.png")
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from dash.testing.browser import Browser
from selenium import webdriver
from selenium.common.exceptions import WebDriverException

from scripts.chrome import WHAT_TO_INSTALL, find_chrome

ROOT = Path(__file__).resolve().parents[2]
DESKTOP, PHONE = (1440, 900), (390, 844)
_WIDEST_PHONE_PX = 500
_START_TIMEOUT_S = 240  # a first start compiles every kernel
_CHROME_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    # These keep compiled scripts from one page to the next, and start no address bar.
    "--process-per-site",
    "--disable-features=BackForwardCache,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
)
# A developer's own settings must not point the tests at real data.
_SETTINGS = ("PORT", "DATABASE_URL", "REDIS_URL", "GRIDLENS_")


def inherited_environment():
    return {key: text for key, text in os.environ.items() if not key.startswith(_SETTINGS)}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`gridlens` in its own process, on loopback. A restart keeps its port and its data."""

    def __init__(self, env=None):
        self._folder = tempfile.TemporaryDirectory(prefix="gridlens-", ignore_cleanup_errors=True)
        self._log_path = Path(self._folder.name, "server.log")
        self._process = None
        self.env = {"GRIDLENS_DATA_DIR": str(Path(self._folder.name, "data")), **(env or {})}
        self.data_dir = Path(self.env["GRIDLENS_DATA_DIR"])
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    @property
    def log(self):
        return self._log_path.read_text(errors="replace")

    def start(self):
        with self._log_path.open("ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "dashboard.cli", "--port", str(self.port), "--no-browser"],
                cwd=ROOT,
                env={**inherited_environment(), "PYTHONUNBUFFERED": "1", **self.env},
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not self._is_ready():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The server did not start:\n{self.log}")
            time.sleep(0.1)
        return self

    def stop(self):
        if self._process is None:
            return
        self._process.terminate()
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process = None

    def restart(self):
        self.stop()
        return self.start()

    def _is_ready(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"{self.url}/healthz", timeout=5) as response:
                return response.status == 200
        except OSError:
            return False

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        self._folder.cleanup()


class Visitor(Browser):
    """Dash's test browser, with its own profile and its own `downloads` folder."""

    def __init__(self, width, height, headless):
        self._folder = tempfile.TemporaryDirectory(prefix="gridlens-", ignore_cleanup_errors=True)
        self.downloads = Path(self._folder.name)
        super().__init__(
            "chrome",
            headless=headless,
            download_path=str(self.downloads),
            percy_run=False,
            wait_timeout=30,
        )
        self.driver.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": self.download_path}
        )
        self.resize(width, height)

    def get_webdriver(self):
        browser, driver = find_chrome()
        if browser is None:
            raise RuntimeError(WHAT_TO_INSTALL)
        options = self._get_wd_options()
        options.binary_location = browser
        for flag in _CHROME_FLAGS:
            options.add_argument(flag)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chrome refuses to run as root without it
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        try:
            # The driver makes a new, empty profile for each browser.
            return webdriver.Chrome(options, webdriver.ChromeService(driver))
        except WebDriverException as error:
            raise RuntimeError(f"{browser} did not start.\n{WHAT_TO_INSTALL}") from error

    def resize(self, width, height):
        """Set the viewport exactly. A window alone cannot be as narrow as a phone."""
        is_phone = width <= _WIDEST_PHONE_PX
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": is_phone},
        )

    def forget(self):
        """Become a stranger again: no cookies, no storage and no downloads."""
        origin = self.driver.execute_script("return location.origin")
        self.driver.get("about:blank")
        command = self.driver.execute_cdp_cmd
        command("Network.clearBrowserCookies", {})
        if origin.startswith("http"):
            command(
                "Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage"}
            )
        for download in self.downloads.iterdir():
            download.unlink()
        self.console_errors()

    def console_errors(self):
        """The errors logged since the last call."""
        return [entry["message"] for entry in self.get_logs() if entry["level"] == "SEVERE"]

    def __exit__(self, *exception):
        super().__exit__(*exception)
        self._folder.cleanup()


def open_browser(width=DESKTOP[0], height=DESKTOP[1]):
    """A fresh browser, for a `with` block. Set HEADED=1 to watch it."""
    return Visitor(width, height, headless=not os.environ.get("HEADED"))
