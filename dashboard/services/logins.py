"""What all processes must agree on about signing in: the key, and the count of attempts."""

import math
import secrets
import time

import sqlalchemy as sa

from dashboard.services.database import Database
from dashboard.services.schema import login_attempts, server_keys

WINDOW_S = 600
MOST_PER_ADDRESS = 10
MOST_IN_ALL = 200
_EVERYONE = "*"

# The same text works on SQLite and PostgreSQL, where SQLAlchemy has a construct for each.
_ADD_KEY = sa.text(
    "INSERT INTO server_keys (name, secret) VALUES ('session', :secret) ON CONFLICT DO NOTHING"
)
_COUNT = sa.text(
    """
    INSERT INTO login_attempts AS old (source, attempts, ends_at_s) VALUES (:source, 1, :end_s)
    ON CONFLICT (source) DO UPDATE SET
        attempts = CASE WHEN old.ends_at_s <= :now_s THEN 1 ELSE old.attempts + 1 END,
        ends_at_s = CASE WHEN old.ends_at_s <= :now_s THEN :end_s ELSE old.ends_at_s END
    """
)


class TooManyAttemptsError(Exception):
    def __init__(self, wait_s: int) -> None:
        minutes = math.ceil(wait_s / 60)
        super().__init__(f"Too many attempts. Try again in {minutes} minute{'s' * (minutes > 1)}.")
        self.wait_s = wait_s


def generated_key(database: Database) -> str:
    """Made by whichever process asks first."""
    with database.transaction() as connection:
        connection.execute(_ADD_KEY, {"secret": secrets.token_hex(32)})
        chosen = sa.select(server_keys.c.secret).where(server_keys.c.name == "session")
        return str(connection.scalar(chosen))


def count_attempt(database: Database, address: str) -> None:
    """Call it before the password is checked, so that parallel guesses cannot outrun the count.

    A refusal rolls the count back, so one address cannot use up everyone's allowance.
    """
    now_s, columns = time.time(), login_attempts.c
    with database.transaction() as connection:
        # Everyone's row goes first, and its lock makes the attempts queue.
        for source, most in ((_EVERYONE, MOST_IN_ALL), (address, MOST_PER_ADDRESS)):
            values = {"source": source, "now_s": now_s, "end_s": now_s + WINDOW_S}
            connection.execute(_COUNT, values)
            row = connection.execute(login_attempts.select().where(columns.source == source)).one()
            if row.attempts > most:
                raise TooManyAttemptsError(math.ceil(row.ends_at_s - now_s))
        connection.execute(login_attempts.delete().where(columns.ends_at_s <= now_s))


def forgive_attempt(database: Database, address: str) -> None:
    """The right password does not count: a whole office may share one address."""
    columns = login_attempts.c
    with database.transaction() as connection:
        for source in (_EVERYONE, address):
            counted = login_attempts.update().where(columns.source == source, columns.attempts > 0)
            connection.execute(counted.values(attempts=columns.attempts - 1))
