import tarfile
import tomllib
import zipfile
from pathlib import Path

from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import engine

ROOT = Path(__file__).resolve().parents[1]


def test_a_wheel_built_from_the_sdist_carries_the_data_and_the_assets(tmp_path):
    (sdist,) = SdistBuilder(str(ROOT)).build(directory=str(tmp_path))
    with tarfile.open(sdist) as archive:
        for member in archive:
            path = tmp_path / "source" / member.name.split("/", 1)[1]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    (wheel,) = WheelBuilder(str(tmp_path / "source")).build(directory=str(tmp_path))

    metadata = f"gridlens-{engine.__version__}.dist-info"
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
        assert b"gridlens = dashboard.cli:main" in archive.read(f"{metadata}/entry_points.txt")
    assert {name.split("/")[0] for name in names} == {"engine", "dashboard", metadata}
    for folder, packed in (("datasets", "engine/_datasets"), ("dashboard/assets",) * 2):
        files = [path for path in (ROOT / folder).rglob("*.*") if not path.name.startswith(".")]
        assert files
        assert {f"{packed}/{path.relative_to(ROOT / folder).as_posix()}" for path in files} <= names


def test_every_dependency_is_pinned_within_its_range():
    """If this fails, run `make lock`."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    extras = project["optional-dependencies"]
    for text in project["dependencies"] + extras["deploy"] + extras["test"]:
        if (wanted := Requirement(text)).name == project["name"]:
            continue
        name = canonicalize_name(wanted.name)
        versions = [exact.version for pin in pins if pin.name == name for exact in pin.specifier]
        assert versions, f"{name} is not pinned"
        assert all(version in wanted.specifier for version in versions), name
