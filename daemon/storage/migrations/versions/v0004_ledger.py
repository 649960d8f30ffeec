"""The events by subject and time, which the daemon fills at its next start."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "ledger",
        sa.Column("subject", sa.BigInteger(), primary_key=True),
        sa.Column("since", sa.BigInteger(), primary_key=True),
        sa.Column("event", sa.Integer(), primary_key=True),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("units", sa.Float(), nullable=False),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.Column("detail", sa.BigInteger()),
        sa.Column("live", sa.Boolean(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.add_column("inbox_file", sa.Column("waits", sa.Boolean()))
