"""Zip files, unpacked in memory and within bounds. Nothing is ever written to disk."""

import io
import posixpath
import zipfile
import zlib

from engine.formats import limits
from engine.model.errors import CaseError

_DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def member_names(content: bytes) -> list[str]:
    return [member.filename for member in _opened(content).infolist()]


def check_unpacked_size(content: bytes) -> None:
    """Zip readers stop at a member's declared size, so the declared sizes are a true bound."""
    _opened(content)


def unpack(content: bytes) -> dict[str, bytes]:
    """By path, leaving out folders and the hidden files that macOS and Office add."""
    archive, files = _opened(content), {}
    for member in archive.infolist():
        path = posixpath.normpath(member.filename.replace("\\", "/"))
        if member.is_dir() or is_hidden(path):
            continue
        limits.check_file_size(member.file_size, path)
        try:
            with archive.open(member) as file:
                files[path] = file.read(member.file_size + 1)
        except _DAMAGE:
            raise CaseError(f"cannot unpack {path}: it is damaged or has a password") from None
    return files


def is_hidden(path: str) -> bool:
    return posixpath.basename(path).startswith((".", "~$")) or path.startswith("__MACOSX/")


def _opened(content: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE as error:
        raise CaseError(f"the zip is damaged: {error}") from None
    members = archive.infolist()
    unpacked_bytes = sum(member.file_size for member in members)
    if len(members) > limits.MAX_FILES or unpacked_bytes > limits.MAX_UNPACKED_BYTES:
        most = f"{limits.MAX_UNPACKED_BYTES // 10**6} MB or {limits.MAX_FILES:,} files"
        raise CaseError(f"the zip is too large: it unpacks to more than {most}")
    # Only these two can be unpacked with a bound on memory.
    if any(
        member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
    ):
        raise CaseError("cannot unpack the zip: make it again with ordinary compression")
    return archive
