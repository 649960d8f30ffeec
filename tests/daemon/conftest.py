import pytest
from daemons import Clock, Daemon
from servers import Postgres


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture
def database(request, tmp_path):
    """SQLite, unless a test asks for `each_database`."""
    if getattr(request, "param", None) == "postgres":
        return request.getfixturevalue("postgres").new_database()
    return tmp_path / "plant.db"


@pytest.fixture
def start(database):
    """Starts a daemon, after stopping those before it unless it is to run `beside` them."""
    running, clock = [], Clock()

    def begin(plant, *, beside=False, at=None, **options):
        while running and not beside:
            running.pop().service.close()
        clock.now = at or clock.now
        running.append(Daemon(plant, options.pop("database", database), clock, **options))
        return running[-1]

    yield begin
    for daemon in running:
        daemon.service.close()
