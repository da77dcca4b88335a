"""Runs the revisions on the connection that hufindex.store.write.migrate hands over."""

from alembic import context

# Without a key, the version table needs one page and not two.
context.configure(connection=context.config.attributes["connection"], version_table_pk=False)
context.run_migrations()
