"""The cases that studies refer to. They are immutable, so visitors can share them."""

import hashlib
import zlib
from functools import cache, lru_cache

import sqlalchemy as sa

from dashboard.services import schema
from dashboard.services.database import Database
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
        name = self._stored(digest).name
        return name if is_built_in(name) and digest_of(_bundled(name)) == digest else digest

    def store(self, case: AnyCase) -> str:
        """Keep a case in the database, and return its digest."""
        digest, table = digest_of(case), schema.cases
        with self._database.transaction() as connection:
            if not connection.scalar(sa.select(table.c.digest).where(table.c.digest == digest)):
                zipped = zlib.compress(write_json(case).encode())
                row = {"digest": digest, "title": case.title, "zipped_json": zipped}
                connection.execute(table.insert().values(row))
        return digest

    def _load(self, digest: str) -> AnyCase:
        query = sa.select(schema.cases.c.zipped_json).where(schema.cases.c.digest == digest)
        with self._database.transaction() as connection:
            zipped = connection.scalar(query)
        if zipped is None:
            raise CaseError(f"there is no case called {quoted(digest)}")
        return from_document(parse_json(zlib.decompress(zipped).decode()))


def bundled_cases() -> list[AnyCase]:
    """Smallest first, and then the blank one."""
    cases = map(_bundled, bundled_paths())
    return [*sorted(cases, key=lambda case: (len(case.buses), case.name)), BLANK_CASE]


def is_built_in(name: str) -> bool:
    return name == BLANK_CASE.name or name in bundled_paths()


@cache
def _bundled(name: str) -> AnyCase:
    return BLANK_CASE if name == BLANK_CASE.name else load_case(name)


@lru_cache(maxsize=32)
def digest_of(case: AnyCase) -> str:
    return hashlib.sha256(write_json(case).encode()).hexdigest()
