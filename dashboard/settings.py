"""Settings, all read from the environment."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import platformdirs

from dashboard.limits import DEFAULT_SERVER_BYTES

DEFAULT_PORT = 8050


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
            secret_key=os.environ.get("GRIDLENS_SECRET_KEY", ""),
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
