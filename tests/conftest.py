import compileall
import gc
import logging
from datetime import date

import pytest
import structlog
from daemons import Clock, Daemon
from hypothesis import settings
from servers import Postgres

import rollplan
from rollplan.cli import main
from rollplan.config.examples import write_example
from rollplan.heuristics.methods.auto import prepare

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SEARCHES = {
    "gw0": ["bottling.lots", "bottling.discrete"],
    "gw1": ["heats", "heats.moulding", "shifts"],
}


def pytest_configure(config):
    """Many tests start processes. Where Python writes no bytecode, each would compile it all."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(rollplan.__path__[0], quiet=2)


def pytest_collection_finish():
    """As the commands do, and without scanning the modules and tests at each collection."""
    gc.set_threshold(50_000)
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def kernels(request, worker_id):
    """Before a long run the workers share out the compiling, or one would wait for the other's."""
    if len(request.session.items) > 500:
        for search in SEARCHES.get(worker_id, ()):
            prepare(search, lambda: None)


@pytest.fixture
def folder(tmp_path):
    """Writes a plant's folder from its settings and its tables' text."""

    def write(settings, **tables):
        path = tmp_path / "plant"
        path.mkdir(exist_ok=True)
        (path / "plant.toml").write_text(settings, "utf-8")
        for name, text in tables.items():
            (path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The folder of a kind's generated example, starting on 2027-01-04. Not to be changed."""
    root = tmp_path_factory.mktemp("examples")

    def find(kind):
        if not (root / kind).exists():
            write_example(kind, root / kind, today=date(2027, 1, 1))
        return root / kind

    return find


@pytest.fixture
def cli(capsys):
    """Runs a command, and gives its exit status, its output and its messages."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    handlers = logging.root.handlers[:]
    yield run
    logging.root.handlers[:] = handlers
    structlog.reset_defaults()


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
