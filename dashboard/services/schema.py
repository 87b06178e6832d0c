"""The database's tables, as the newest migration leaves them."""

import sqlalchemy as sa

REVISION = "1"
metadata = sa.MetaData()

# Bundled cases are stored too, so that a study keeps its figures even if one is ever corrected.
cases = sa.Table(
    "cases",
    metadata,
    sa.Column("digest", sa.String(64), primary_key=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("zipped_json", sa.LargeBinary, nullable=False),
)

studies = sa.Table(
    "studies",
    metadata,
    sa.Column("owner", sa.String(64), primary_key=True),
    sa.Column("id", sa.String(40), primary_key=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("scenario_count", sa.Integer, nullable=False),
    sa.Column("case_digest", sa.ForeignKey("cases.digest"), nullable=False),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("saved_at_s", sa.Double, nullable=False),
    # The browser tab that saved last, and how many actions it had sent.
    sa.Column("writer", sa.String(40), nullable=False),
    sa.Column("serial", sa.Integer, nullable=False),
)

snapshots = sa.Table(
    "snapshots",
    metadata,
    sa.Column("token", sa.String(40), primary_key=True),
    sa.Column("owner", sa.String(64), nullable=False, index=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("case_digest", sa.ForeignKey("cases.digest"), nullable=False),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("saved_at_s", sa.Double, nullable=False),
)
