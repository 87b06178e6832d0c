"""Counts what is stored, holds it within the limits, and removes cases that nothing uses.

Whatever writes here runs in the caller's transaction, so a refusal undoes the change.
"""

import time
from typing import NamedTuple

import sqlalchemy as sa

from dashboard import limits
from dashboard.services.database import StorageError
from dashboard.services.schema import cases, snapshots, studies

_UPLOAD_TO_SAVE_S = 60  # even a full server keeps a new case until its study can refer to it

# Every edit runs these, and plain SQL spares it the time to build them.
_ADD_TO_TOTAL = sa.text("UPDATE total SET size_bytes = size_bytes + :growth")
_USAGE = sa.text("""
    SELECT
      (SELECT count(*) FROM studies WHERE owner = :owner),
      (SELECT count(*) FROM snapshots WHERE owner = :owner),
      (SELECT coalesce(sum(size_bytes), 0) FROM studies WHERE owner = :owner)
      + (SELECT coalesce(sum(size_bytes), 0) FROM snapshots WHERE owner = :owner)
      + (SELECT coalesce(sum(length(zipped_json)), 0) FROM cases WHERE digest IN (
          SELECT case_digest FROM studies WHERE owner = :owner
          UNION SELECT case_digest FROM snapshots WHERE owner = :owner
          UNION SELECT :digest
        ) AND NOT is_bundled),
      (SELECT size_bytes FROM total)
""")


class Usage(NamedTuple):
    study_count: int
    link_count: int
    size_bytes: int
    server_bytes: int


def usage_of(connection: sa.Connection, owner: str, with_case: str = "") -> Usage:
    return Usage(*connection.execute(_USAGE, {"owner": owner, "digest": with_case}).one())


def add_to_total(connection: sa.Connection, growth_bytes: int) -> None:
    if growth_bytes:
        connection.execute(_ADD_TO_TOTAL, {"growth": growth_bytes})


def check_count(usage: Usage, table: sa.Table) -> None:
    """After a row has been added to this table."""
    if table is studies and usage.study_count > limits.MAX_VISITOR_STUDIES:
        raise StorageError(
            f"You have reached the limit of {limits.MAX_VISITOR_STUDIES} saved studies. "
            "Delete one under Studies."
        )
    if table is snapshots and usage.link_count > limits.MAX_VISITOR_LINKS:
        raise StorageError(
            f"You have reached the limit of {limits.MAX_VISITOR_LINKS} links. "
            "Revoke one under Studies."
        )


def check_bytes(connection: sa.Connection, usage: Usage, server_limit_bytes: int) -> None:
    """After something has grown."""
    if usage.size_bytes > limits.MAX_VISITOR_BYTES:
        raise StorageError(
            f"This would take you over your {limits.MAX_VISITOR_BYTES / 1e6:g} MB of storage. "
            "Under Studies, delete studies and revoke links, first those on large uploaded cases."
        )
    excess_bytes = usage.server_bytes - server_limit_bytes
    if excess_bytes > 0 and remove_unused_cases(connection, kept_s=0) < excess_bytes:
        raise StorageError(
            "The server's storage is full. Under Studies, delete studies and revoke links, "
            "or ask whoever runs the server to raise GRIDLENS_STORAGE_MB."
        )


def remove_unused_cases(connection: sa.Connection, kept_s: float) -> int:
    """Remove those that nothing has referred to for this long, and return the bytes freed."""
    now_s = time.time()
    is_due = (
        cases.c.stored_at_s <= now_s - max(kept_s, _UPLOAD_TO_SAVE_S),
        cases.c.released_at_s <= now_s - kept_s,
        ~sa.exists().where(studies.c.case_digest == cases.c.digest),
        ~sa.exists().where(snapshots.c.case_digest == cases.c.digest),
    )
    sizes = connection.scalars(sa.select(sa.func.length(cases.c.zipped_json)).where(*is_due))
    freed_bytes: int = sum(sizes)
    if freed_bytes:
        connection.execute(cases.delete().where(*is_due))
        add_to_total(connection, -freed_bytes)
    return freed_bytes


def release_case(connection: sa.Connection, digest: str) -> None:
    """A study or a link has stopped referring to it."""
    this = cases.update().where(cases.c.digest == digest)
    connection.execute(this.values(released_at_s=time.time()))
