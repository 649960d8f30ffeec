"""The inbox, the outbox, and the plant's own files."""

import json
import os
import sys

import pytest
from build import foundry, order
from daemons import made, report, units

from rollplan import load_plant
from rollplan.daemon.intake.saved_files import marks_of

ORDERS = "order,item,quantity,due_period\nB,valve,3,2\n"
ITEMS = "item,alloy,weight,late_cost\nvalve,steel,30,10\n"
SETTINGS = """
kind = "heats"
horizon = { start = 2027-01-04, period = "day", periods = 1 }
furnace = [{ name = "F1", capacity = 100, heats = 1 }]
"""


@pytest.fixture
def inbox(tmp_path):
    return tmp_path / "inbox"


@pytest.fixture
def daemon(start, inbox, tmp_path):
    return start(foundry(order("0042", "flange", 34, 1)), inbox=inbox, outbox=tmp_path / "outbox")


def test_a_dropped_order_reaches_the_outbox(daemon, inbox, tmp_path):
    (inbox / "erp-17.csv").write_text(ORDERS + "C,bell,1,1\n")
    (inbox / "next.csv.part").write_text(ORDERS)
    daemon.settle()
    plan = daemon.settle()
    assert json.loads((tmp_path / "outbox/plan.json").read_text()) == plan
    assert "valve" in (tmp_path / "outbox/plan.csv").read_text("utf-8")
    assert sorted(path.name for path in inbox.iterdir()) == ["done", "next.csv.part"]
    assert "not in the items table" in (inbox / "done/erp-17.csv.txt").read_text()


def test_a_file_is_taken_only_once_it_is_whole(daemon, inbox):
    (inbox / "a.csv").write_text("order,item,due_period,quantity\nB,valve,2,3")
    daemon.settle()
    with (inbox / "a.csv").open("a") as file:
        print("0", file=file, flush=True)
        daemon.tick(seconds=20)
        daemon.tick(seconds=60 if sys.platform == "linux" else 1)
        assert len(daemon.state.orders) == 1
    daemon.settle()
    assert daemon.state.orders["B", "1", "valve"].quantity == 30


def test_a_refused_file_is_set_aside_with_its_reasons(daemon, inbox):
    for _ in range(2):
        (inbox / "a.csv").write_text(ORDERS + "C,valve,many,1\n")
        daemon.settle()
    assert 'row 3, column quantity: found "many"' in (inbox / "refused/a (2).csv.txt").read_text()
    assert (len(daemon.state.orders), daemon.metrics()["inbox_refused_total"]) == (1, 2)


def test_a_production_file_counts_once(daemon, inbox):
    def drop(name, text):
        (inbox / name).write_text(text, "utf-8")
        daemon.settle()
        return daemon.state.stock_of("flange").units()

    plain = "Forno;Peça;Qtd;Refugo\nf1;flange;7;1\nF1;flange;7;\n"
    assert [drop(name, plain) for name in ("mon.csv", "mon.csv", "mon again.csv")] == [14] * 3
    daemon.tick(days=1)
    assert [drop("mon.csv", plain), drop("tue.csv", plain)] == [14, 28]
    numbered = "id,resource,item,quantity\n1,F1,flange,2\n"
    assert [drop("p.csv", numbered), drop("p.csv", numbered + "2,F1,flange,4\n")] == [30, 34]
    assert drop("e.json", json.dumps([made(2, 4), made(3, 1)])) == 35
    assert drop("shipments 5.csv", "order,item,quantity\n42,flange,34\n") == 1
    assert drop("stock.csv", "item,quantity\nflange,0\n") == 0
    drop("book.csv", "order,item,quantity,due_period\n42,flange,34,1\n")  # 0042, as Excel saves it.
    assert daemon.state.orders == {}


def test_changed_plant_files_are_used_and_bad_ones_leave_the_old_in_force(start, folder):
    path = folder(SETTINGS, items=ITEMS, orders=ORDERS.replace("3,2", "9,1"))
    daemon = start(load_plant(path), files=(path, marks_of(path)))
    assert units(daemon.tick()) == 3
    for bad in SETTINGS.replace("100", '"big"'), SETTINGS.replace('"day"', '"week"'):
        folder(bad)
        assert (daemon.settle()["id"], daemon.metrics()["plant_files_refused"]) == (1, 1)
    assert 'period "24h", not "168h"' in daemon.get("/status")["troubles"][0]
    folder(SETTINGS.replace("heats = 1", "heats = 2"))
    plan = daemon.settle()
    assert (plan["trigger"], units(plan), daemon.get("/status")["troubles"]) == (
        "plant_changed",
        6,
        [],
    )
    daemon.post("/events", report(1, "stock_counted", item="valve", quantity=1))
    folder(SETTINGS, items=ITEMS.replace("valve", "hub"), orders=ORDERS.replace("valve", "hub"))
    daemon.settle()
    assert "the item valve in stock" in daemon.get("/status")["troubles"][0]
    assert [line.item for line in daemon.state.orders.values()] == ["valve"]
    daemon.post("/events", report(2, "stock_counted", item="valve", quantity=0))
    daemon.settle()
    assert [line.item for line in daemon.state.orders.values()] == ["hub"]


@pytest.mark.parametrize("hours", [-1, 1])
def test_setting_the_clock_neither_holds_a_file_up_nor_hurries_it(start, folder, inbox, hours):
    path = folder(SETTINGS, items=ITEMS, orders=ORDERS)
    daemon = start(load_plant(path), files=(path, marks_of(path)), inbox=inbox)
    folder(SETTINGS, orders=ORDERS + "C,valve,1,2\n")
    (inbox / "a.csv").write_text(ORDERS.replace("B", "D"))
    daemon.tick()
    daemon.clock.set_by(hours=hours)
    for expected in 1, 3:
        daemon.tick(seconds=2)
        assert len(daemon.state.orders) == expected


def test_the_drafts_that_a_kill_left_are_removed_and_no_others(
    start, inbox, tmp_path, cli, database
):
    gone, here = 999_999_999, os.getpid()
    left = [
        f"outbox/.plan.{gone}.part.json",
        f"outbox/.plan.{here}.part.xlsx",  # From before this process, which has the same number.
        f"inbox/done/.a.csv.{gone}.part.txt",
        f"inbox/refused/.b.{gone}.part.txt",
        f"backups/.monday.{gone}.part.db",
        f"backups/.monday.{gone}.part.db-journal",
    ]
    others = ["inbox/next.csv.part", f"inbox/.erp.{gone}.part.csv", "outbox/.notes.part.txt"]
    in_use = [f"outbox/.mine.{here}.part.json", f"backups/.remote.{gone}.part.db"]
    for name in *left, *others, *in_use:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("half")
        os.utime(tmp_path / name, None if name in in_use else (1e9, 1e9))
    start(foundry(), inbox=inbox, outbox=tmp_path / "outbox").tick()
    cli("backup", tmp_path, tmp_path / "backups/tuesday.db", "--db", database)
    found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.part*")}
    assert found == {*others, *in_use}
