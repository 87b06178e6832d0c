"""Where a script and its includes come from: one upload, a zip, or a folder on disk."""

import posixpath
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from engine.formats.limits import MAX_FILE_BYTES, MAX_FILES, MAX_NESTING
from engine.formats.text import decode
from engine.model.errors import CaseError

CIRCUIT = re.compile(r"^[ \t]*new[ \t]+(object *= *)?[\"']?circuit\.", re.I | re.M)
_INCLUDE = re.compile(
    r"(?:redirect|compile)\s+(?:file\s*=\s*)?(?:[\"'(\[](.*?)[\"')\]]|(\S+))", re.I
)
_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|(?:!|//).*""")

# From a relative path with forward slashes, in any case, to that file's content.
Fetch = Callable[[str], bytes | None]


def commands(content: bytes, path: str, fetch: Fetch) -> Iterator[tuple[str, str]]:
    """Each command's place and text, with the includes spliced in."""
    size_bytes = includes = 0

    def walk(content: bytes, chain: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        nonlocal size_bytes, includes
        size_bytes += len(content)
        includes += 1
        if size_bytes > MAX_FILE_BYTES or includes > MAX_FILES:
            raise _too_large()
        for number, line in _lines(content):
            place = f"{chain[-1]} line {number}"
            if not (include := _INCLUDE.match(line)):
                yield place, line
                continue
            target = _target(chain[-1], include)
            if target.startswith(("../", "/")) or ":" in target:
                raise CaseError(f"{place}: {target} is outside the feeder's folder")
            if target.lower() in map(str.lower, chain) or len(chain) > MAX_NESTING:
                raise CaseError(f"{place}: {target} includes itself, or is nested too deeply")
            included = fetch(target)
            if included is None:
                cause = "is missing; keep it beside the script, and upload the folder as a zip"
                raise CaseError(f"{place}: the included file {target} {cause}")
            yield from walk(included, (*chain, target))

    return walk(content, (path,))


def folder_files(folder: Path) -> Fetch:
    root = folder.resolve()

    def fetch(path: str) -> bytes | None:
        found = root
        try:
            for part in path.split("/"):
                alike = [child for child in found.iterdir() if child.name.lower() == part.lower()]
                found = found / part if found / part in alike else min(alike)
                if not found.resolve().is_relative_to(root):
                    raise CaseError(f"{path} is a link to outside the feeder's folder")
            if not found.is_file():
                return None
            with found.open("rb") as file:
                return file.read(MAX_FILE_BYTES + 1)
        except CaseError:
            raise
        except (OSError, ValueError):
            return None

    return fetch


def uploaded_files(files: Mapping[str, bytes]) -> tuple[str, Fetch]:
    """The path of the master script among these files, and the way to the others."""
    by_path = {_normal(path).lower(): content for path, content in files.items()}
    scripts = {
        _normal(path): content for path, content in files.items() if path.lower().endswith(".dss")
    }
    if sum(map(len, scripts.values())) > MAX_FILE_BYTES:
        raise _too_large()
    return _master(scripts), lambda path: by_path.get(path.lower())


def _master(scripts: dict[str, bytes]) -> str:
    """The script that makes the circuit, or the only one that redirects to it and adds to it."""
    lines = {path: [line for _, line in _lines(content)] for path, content in scripts.items()}
    found = [path for path in lines if any(map(CIRCUIT.match, lines[path]))]
    if len(found) > 1:
        found = [path for path in found if "master" in posixpath.basename(path).lower()] or found
    if not found:
        raise CaseError('the zip holds no .dss file with a "New Circuit" command')
    for _ in range(MAX_NESTING):
        if len(found) > 1:
            names = ", ".join(sorted(found))
            raise CaseError(f"the zip holds several feeders ({names}): keep only one")
        # A script that compiles the master is a study run on it, and no part of the feeder.
        parents = [
            path
            for path in lines
            for include in filter(None, map(_INCLUDE.match, lines[path]))
            if include[0].lower().startswith("redirect")
            and _target(path, include).lower() == found[0].lower()
        ]
        if not parents:
            break
        found = sorted(set(parents))
    return found[0]


def _lines(content: bytes) -> Iterator[tuple[int, str]]:
    in_block = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", decode(content)), 1):
        line = line.strip().strip("\x1a")
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif command := _COMMENT.sub(lambda match: match[1] or "", line).strip():
            yield number, command


def _target(parent: str, include: re.Match[str]) -> str:
    name = (include[1] or include[2] or "").replace("\\", "/")
    return _normal(posixpath.join(posixpath.dirname(parent), name))


def _normal(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))


def _too_large() -> CaseError:
    limits = f"{MAX_FILE_BYTES // 1_000_000} MB or {MAX_FILES:,} includes"
    return CaseError(f"the scripts are too large: they come to more than {limits}")
