"""From a bundled name, a file or an upload to a case. The content decides the format."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from engine.formats import archive, limits
from engine.formats.bundled import bundled_paths
from engine.formats.case_json import from_document, parse_json
from engine.formats.exchange.reader import read_exchange, recognise
from engine.formats.matpower.mat_file import read_mat
from engine.formats.matpower.reader import read_matpower
from engine.formats.opendss.files import CIRCUIT, Fetch, folder_files, uploaded_files
from engine.formats.opendss.reader import read_opendss
from engine.formats.tabular.load_table import LoadTable
from engine.formats.tabular.reader import read_csv_tables, read_workbook
from engine.formats.text import decode
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase

Imported = AnyCase | LoadTable
_MATPOWER = re.compile(r"^[ \t]*(function\b.*=|(\w+\.)?(baseMVA|bus)\s*=)", re.MULTILINE)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_FORMATS = (
    "MATPOWER .m or .mat, PSS/E RAW, IEEE CDF, PowerWorld .aux, pandapower JSON, OpenDSS, "
    "an .xlsx workbook, CSV tables, or its own JSON"
)


def load_case(source: str | os.PathLike[str]) -> AnyCase:
    """Load a bundled case by name, or a file or a folder of CSV tables by path.

    Raises `CaseError` for bad input. `case.about.notes` says what was assumed or left out.
    """
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"load_case needs a name or a path, not {type(source).__name__}")
    bundled = bundled_paths()
    if isinstance(source, str) and source in bundled:
        return from_document(parse_json(decode(bundled[source].read_bytes())))
    path = Path(source)
    try:
        if os.fspath(source) and path.is_dir():
            return _case_only(_read_several(_tables_in(path), path.resolve().name))
        return _case_only(_read_one(_content_of(path), path.name, folder_files(path.parent)))
    except FileNotFoundError:
        names = ", ".join(bundled)
        raise CaseError(f"{source} is neither a file nor a bundled case ({names})") from None
    except CaseError:
        raise
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot read {source}: {getattr(error, 'strerror', error)}") from None


def read_files(files: Mapping[str, bytes]) -> Imported:
    """Read an upload. It can never include a file from the disk."""
    for name, content in files.items():
        limits.check_file_size(len(content), name)
    if len(files) != 1:
        return _read_several(files, "tables")
    ((name, content),) = files.items()
    return _read_one(content, PurePosixPath(name).name, lambda _: None)


def _read_one(content: bytes, file_name: str, fetch: Fetch) -> Imported:
    name, suffix = Path(file_name).stem, Path(file_name).suffix.lower()
    if archive.is_zip(content):
        if _is_workbook(content):
            return _summarised(read_workbook(content, name), "a workbook")
        return _read_several(archive.unpack(content), name)
    if content.startswith(b"MATLAB "):
        return _summarised(read_mat(content, name), "a MATLAB .mat file")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise CaseError("this is an old .xls workbook, or has a password: save it as .xlsx")
    text = decode(content)
    if not text.strip():
        raise CaseError(f"{file_name} is empty")
    unknown = CaseError(f"{file_name} is not a format that GridLens reads: {_FORMATS}")
    if "\x00" in text.rstrip("\x00"):
        raise unknown
    if kind := recognise(text):
        return _summarised(read_exchange(text, name), kind)
    if re.match(r'\s*(\{|\[\s*[{\[\d"])', text):
        return _summarised(from_document(parse_json(text)), "GridLens JSON")
    if CIRCUIT.search(text) or (suffix == ".dss" and not _MATPOWER.search(text)):
        return _summarised(read_opendss(content, file_name, fetch), "OpenDSS")
    if _MATPOWER.search(text) or (suffix == ".m" and "," not in text.partition("\n")[0]):
        return _summarised(read_matpower(text, name), "a MATPOWER case")
    if suffix not in _TABLE_SUFFIXES and not re.search(r"[,;|\t]", text):
        raise unknown
    return _summarised(read_csv_tables({file_name: content}, name), "a CSV table")


def _read_several(files: Mapping[str, bytes], name: str) -> Imported:
    if not files:
        raise CaseError(f"there is no file to read. GridLens reads {_FORMATS}")
    if any(archive.is_zip(content) and not _is_workbook(content) for content in files.values()):
        raise CaseError("a zip cannot hold another zip, or be opened with other files")
    if any(path.lower().endswith(".dss") for path in files):
        master, fetch = uploaded_files(files)
        return _summarised(read_opendss(fetch(master) or b"", master, fetch), "OpenDSS")
    if len(files) == 1:
        return read_files(files)
    if others := [path for path in files if not path.lower().endswith(_TABLE_SUFFIXES)]:
        raise CaseError(
            f"several files can only be CSV tables or an OpenDSS feeder: open {others[0]} by itself"
        )
    return _summarised(read_csv_tables(files, name), "CSV tables")


def _is_workbook(content: bytes) -> bool:
    return "[Content_Types].xml" in archive.member_names(content)


def _summarised(imported: Imported, kind: str) -> Imported:
    if isinstance(imported, LoadTable):
        return imported
    tables = imported.tables
    for key, table in tables.items():
        limits.check_rows(len(table), key)
    counts = ", ".join(
        f"{len(table):,} {table.noun if len(table) == 1 else key.replace('_', ' ')}"
        for key, table in tables.items()
        if len(table)
    )
    earlier = [note for note in imported.about.notes if not note.startswith("Read: ")]
    notes = (f"Read: {kind}, with {counts}.", *earlier)
    return imported.with_about(replace(imported.about, notes=notes))


def _case_only(imported: Imported) -> AnyCase:
    if isinstance(imported, LoadTable):
        raise CaseError(
            "this is a table of loads, not a network: drop it on the dashboard to make a scenario "
            "of the open case"
        )
    return imported


def _content_of(path: Path) -> bytes:
    with path.open("rb") as file:
        content = file.read(limits.MAX_FILE_BYTES + 1)
    limits.check_file_size(len(content), path.name)
    return content


def _tables_in(folder: Path) -> dict[str, bytes]:
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".csv", ".tsv") and not archive.is_hidden(path.name)
    ]
    if not paths:
        raise CaseError(f"cannot read {folder}: it is a folder with no CSV tables in it")
    return {path.name: _content_of(path) for path in paths}
