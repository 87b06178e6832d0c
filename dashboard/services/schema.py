"""The database's tables, as the newest migration leaves them."""

import re

import sqlalchemy as sa

REVISION = "3"
metadata = sa.MetaData()

# Bundled cases are stored too, so that a study keeps its figures even if one is ever corrected.
cases = sa.Table(
    "cases",
    metadata,
    sa.Column("digest", sa.String(64), primary_key=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("zipped_json", sa.LargeBinary, nullable=False),
    sa.Column("is_bundled", sa.Boolean, nullable=False, server_default=sa.false()),
    # When it was last uploaded, and when a study or a snapshot last let go of it.
    sa.Column("stored_at_s", sa.Double, nullable=False, server_default="0"),
    sa.Column("released_at_s", sa.Double, nullable=False, server_default="0"),
)

studies = sa.Table(
    "studies",
    metadata,
    sa.Column("owner", sa.String(64), primary_key=True),
    sa.Column("id", sa.String(40), primary_key=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("scenario_count", sa.Integer, nullable=False),
    sa.Column("case_digest", sa.ForeignKey("cases.digest"), nullable=False, index=True),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("saved_at_s", sa.Double, nullable=False),
    # The browser tab that saved last, and how many actions it had sent.
    sa.Column("writer", sa.String(40), nullable=False),
    sa.Column("serial", sa.Integer, nullable=False),
    sa.Column("size_bytes", sa.Integer, nullable=False, server_default="0"),
    sa.Index("ix_studies_usage", "owner", "case_digest", "size_bytes"),
)

snapshots = sa.Table(
    "snapshots",
    metadata,
    sa.Column("token", sa.String(40), primary_key=True),
    sa.Column("owner", sa.String(64), nullable=False),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("case_digest", sa.ForeignKey("cases.digest"), nullable=False, index=True),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("saved_at_s", sa.Double, nullable=False),
    sa.Column("size_bytes", sa.Integer, nullable=False, server_default="0"),
    sa.Index("ix_snapshots_usage", "owner", "case_digest", "size_bytes"),
)

revoked_links = sa.Table(
    "revoked_links",
    metadata,
    sa.Column("token", sa.String(40), primary_key=True),
    sa.Column("revoked_at_s", sa.Double, nullable=False, index=True),
)

# One row: the bytes of all cases, studies and snapshots, so that no save has to add them up.
total = sa.Table(
    "total",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("size_bytes", sa.BigInteger, nullable=False),
)

server_keys = sa.Table(
    "server_keys",
    metadata,
    sa.Column("name", sa.String(40), primary_key=True),
    sa.Column("secret", sa.Text, nullable=False),
)

# By client address, in a window of time that starts with the first attempt.
login_attempts = sa.Table(
    "login_attempts",
    metadata,
    sa.Column("source", sa.String(64), primary_key=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("ends_at_s", sa.Double, nullable=False),
)


def storable(text: str) -> str:
    """Without NUL, which PostgreSQL refuses, and halves of characters, which both drivers do."""
    return re.sub(r"[\x00\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)
