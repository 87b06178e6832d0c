"""Transactions on the database, which is brought up to the newest schema at start."""

import logging
import os
import time
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import sqlalchemy as sa

from dashboard.services import schema
from dashboard.services.connections import backend_for
from dashboard.settings import Settings, SettingsError

logger = logging.getLogger(__name__)
START_PATIENCE_S = 15.0
_START_PAUSE_S = 0.25
_FAULTS = (sa.exc.DBAPIError, sa.exc.TimeoutError)
_DISK_FAULTS = ("SQLITE_FULL", "SQLITE_IOERR", "53100")
# Lost connections, too many of them, timeouts and shutdowns.
_PASSING_FAULTS = ("SQLITE_BUSY", "08", "25P03", "53300", "57")


class StorageError(Exception):
    """Something could not be read or stored, in words for a visitor."""


class DatabaseAwayError(StorageError):
    """The same request is likely to work in a moment."""


class Database:
    def __init__(self, settings: Settings) -> None:
        self._backend, self._pid = backend_for(settings), os.getpid()
        weakref.finalize(self, _let_go, self._backend.engine, self._pid)
        self._bring_up_to_date()

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        """For writing: the only one in any process. Committed, and on disk, when the block ends."""
        return self._explained(self._backend.begin_writing)

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._explained(self._backend.begin_reading)

    @contextmanager
    def _explained(self, opening: str) -> Iterator[sa.Connection]:
        try:
            with self._begin(opening) as connection:
                yield connection
        except _FAULTS as error:
            logger.error("the database failed: %s", self._backend.cause(error))
            if _code(error).startswith(_DISK_FAULTS):
                raise StorageError("The server's disk is full or failing.") from None
            if _is_passing(error):
                raise DatabaseAwayError("The server cannot reach its database just now.") from None
            raise StorageError("The server cannot use its database.") from None

    @contextmanager
    def _begin(self, opening: str) -> Iterator[sa.Connection]:
        if self._pid != os.getpid():
            _let_go(self._backend.engine, self._pid)
            self._pid = os.getpid()
        with self._backend.engine.begin() as connection:
            connection.exec_driver_sql(opening)
            yield connection

    def _bring_up_to_date(self) -> None:
        backend, deadline = self._backend, time.monotonic() + START_PATIENCE_S
        is_waiting = False
        while True:
            try:
                with self._begin(backend.begin_writing) as connection:
                    return _migrate(connection)
            except _FAULTS as error:
                cause = backend.cause(error)
                if not _is_passing(error) or _is_refusal(cause) or time.monotonic() > deadline:
                    message = f"cannot open the database {backend.place}: {cause}"
                    raise SettingsError(message) from None
            if not is_waiting:
                logger.warning("waiting up to %.0f s for the database: %s", START_PATIENCE_S, cause)
            is_waiting = True
            time.sleep(_START_PAUSE_S)


def _let_go(engine: sa.Engine, opened_by_pid: int) -> None:
    """A forked process must neither use nor close its parent's connections."""
    engine.dispose(close=opened_by_pid == os.getpid())


def _code(error: Exception) -> str:
    original = getattr(error, "orig", None)
    return getattr(original, "sqlite_errorname", None) or getattr(original, "sqlstate", None) or ""


def _is_passing(error: Exception) -> bool:
    if code := _code(error):
        return code.startswith(_PASSING_FAULTS)
    return isinstance(error, sa.exc.OperationalError | sa.exc.TimeoutError)


def _is_refusal(cause: str) -> bool:
    """Waiting does not mend a wrong name or password. A failed connection has no code to tell."""
    return any(words in cause for words in ("password", "does not exist", "pg_hba.conf"))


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
