"""The cases that studies refer to. They are immutable, so visitors can share them."""

import hashlib
import re
import zlib
from functools import cache, lru_cache

import sqlalchemy as sa

from dashboard.services.database import Database
from dashboard.services.schema import cases, storable
from dashboard.services.usage import add_to_total
from dashboard.study.blank import BLANK_CASE
from dashboard.study.model import Scenario, Study
from engine import CaseError, load_case
from engine.formats.bundled import bundled_paths
from engine.formats.case_json import from_document, parse_json, write_json
from engine.model.columns import quoted
from engine.model.edits import apply_edits
from engine.model.feeder import AnyCase

_STORED_CASES_IN_MEMORY = 8


class Cases:
    """A study names its case by a bundled name, or by the digest of a stored case."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._stored = lru_cache(_STORED_CASES_IN_MEMORY)(self._load)

    def named(self, name: str) -> AnyCase:
        # Never a path: the name comes from a browser.
        return _bundled(name) if is_built_in(name) else self._stored(name)

    def base(self, study: Study) -> AnyCase:
        return self.named(study.case)

    def edited(self, study: Study, scenario: Scenario) -> AnyCase:
        return apply_edits(self.base(study), scenario.edits)

    def name_of(self, digest: str) -> str:
        """The bundled name of a stored case, for as long as the two are the same."""
        case = self._stored(digest)
        return case.name if _is_bundled(case.name, digest) else digest

    def _load(self, digest: str) -> AnyCase:
        query = sa.select(cases.c.zipped_json).where(cases.c.digest == storable(digest))
        with self._database.reading() as connection:
            zipped = connection.scalar(query)
        if zipped is None and re.fullmatch("[0-9a-f]{64}", digest):
            raise CaseError("This study's case is no longer on the server. Upload it again.")
        if zipped is None:
            raise CaseError(f"there is no case called {quoted(storable(digest))}")
        return from_document(parse_json(zlib.decompress(zipped).decode()))


def store_case(connection: sa.Connection, case: AnyCase) -> None:
    """Put it in the database, unless it is there."""
    digest = digest_of(case)
    is_this, is_bundled = cases.c.digest == digest, _is_bundled(case.name, digest)
    was_bundled = connection.scalar(sa.select(cases.c.is_bundled).where(is_this))
    if was_bundled is None:
        zipped = zlib.compress(_json_bytes(case))
        row = {"digest": digest, "title": storable(case.title), "zipped_json": zipped}
        connection.execute(cases.insert(), {**row, "is_bundled": is_bundled})
        add_to_total(connection, len(zipped))
    elif is_bundled and not was_bundled:
        connection.execute(cases.update().where(is_this).values(is_bundled=True))


def bundled_cases() -> list[AnyCase]:
    """Smallest first, and then the blank one."""
    found = map(_bundled, bundled_paths())
    return [*sorted(found, key=lambda case: (len(case.buses), case.name)), BLANK_CASE]


def is_built_in(name: str) -> bool:
    return name == BLANK_CASE.name or name in bundled_paths()


@cache
def _bundled(name: str) -> AnyCase:
    return BLANK_CASE if name == BLANK_CASE.name else load_case(name)


@lru_cache(maxsize=32)
def digest_of(case: AnyCase) -> str:
    return hashlib.sha256(_json_bytes(case)).hexdigest()


def _is_bundled(name: str, digest: str) -> bool:
    return is_built_in(name) and digest_of(_bundled(name)) == digest


@lru_cache(maxsize=1)  # a new case is digested, and then stored
def _json_bytes(case: AnyCase) -> bytes:
    return write_json(case).encode(errors="backslashreplace")  # which is JSON's escape too
