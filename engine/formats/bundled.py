"""The cases that ship with GridLens."""

from functools import cache
from pathlib import Path

_ENGINE = Path(__file__).resolve().parent.parent
# A wheel carries them inside the package, because Hugging Face owns the import name `datasets`.
DATASETS = (
    _ENGINE / "_datasets" if (_ENGINE / "_datasets").is_dir() else _ENGINE.parent / "datasets"
)


@cache
def bundled_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(DATASETS.glob("*.json"))}
