"""Sizes for the storage limits, the times that decide when a case goes, and revoked links."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    for column in (
        sa.Column("is_bundled", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("stored_at_s", sa.Double, nullable=False, server_default="0"),
        sa.Column("released_at_s", sa.Double, nullable=False, server_default="0"),
    ):
        op.add_column("cases", column)
    op.drop_index("ix_snapshots_owner", "snapshots")
    for table in ("studies", "snapshots"):
        size = sa.Column("size_bytes", sa.Integer, nullable=False, server_default="0")
        op.add_column(table, size)
        op.execute(f"UPDATE {table} SET size_bytes = length(document)")
        op.create_index(f"ix_{table}_case_digest", table, ["case_digest"])
        op.create_index(f"ix_{table}_usage", table, ["owner", "case_digest", "size_bytes"])
    op.create_table(
        "revoked_links",
        sa.Column("token", sa.String(40), primary_key=True),
        sa.Column("revoked_at_s", sa.Double, nullable=False, index=True),
    )
    op.create_table(
        "total",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("size_bytes", sa.BigInteger, nullable=False),
    )
    op.execute(
        "INSERT INTO total SELECT 1,"
        " (SELECT coalesce(sum(length(zipped_json)), 0) FROM cases)"
        " + (SELECT coalesce(sum(size_bytes), 0) FROM studies)"
        " + (SELECT coalesce(sum(size_bytes), 0) FROM snapshots)"
    )
