"""Saved studies, which belong to one visitor, and snapshots, which anyone with a link can read."""

import hashlib
import json
import secrets
import time
from typing import Any, NamedTuple

import sqlalchemy as sa

from dashboard import limits
from dashboard.services import usage
from dashboard.services.cases import Cases, digest_of, store_case
from dashboard.services.database import Database, StorageError
from dashboard.services.schema import cases, revoked_links, snapshots, storable, studies
from dashboard.study.file import from_document, read_study, to_document
from dashboard.study.model import Study
from engine import CaseError
from engine.model.feeder import AnyCase

_TOKEN_BYTES = 18
# Built once, since every edit runs them.
_IS_THIS = (studies.c.owner == sa.bindparam("whose")) & (studies.c.id == sa.bindparam("which"))
_READ_STUDY = sa.select(studies).where(_IS_THIS)
_UPDATE_STUDY = studies.update().where(_IS_THIS)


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


class Link(NamedTuple):
    token: str
    title: str
    case_title: str
    saved_at_s: float


class Library:
    """What one visitor can reach."""

    def __init__(
        self, database: Database, all_cases: Cases, owner: str, server_limit_bytes: int
    ) -> None:
        self._database, self._cases, self._owner = database, all_cases, owner
        self._server_limit_bytes = server_limit_bytes

    def listed(self) -> list[Listing]:
        own = studies.c
        columns = (own.id, own.title, cases.c.title, own.scenario_count, own.saved_at_s)
        return [Listing(*row) for row in self._newest_first(studies, columns)]

    def links(self) -> list[Link]:
        own = snapshots.c
        columns = (own.token, own.title, cases.c.title, own.saved_at_s)
        return [Link(*row) for row in self._newest_first(snapshots, columns)]

    def used_bytes(self) -> int:
        with self._database.reading() as connection:
            return usage.usage_of(connection, self._owner).size_bytes

    def saved(self, study_id: str) -> Study:
        with self._database.reading() as connection:
            row = connection.execute(_READ_STUDY, self._key(study_id)).first()
        if row is None:
            raise CaseError("That study is not saved in this browser. To pass one on, use Share.")
        return self._study(row).changed(id=study_id)

    def latest_id(self) -> str | None:
        return next((listing.id for listing in self.listed()), None)

    def save(self, study: Study, seen: str, stamp: Stamp) -> bool:
        """False, saving nothing, if another tab has changed the study since this one saw it.

        `seen` is the `fingerprint` of what it saw.
        """
        case, key = self._cases.base(study), self._key(study.id)
        row = {**self._row(study, case), **stamp._asdict(), "scenario_count": len(study.scenarios)}
        with self._database.transaction() as connection:
            stored = connection.execute(_READ_STUDY, key).first()
            if stored is None:
                self._add(connection, studies, {"id": study.id, **row}, case)
            elif stored.writer != stamp.writer and not _holds(stored.document, seen):
                return False
            # A tab's requests can overtake each other, and the later one must win.
            elif stored.writer != stamp.writer or stored.serial < stamp.serial:
                is_on_other_case = stored.case_digest != row["case_digest"]
                if is_on_other_case:
                    store_case(connection, case)
                    usage.release_case(connection, stored.case_digest)
                connection.execute(_UPDATE_STUDY, {**key, **row})
                usage.add_to_total(connection, row["size_bytes"] - stored.size_bytes)
                if is_on_other_case or row["size_bytes"] > stored.size_bytes:
                    self._check_limits(connection)
        return True

    def delete(self, study_id: str) -> None:
        with self._database.transaction() as connection:
            self._remove(connection, studies, studies.c.id == storable(study_id))

    def read_file(self, content: bytes) -> Study:
        study, case = read_study(content)
        return study.changed(case=self.keep(case))

    def keep(self, case: AnyCase) -> str:
        """Store an uploaded case, and return the name by which a study refers to it."""
        digest = digest_of(case)
        try:
            with self._database.transaction() as connection:
                store_case(connection, case)
                this = cases.update().where(cases.c.digest == digest)
                connection.execute(this.values(stored_at_s=time.time()))
                self._check_limits(connection, with_case=digest)
            return self._cases.name_of(digest)
        except StorageError as error:
            raise CaseError(str(error)) from None  # the upload tells it, as any other refusal

    def share(self, study: Study) -> str:
        """The token of a snapshot of the study. Sharing the same thing twice gives one link."""
        for scenario in study.scenarios:
            self._cases.edited(study, scenario)
        case = self._cases.base(study)
        row = self._row(study, case)
        same = [snapshots.c[name] == row[name] for name in ("owner", "case_digest", "document")]
        with self._database.transaction() as connection:
            token: str | None = connection.scalar(sa.select(snapshots.c.token).where(*same))
            if token is None:
                token = secrets.token_urlsafe(_TOKEN_BYTES)
                self._add(connection, snapshots, {"token": token, **row}, case)
        return token

    def revoke(self, token: str) -> None:
        """Delete the snapshot, and remember only that there was one."""
        token, when = storable(token), revoked_links.c.revoked_at_s
        last_kept = sa.select(when).order_by(when.desc()).offset(limits.MAX_REVOKED_LINKS - 1)
        with self._database.transaction() as connection:
            if self._remove(connection, snapshots, snapshots.c.token == token):
                connection.execute(
                    revoked_links.insert(), {"token": token, "revoked_at_s": time.time()}
                )
                is_older = when < last_kept.limit(1).scalar_subquery()
                connection.execute(revoked_links.delete().where(is_older))
            elif not _is_revoked(connection, token):
                raise CaseError("Only the browser that made a link can revoke it.")

    def snapshot(self, token: str) -> Study:
        token = storable(token)
        with self._database.reading() as connection:
            row = connection.execute(sa.select(snapshots).where(snapshots.c.token == token)).first()
            if row is None and _is_revoked(connection, token):
                raise CaseError("This link was revoked by whoever made it. Ask them for a new one.")
        if row is None:
            raise CaseError("There is no shared study at this link. Check that you have all of it.")
        return self._study(row)

    def _key(self, study_id: str) -> dict[str, str]:
        return {"whose": self._owner, "which": storable(study_id)}

    def _row(self, study: Study, case: AnyCase) -> dict[str, Any]:
        document = json.dumps(to_document(study))
        return {
            "owner": self._owner,
            "title": study.title,
            "case_digest": digest_of(case),
            "document": document,
            "size_bytes": len(document),
            "saved_at_s": time.time(),
        }

    def _study(self, row: sa.Row[Any]) -> Study:
        return from_document(json.loads(row.document), self._cases.name_of(row.case_digest))

    def _newest_first(self, table: sa.Table, columns: tuple[Any, ...]) -> list[Any]:
        query = sa.select(*columns).join_from(table, cases).where(table.c.owner == self._owner)
        with self._database.reading() as connection:
            return list(connection.execute(query.order_by(table.c.saved_at_s.desc())))

    def _add(
        self, connection: sa.Connection, table: sa.Table, row: dict[str, Any], case: AnyCase
    ) -> None:
        store_case(connection, case)  # even if it came from there: it may since have been removed
        connection.execute(table.insert(), row)
        usage.add_to_total(connection, row["size_bytes"])
        usage.remove_unused_cases(connection, limits.UNUSED_CASE_KEPT_S)
        usage.check_count(self._check_limits(connection), table)

    def _remove(
        self, connection: sa.Connection, table: sa.Table, is_this: sa.ColumnElement[bool]
    ) -> bool:
        is_own = is_this & (table.c.owner == self._owner)
        query = sa.select(table.c.case_digest, table.c.size_bytes).where(is_own)
        if (row := connection.execute(query).first()) is None:
            return False
        connection.execute(table.delete().where(is_own))
        usage.add_to_total(connection, -row.size_bytes)
        usage.release_case(connection, row.case_digest)
        usage.remove_unused_cases(connection, limits.UNUSED_CASE_KEPT_S)
        return True

    def _check_limits(self, connection: sa.Connection, with_case: str = "") -> usage.Usage:
        used = usage.usage_of(connection, self._owner, with_case)
        usage.check_bytes(connection, used, self._server_limit_bytes)
        return used


def fingerprint(study: Study) -> str:
    """The same for two studies that would be saved alike, whatever their cases."""
    return hashlib.sha256(json.dumps(to_document(study)).encode()).hexdigest()


def _holds(document: str, seen: str) -> bool:
    return fingerprint(from_document(json.loads(document), "")) == seen


def _is_revoked(connection: sa.Connection, token: str) -> bool:
    query = sa.select(revoked_links.c.token).where(revoked_links.c.token == token)
    return connection.scalar(query) is not None
