"""The files that commands read and write."""

from pathlib import Path

import engine
from dashboard.commands.command import CommandError
from dashboard.commands.console import tell
from engine.model.feeder import AnyCase


def open_case(source: str) -> AnyCase:
    """Load a case, and say on stderr what was read, assumed and left out."""
    case = engine.load_case(source)
    for note in case.about.notes:
        tell(note)
    return case


def write_file(content: bytes, path: Path, source: Path) -> None:
    try:
        if path.exists() and source.exists() and path.samefile(source):
            raise CommandError(f"{path} is the input itself; give the output another name")
        path.write_bytes(content)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from None
