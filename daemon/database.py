"""Opens the SQLite database for one daemon alone, and brings its schema up to date."""

import sqlite3
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from rollplan.models.errors import InputError


def database_path(address: str) -> Path:
    """A file's path, given as such or as a URL like sqlite:///plant.db."""
    if "://" not in address:
        return Path(address)
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError("--db: expected a file's path, or a URL such as sqlite:///plant.db")
    return Path(str(url.database))


def open_database(path: Path) -> tuple[Engine, BaseFileLock]:
    """The caller releases the lock when it is done."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    lock = FileLock(f"{path}-lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path}: another daemon is using this database") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); name another with --db"
        ) from None
    engine = create_engine(URL.create("sqlite", database=str(path)))
    event.listen(engine, "connect", _take_over_transactions)
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
    try:
        with engine.begin() as connection:
            _migrate(connection, path)
        with engine.raw_connection() as raw:
            raw.cursor().execute("PRAGMA journal_mode=WAL")
    except (InputError, DBAPIError) as error:
        engine.dispose()
        lock.release()
        if isinstance(error, DBAPIError):
            raise InputError(f"{path}: cannot be opened as a database ({error.orig})") from None
        raise
    return engine, lock


def _take_over_transactions(connection: sqlite3.Connection, record: Any) -> None:
    """Python's driver would leave a migration's statements outside any transaction."""
    connection.isolation_level = None


def _migrate(connection: Connection, path: Path) -> None:
    config = Config(attributes={"connection": connection})
    folder = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    found = MigrationContext.configure(connection).get_current_revision()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if found is None and inspect(connection).get_table_names():
        raise InputError(f"{path}: this database is not rollplan's, and was left as it is")
    if found is not None and found not in known:
        raise InputError(f"{path}: this database is from a newer rollplan, and was left as it is")
    command.upgrade(config, "head")
