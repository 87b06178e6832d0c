"""Settings, all read from the environment."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import platformdirs

from dashboard.limits import DEFAULT_SERVER_BYTES

DEFAULT_PORT = 8050
_SHORTEST_KEY = 8
_PREFIX_NAMES = (
    *("GRIDLENS_PATH_PREFIX", "DASH_REQUESTS_PATHNAME_PREFIX", "DASH_URL_BASE_PATHNAME"),
    *("DASH_ROUTES_PATHNAME_PREFIX", "SCRIPT_NAME"),
)
# Under one of these, a path that a proxy has stripped would look like one that it has not.
_OWN_FOLDERS = ("assets", "case", "example", "healthz", "login", "logout", "report", "s", "study")


class SettingsError(Exception):
    """A setting that cannot be used, in words for whoever starts the server."""


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    port: int = DEFAULT_PORT
    # Empty when not set. They hold secrets, so they are kept out of the repr.
    database_url: str = field(default="", repr=False)
    redis_url: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    secret_key: str = field(default="", repr=False)
    storage_limit_bytes: int = DEFAULT_SERVER_BYTES
    proxies: int = 0  # how many to trust
    path_prefix: str = ""  # such as "/tools/grid"
    loopback_name: str = ""  # what `gridlens` was told to listen on, if that is this machine only

    @classmethod
    def from_environment(cls) -> Self:
        port = os.environ.get("PORT") or str(DEFAULT_PORT)
        if not (port.isdecimal() and int(port) <= 65535):
            raise SettingsError(f"PORT must be a number up to 65535, not {port!r}")
        default_dir = platformdirs.user_data_path("gridlens", appauthor=False)
        data_dir = Path(os.environ.get("GRIDLENS_DATA_DIR") or default_dir).expanduser().resolve()
        return cls(
            data_dir,
            int(port),
            storage_limit_bytes=_storage_limit_bytes(),
            database_url=os.environ.get("DATABASE_URL", "").strip(),
            redis_url=os.environ.get("REDIS_URL", "").strip(),
            password=os.environ.get("GRIDLENS_PASSWORD", ""),
            secret_key=_secret_key(),
            proxies=_proxies(),
            path_prefix=_path_prefix(),
        )

    def private_folder(self, name: str) -> Path:
        """A folder in the data directory that only this user can enter.

        The cache holds pickles, so whoever could write there could run code as this user.
        """
        folder = self.data_dir / name
        try:
            self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(mode=0o700, exist_ok=True)
            if hasattr(os, "geteuid") and folder.stat().st_uid != os.geteuid():
                raise PermissionError(0, "it belongs to another user")
            folder.chmod(0o700)
        except OSError as error:
            raise SettingsError(
                f"cannot use {folder}: {error.strerror}. Point GRIDLENS_DATA_DIR elsewhere."
            ) from None
        return folder


def _storage_limit_bytes() -> int:
    if not (text := os.environ.get("GRIDLENS_STORAGE_MB", "").strip()):
        return DEFAULT_SERVER_BYTES
    if not (text.isdecimal() and int(text) > 0):
        raise SettingsError(f"GRIDLENS_STORAGE_MB must be a whole number above 0, not {text!r}")
    return int(text) * 10**6


def _secret_key() -> str:
    key = os.environ.get("GRIDLENS_SECRET_KEY", "")
    if 0 < len(key) < _SHORTEST_KEY:
        raise SettingsError(
            f"GRIDLENS_SECRET_KEY has fewer than {_SHORTEST_KEY} characters. Make one with: "
            'python -c "import secrets; print(secrets.token_hex(32))"'
        )
    return key


def _proxies() -> int:
    # Heroku and Dokku set DYNO, and let requests in only through their own router.
    text = os.environ.get("GRIDLENS_PROXIES", "").strip() or str(int("DYNO" in os.environ))
    if not re.fullmatch("[0-9]", text):
        raise SettingsError(f"GRIDLENS_PROXIES must be a number from 0 to 9, not {text!r}")
    return int(text)


def _path_prefix() -> str:
    for name in _PREFIX_NAMES:
        if not (path := os.environ.get(name, "").strip().strip("/")):
            continue
        folders = path.split("/")
        if not all(re.fullmatch(r"[\w~-][\w.~-]*", folder, re.ASCII) for folder in folders):
            raise SettingsError(f"{name} must be a plain path such as /gridlens, not {path!r}")
        if folders[0] in _OWN_FOLDERS:
            raise SettingsError(f"{name} cannot start with /{folders[0]}, which GridLens uses")
        return f"/{path}"
    return ""
