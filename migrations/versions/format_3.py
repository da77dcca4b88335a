"""Format 3. What it adds is in the manifest and in rows of the tables that there are."""

from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    op.execute("PRAGMA user_version = 3")
