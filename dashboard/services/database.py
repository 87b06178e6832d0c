"""The connection to the database, brought up to the newest schema at start."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from dashboard.services import schema
from dashboard.settings import Settings, SettingsError

logger = logging.getLogger(__name__)
_LOCK_TIMEOUT_S = 15


class StorageError(Exception):
    """The database could not be used, in words for a visitor."""


class Database:
    def __init__(self, settings: Settings) -> None:
        path = settings.private_folder("studies") / "gridlens.sqlite3"
        self._engine = _sqlite_engine(sa.URL.create("sqlite", database=str(path)))
        try:
            with self._engine.begin() as connection:
                _migrate(connection)
        except sa.exc.DBAPIError as error:
            raise SettingsError(f"cannot open the database {path}: {error.orig}") from None

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """Committed, and on disk, when the block ends."""
        try:
            with self._engine.begin() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            logger.error("the database failed: %s", error.orig)
            raise StorageError("The server cannot use its database just now.") from error


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(url, connect_args={"timeout": _LOCK_TIMEOUT_S}, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # the driver's own BEGIN would leave out schema changes
        connection.execute("PRAGMA foreign_keys = ON")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        # Take the write lock at once: waiting for it later would fail instead of queueing.
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    return engine


def _migrate(connection: sa.Connection) -> None:
    if sa.inspect(connection).has_table("alembic_version"):
        found = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if found == schema.REVISION:
            return
    # Imported only when there is work, which keeps an ordinary start quick.
    from alembic import command, config, util

    setup = config.Config(attributes={"connection": connection})
    folder = Path(__file__).with_name("migrations")
    setup.set_main_option("script_location", str(folder).replace("%", "%%"))
    try:
        command.upgrade(setup, schema.REVISION)
    except util.CommandError:
        raise SettingsError("the database is from a newer GridLens: update GridLens") from None
