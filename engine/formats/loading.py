"""`load_case`: from a bundled name or a file to a case."""

import os
from pathlib import Path

from engine.formats.bundled import bundled_paths
from engine.formats.case_json import from_document, parse_json
from engine.formats.matpower import read_matpower
from engine.formats.opendss.files import CIRCUIT, Fetch, folder_files, zip_files
from engine.formats.opendss.reader import read_opendss
from engine.formats.text import decode
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase


def load_case(source: str | os.PathLike[str]) -> AnyCase:
    """Load a bundled case by name, or a file by path. Raises `CaseError` for bad input."""
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"load_case needs a name or a path, not {type(source).__name__}")
    bundled = bundled_paths()
    path = bundled[source] if isinstance(source, str) and source in bundled else Path(source)
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise CaseError(
            f"{source} is neither a file nor a bundled case ({', '.join(bundled)})"
        ) from None
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot read {source}: {getattr(error, 'strerror', error)}") from None
    return _read(content, path.name, folder_files(path.parent))


def read_case(content: bytes, file_name: str) -> AnyCase:
    """Read an upload. It can never include a file from the disk."""
    return _read(content, Path(file_name).name, lambda _: None)


def _read(content: bytes, file_name: str, fetch: Fetch) -> AnyCase:
    suffix = Path(file_name).suffix.lower()
    if suffix == ".zip" or content.startswith(b"PK\x03\x04"):
        master, unpack = zip_files(content)
        return read_opendss(unpack(master) or b"", master, unpack)
    text = decode(content)
    if text.lstrip().startswith("{"):
        return from_document(parse_json(text))
    if suffix == ".dss" or CIRCUIT.search(text):
        return read_opendss(content, file_name, fetch)
    return read_matpower(text, Path(file_name).stem)
