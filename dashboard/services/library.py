"""Saved studies, which belong to one visitor, and snapshots, which anyone with a link can read."""

import json
import secrets
import time
from typing import Any, NamedTuple

import sqlalchemy as sa

from dashboard.services.cases import Cases
from dashboard.services.database import Database
from dashboard.services.schema import cases, snapshots, studies
from dashboard.study.file import from_document, read_study, to_document
from dashboard.study.model import Study
from engine import CaseError
from engine.model.feeder import AnyCase

_TOKEN_BYTES = 18


class Stamp(NamedTuple):
    """The browser tab behind a change, and how many actions it had sent."""

    writer: str
    serial: int


class Listing(NamedTuple):
    id: str
    title: str
    case_title: str
    scenario_count: int
    saved_at_s: float


class Library:
    """What one visitor can reach."""

    def __init__(self, database: Database, all_cases: Cases, owner: str) -> None:
        self._database, self._cases, self._owner = database, all_cases, owner

    def listed(self) -> list[Listing]:
        """Newest first."""
        own = studies.c
        query = (
            sa.select(own.id, own.title, cases.c.title, own.scenario_count, own.saved_at_s)
            .join(cases)
            .where(own.owner == self._owner)
            .order_by(own.saved_at_s.desc())
        )
        with self._database.transaction() as connection:
            return [Listing(*row) for row in connection.execute(query)]

    def saved(self, study_id: str) -> Study:
        missing = "That study is not saved in this browser. To pass one on, use Share."
        return self._read(studies, self._is_own(study_id), missing).changed(id=study_id)

    def latest_id(self) -> str | None:
        return next((listing.id for listing in self.listed()), None)

    def save(self, study: Study, before: Study, stamp: Stamp) -> bool:
        """False, saving nothing, if another tab has changed the study since this one saw it."""
        row = {**self._row(study), **stamp._asdict(), "scenario_count": len(study.scenarios)}
        is_this = self._is_own(study.id)
        with self._database.transaction() as connection:
            stored = connection.execute(sa.select(studies).where(is_this).with_for_update()).first()
            if stored is None:
                connection.execute(studies.insert().values(id=study.id, **row))
            elif stored.writer != stamp.writer and not _holds(stored.document, before):
                return False
            # A tab's requests can overtake each other, and the later one must win.
            elif stored.writer != stamp.writer or stored.serial < stamp.serial:
                connection.execute(studies.update().where(is_this).values(row))
        return True

    def delete(self, study_id: str) -> None:
        with self._database.transaction() as connection:
            connection.execute(studies.delete().where(self._is_own(study_id)))

    def read_file(self, content: bytes) -> Study:
        study, case = read_study(content)
        return study.changed(case=self.keep(case))

    def keep(self, case: AnyCase) -> str:
        """Store a case, and return the name by which a study refers to it."""
        return self._cases.name_of(self._cases.store(case))

    def share(self, study: Study) -> str:
        """The token of a snapshot of the study. Sharing the same thing twice gives one link."""
        for scenario in study.scenarios:
            self._cases.edited(study, scenario)
        row = self._row(study)
        same = [snapshots.c[name] == row[name] for name in ("owner", "case_digest", "document")]
        with self._database.transaction() as connection:
            token: str | None = connection.scalar(sa.select(snapshots.c.token).where(*same))
            if token is None:
                token = secrets.token_urlsafe(_TOKEN_BYTES)
                connection.execute(snapshots.insert().values(token=token, **row))
        return token

    def snapshot(self, token: str) -> Study:
        missing = "There is no shared study at this link. Check that you have all of it."
        return self._read(snapshots, snapshots.c.token == token, missing)

    def _is_own(self, study_id: str) -> sa.ColumnElement[bool]:
        return (studies.c.owner == self._owner) & (studies.c.id == study_id)

    def _row(self, study: Study) -> dict[str, Any]:
        return {
            "owner": self._owner,
            "title": study.title,
            "case_digest": self._cases.store(self._cases.base(study)),
            "document": json.dumps(to_document(study)),
            "saved_at_s": time.time(),
        }

    def _read(self, table: sa.Table, condition: sa.ColumnElement[bool], missing: str) -> Study:
        with self._database.transaction() as connection:
            row = connection.execute(sa.select(table).where(condition)).first()
        if row is None:
            raise CaseError(missing)
        return from_document(json.loads(row.document), self._cases.name_of(row.case_digest))


def _holds(document: str, study: Study) -> bool:
    return to_document(from_document(json.loads(document), study.case)) == to_document(study)
