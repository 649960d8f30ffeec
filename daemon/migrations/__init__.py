"""Alembic's migrations, which the store runs when it opens."""
