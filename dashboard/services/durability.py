"""Tells whoever starts the server where saved studies and links would not last."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

import psutil

from dashboard.settings import Settings

# Set by Heroku, Render, Fly.io, Railway, Cloud Run and Kubernetes.
_HOST_VARIABLE = re.compile("DYNO|RENDER|FLY_APP_NAME|RAILWAY_.*|K_SERVICE|KUBERNETES_SERVICE_HOST")
_PASSING_FILE_SYSTEMS = ("tmpfs", "ramfs", "overlay")


def storage_warnings(settings: Settings, environment: Mapping[str, str] = os.environ) -> list[str]:
    if settings.database_url:
        return []
    warnings = []
    if reason := _why_not_lasting(settings.data_dir, environment):
        warnings.append(
            f"saved studies and shared links may not survive a restart: they are in "
            f"{settings.data_dir}, and {reason}. Set DATABASE_URL, or point GRIDLENS_DATA_DIR at "
            "a disk that lasts."
        )
    if settings.redis_url:
        warnings.append(
            "REDIS_URL is set but DATABASE_URL is not: web processes and workers on other "
            "machines will not see this one's studies, links or uploaded cases."
        )
    return warnings


def _why_not_lasting(folder: Path, environment: Mapping[str, str]) -> str | None:
    if folder.is_relative_to(Path(tempfile.gettempdir()).resolve()):
        return "that is a temporary folder"
    mount_point, file_system = _mount_of(folder)
    if file_system in _PASSING_FILE_SYSTEMS:
        return f"its file system ({file_system}) goes with the machine or container"
    if mount_point != Path(folder.anchor):  # a volume, which is how these hosts keep files
        return None
    for name in environment:
        if _HOST_VARIABLE.fullmatch(name):
            return f"this host ({name} is set) throws its disk away"
    return None


def _mount_of(folder: Path) -> tuple[Path, str]:
    try:
        mounts = {Path(disk.mountpoint): disk.fstype for disk in psutil.disk_partitions(all=True)}
    except OSError:
        mounts = {}
    nearest = next((path for path in (folder, *folder.parents) if path in mounts), None)
    return (nearest, mounts[nearest]) if nearest else (Path(folder.anchor), "")
