import pytest

from rollplan.daemon.journal import Journal
from rollplan.daemon.planner import Planner
from rollplan.daemon.store import Store
from rollplan.heuristics.policy import Policy


@pytest.fixture
def start(tmp_path):
    """Starts a daemon's planner on a database, after stopping the one started before."""
    stores = []

    def open_planner(plant, name="plant.db", source="plant", policy="edd"):
        if stores:
            stores.pop().close()
        stores.append(Store(tmp_path / name))
        return Planner(Journal(plant, stores[-1], source), Policy.load(policy, plant.kind), 0)

    yield open_planner
    for store in stores:
        store.close()
