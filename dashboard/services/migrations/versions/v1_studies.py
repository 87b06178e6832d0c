"""Cases, studies and snapshots."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "cases",
        sa.Column("digest", sa.String(64), primary_key=True),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("zipped_json", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "studies",
        sa.Column("owner", sa.String(64), primary_key=True),
        sa.Column("id", sa.String(40), primary_key=True),
        *_study_columns(),
        sa.Column("scenario_count", sa.Integer, nullable=False),
        sa.Column("writer", sa.String(40), nullable=False),
        sa.Column("serial", sa.Integer, nullable=False),
    )
    op.create_table(
        "snapshots",
        sa.Column("token", sa.String(40), primary_key=True),
        sa.Column("owner", sa.String(64), nullable=False, index=True),
        *_study_columns(),
    )


def _study_columns() -> list[sa.Column]:
    return [
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("case_digest", sa.String(64), sa.ForeignKey("cases.digest"), nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("saved_at_s", sa.Double, nullable=False),
    ]
