"""After each morning's files, the daemon's open orders and stock are the ERP's.

ERP_SEEDS in the environment asks for more seeds than one.
"""

import os
from collections import defaultdict
from datetime import timedelta
from random import Random

import pytest
from build import bottler
from daemons import START
from erp import Erp, badly

from rollplan.models.reading import Exports, InboxRules
from rollplan.models.state import State

RULES = InboxRules(frozenset({"orders", "stock"}), "shipped")
PLANT = bottler(exports=Exports(units={"cola": "bottle", "lemon": "bottle"}, inbox=RULES))


def books(daemon):
    lines = sorted((x.order, x.item, x.due_on, x.open) for x in daemon.state.orders.values())
    return lines, {item: daemon.state.stock_of(item).units() for item in PLANT.items}


def drop(daemon, inbox, name, content):
    (inbox / name).write_bytes(content)
    for _ in range(2):
        daemon.clock.advance(seconds=4)
        daemon.service.inbox.tick()
    assert not (inbox / name).exists()
    assert [x.read_text() for x in inbox.glob("[rw]*/*.txt")] == []


@pytest.mark.parametrize("seed", range(int(os.environ.get("ERP_SEEDS", 1))))
@pytest.mark.parametrize(
    ("style", "days"), [(Erp.balances, 60), (Erp.carteira, 25), (Erp.grouped, 25)]
)
def test_the_books_equal_the_truth(start, tmp_path, style, days, seed):
    erp, inbox, due = (
        Erp(random := Random(f"{style.__name__} {seed}")),
        tmp_path / "in",
        defaultdict(list),
    )
    daemon = start(PLANT, inbox=inbox)
    for n in range(days):
        day = (START + timedelta(n)).date()
        for true in erp.work(day):
            for late, sent in badly(true, random):
                due[n + late].append(sent)
        daemon.clock.now = START + timedelta(n, hours=18)
        for sent in due.pop(n, ()):
            answer = daemon.client.post("/events", json=[sent])
            assert answer.status_code == 200 or sent["type"] != "produced", answer.text
        daemon.clock.now = START + timedelta(n + 1, hours=6)
        if random.random() < 0.1:
            daemon = start(PLANT, inbox=inbox)
        daemon.service.planner.tick()
        files = [style(erp, day), erp.stock_report(day)]
        random.shuffle(files)
        for file in files + files[:1] * (random.random() < 0.1):
            drop(daemon, inbox, *file)
        assert books(daemon) == (erp.open_orders(), erp.stock), f"day {n}"
        for sent in due.pop(n + 1, ()) if random.random() < 0.5 else ():  # Of the days before.
            daemon.client.post("/events", json=[sent])
        assert books(daemon) == (erp.open_orders(), erp.stock), f"day {n}, after late reports"
    with daemon.journal.store.reading() as records:
        assert State().after(event for _, event in records.events(0)) == daemon.state


@pytest.mark.parametrize("style", [Erp.carteira, Erp.grouped])
def test_without_any_count_the_exports_still_keep_the_stock(start, tmp_path, style):
    """Production is reported in time, and shipments badly or not at all."""
    erp, inbox, due = Erp(random := Random(0)), tmp_path / "in", defaultdict(list)
    daemon = start(PLANT, inbox=inbox)
    for n in range(30):
        day = (START + timedelta(n)).date()
        for true in erp.work(day):
            for late, sent in badly(true, random) if true["type"] == "shipped" else [(0, true)]:
                due[n + late].append(sent)
        daemon.clock.now = START + timedelta(n, hours=18)
        for sent in due.pop(n, ()):
            daemon.post("/events", sent)
        daemon.clock.now = START + timedelta(n + 1, hours=6)
        daemon.service.planner.tick()
        drop(daemon, inbox, *style(erp, day))
        assert books(daemon) == (erp.open_orders(), erp.stock), f"day {n}"
