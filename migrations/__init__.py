"""Alembic revisions, one for each format version. Installed as hufindex/migrations."""
