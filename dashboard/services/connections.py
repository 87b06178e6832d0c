"""How each kind of database is reached, and how its transactions begin."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from dashboard.settings import Settings, SettingsError

_CONNECT_TIMEOUT_S = 5
_STATEMENT_TIMEOUT_S = 15
_POOL_SIZE = 3
_POOL_OVERFLOW = 2
_WRITE_LOCK = int.from_bytes(b"GridLens")
_URL_FORM = (
    "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME, with any @ : / ? or % "
    "in the user or the password percent-encoded. Unset it to use SQLite."
)


@dataclass(frozen=True)
class Backend:
    """Writers take turns, so whatever one has read holds until it commits."""

    engine: sa.Engine
    place: str  # for messages
    begin_reading: str
    begin_writing: str

    def cause(self, error: Exception) -> str:
        """Only the first line, since the others can quote a row; and never the password."""
        cause = " ".join(str(getattr(error, "orig", error)).partition("\n")[0].split())
        password = self.engine.url.password
        return cause.replace(password, "***") if password else cause


def backend_for(settings: Settings) -> Backend:
    return _postgres(settings.database_url) if settings.database_url else _sqlite(settings)


def _sqlite(settings: Settings) -> Backend:
    path = str(settings.private_folder("studies") / "gridlens.sqlite3")
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=path),
        connect_args={"timeout": _STATEMENT_TIMEOUT_S},
        hide_parameters=True,
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # the driver's own BEGIN would leave out schema changes
        connection.execute("PRAGMA foreign_keys = ON")

    # Take the write lock at once: waiting for it later would fail instead of queueing.
    return Backend(engine, path, "BEGIN", "BEGIN IMMEDIATE")


def _postgres(address: str) -> Backend:
    url = _postgres_url(address)
    driver_options = {
        "connect_timeout": _CONNECT_TIMEOUT_S,
        "tcp_user_timeout": 1000 * _STATEMENT_TIMEOUT_S,
        "keepalives_idle": _STATEMENT_TIMEOUT_S,
        "client_encoding": "utf8",
        "application_name": "gridlens",
        "prepare_threshold": None,  # which a pooler in front of the database may not support
    }
    try:
        engine = sa.create_engine(
            url,
            connect_args={key: v for key, v in driver_options.items() if key not in url.query},
            isolation_level="READ COMMITTED",  # a writer must see what it has waited for
            pool_size=_POOL_SIZE,
            max_overflow=_POOL_OVERFLOW,
            pool_timeout=_STATEMENT_TIMEOUT_S,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise SettingsError(
            'DATABASE_URL needs the PostgreSQL driver: pip install "psycopg[binary]"'
        ) from None
    except sa.exc.ArgumentError:
        raise SettingsError(_URL_FORM) from None
    # The second ends the turn of a process that has frozen while holding the lock.
    timeouts = (
        f"SET LOCAL statement_timeout = '{_STATEMENT_TIMEOUT_S}s'; "
        f"SET LOCAL idle_in_transaction_session_timeout = '{2 * _STATEMENT_TIMEOUT_S}s'"
    )
    lock = f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
    return Backend(engine, "at DATABASE_URL", timeouts, f"{timeouts}; {lock}")


def _postgres_url(address: str) -> sa.URL:
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        raise SettingsError(_URL_FORM) from None
    # After a second @, the rest of the password would pass for the host, and be shown as such.
    if url.get_backend_name() not in ("postgres", "postgresql") or address.count("@") > 1:
        raise SettingsError(_URL_FORM)
    return url.set(drivername="postgresql+psycopg")
