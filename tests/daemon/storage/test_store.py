import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import get_args

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from build import foundry, order
from daemons import each_database, made, units
from sqlalchemy import inspect
from sqlmodel import SQLModel

from rollplan import InputError, load_plant
from rollplan.daemon.service import SimulationOptions
from rollplan.daemon.storage.database import Database, database_url
from rollplan.daemon.storage.entries import Entry
from rollplan.daemon.storage.migrations import migrate
from rollplan.daemon.storage.store import Store
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.plan import Run
from rollplan.models.working_time.steps import WEEK
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

RELEASED = Path(__file__).parents[2] / "released/58f597b/foundry"
NOW = datetime(2027, 1, 4, 6, tzinfo=UTC)
LINE = order("Robert'); DROP TABLE event;--", "válvula", 2.5, -1, late_cost=0.1, release=2)
EVENTS = [
    ev.OrderPlaced(LINE),
    ev.OrderChanged(LINE),
    ev.OrderCancelled("A"),
    ev.ChangedOver("F1", "steel"),
    ev.Melted("F1", "steel", 90.5),
    ev.Produced("F1", "valve", 3),
    ev.Scrapped("F1", "valve", 3),
    ev.Shipped("A", "1", "valve", 1 / 3),
    ev.StockCounted("valve", 0),
    ev.ResourceDown("F1", NOW),
    ev.ResourceUp("F1"),
    ev.HeatLost("F1", "steel", "off_spec"),
    ev.DowntimePlanned("F1", NOW, NOW),
    ev.Pinned((Run("F1", 1, 1, "steel", "valve", 3, NOW, NOW),)),
    ev.Unpinned(()),
    ev.CarriedOver((ev.Unfinished("lot", "L1", "cola", 2.5),)),
    ev.TimeSpent("F1", 1, 2, 3),
    ev.PeriodClosed(1),
    ev.OrderStated(LINE, ev.Balance(2.5, 1, shipped=True)),
    ev.Rejected("valve", 1),
    ev.AllCounted(),
    ev.NotMade("F1", "valve", 2),
    ev.StockCounted("valve", 3, batches=((NOW.date(), 1), (None, 2))),
    ev.Expired("valve", 1, ((0, 1),)),
    ev.ForecastGiven((Forecast("valve", NOW.date(), NOW.date(), 5),), NOW.date()),
    ev.Reversed((9,), (ev.Reversed((6,), (ev.Produced("F1", "valve", 3),), 1),), 1),
    ev.StockCorrected("valve", ((0, 2), (1, 3)), 3),
    ev.LineCorrected(LINE, 1, -1),
    ev.ResourceCorrected("F1", "steel", False, ev.ResourceDown("F1"), ()),
    ev.Renamed({"valve": "válvula"}, {}),
]


def record(daemon, *events):
    with daemon.journal.writing() as records:
        daemon.journal.happen(records, events)


@each_database
def test_every_kind_of_event_comes_back_as_it_was_stored(database):
    assert {type(event) for event in EVENTS} == set(get_args(ev.Event))
    with closing(Store(database)) as store, store.writing() as records:
        records.append([Entry(event, NOW) for event in EVENTS], 0, 1)
    with closing(Store(database)) as store, store.reading() as records:
        assert records.events(0) == list(enumerate(EVENTS, 1))


@each_database
def test_the_migrations_build_the_tables_that_the_code_expects(database):
    with closing(Store(database)) as store, store.database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []


def test_a_database_of_the_first_schema_opens_whole(start, database):
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript((Path(__file__).parent / "schema_0001.sql").read_text())
        (body,) = connection.execute("SELECT body FROM plan WHERE id = 2").fetchone()
    daemon = start(foundry(order("A", "flange", 34, 1), order("B", "valve", 3, 1)))
    assert json.loads(body).items() <= daemon.get("/plans/latest").items()
    assert [plan["trigger"] for plan in daemon.get("/plans")["items"]] == ["period", "start"]
    assert daemon.get("/periods")["items"][0]["produced"] == 17
    assert daemon.post("/events", made("r1", 14))["seen_before"] == 1
    assert (
        daemon.post("/orders", {"order": "B", "item": "valve", "quantity": 3, "due_period": 1})[
            "added"
        ]
        == 0
    )
    plan = daemon.tick(days=1)
    assert (plan["id"], units(plan)) == (3, 20)


@each_database
def test_a_database_of_the_second_schema_opens_whole(start, database, tmp_path):
    """The released database's rows, in tables that the first two migrations made."""
    released = shutil.copytree(RELEASED, tmp_path / "released")
    old, tables = Database(released / "rollplan.db"), SQLModel.metadata.tables
    copy = Database(database)
    with old.transaction() as source, copy.transaction(writing=True) as target:
        migrate(target, copy.name, "0002")
        names = set(inspect(target).get_table_names()) & set(tables)
        rows = {name: source.execute(tables[name].select()).all() for name in names}
        for name in names:
            target.execute(tables[name].insert(), [row._asdict() for row in rows[name]])
    for each in old, copy:
        each.engine.dispose()
    with closing(Store(database)) as store, store.database.transaction() as connection:
        assert {name: connection.execute(tables[name].select()).all() for name in names} == rows
    daemon = start(load_plant(released / "plant"), inbox=tmp_path / "inbox")
    (tmp_path / "inbox/stock.csv").write_text("item,quantity\nvalve,77\n")
    daemon.settle()
    assert (len(names), daemon.state.stock_of("valve").units()) == (6, 77)


def test_a_start_reads_only_what_came_after_the_snapshot(start, database, monkeypatch):
    monkeypatch.setattr("rollplan.daemon.storage.journal.SNAPSHOT_EVERY", 10)
    plant = foundry(order("A", "valve", 5, 1), order("B", "valve", 5, 1))
    results = []
    for path in database, database.with_name("unbroken.db"):
        daemon = start(plant, database=path)
        record(daemon, *[ev.Produced("F1", "valve", 1)] * 20, ev.Shipped("A", "1", "valve", 5))
        record(daemon, ev.ResourceDown("F1", NOW))
        if path == database:
            with closing(sqlite3.connect(path)) as connection, connection:
                connection.execute("UPDATE event SET body = 'unread' WHERE id < 20")
            daemon = start(plant)
        record(daemon, ev.PeriodClosed(1))
        results.append((daemon.state, daemon.get("/periods")))
    assert results[0] == results[1]
    assert results[0][1]["items"][0]["lines_on_time"] == 1


def test_a_live_database_is_backed_up_and_pruned(start, database, cli, tmp_path):
    plant, copy = foundry(order("A", "flange", 34, 1)), tmp_path / "copy.db"
    daemon = start(plant)
    for _ in range(4):
        daemon.post("/events", made("r1", 14))
        latest = daemon.replan()
    assert [cli("backup", tmp_path, copy, "--db", database)[0] for _ in range(2)] == [0, 2]
    assert cli("prune", tmp_path, "--keep", 1, "--db", database)[1] == "Deleted 3 plans.\n"
    assert (daemon.get("/plans")["total"], daemon.replan()["id"]) == (1, 5)
    restored = start(plant, database=copy)
    assert (restored.get("/plans/latest"), restored.get("/stock")["total"]) == (latest, 1)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (
            (
                "CREATE TABLE alembic_version (version_num); "
                "INSERT INTO alembic_version VALUES ('9999')"
            ),
            "newer rollplan",
        ),
        ("CREATE TABLE customers (name)", "not rollplan's"),
    ],
)
def test_a_strange_database_is_refused_untouched(tmp_path, script, words):
    path = tmp_path / "a.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        Store(path)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (tmp_path / "orders.csv").write_text("order,item\n" * 100)
    with pytest.raises(InputError, match="cannot be opened as a database"):
        Store(tmp_path / "orders.csv")


def test_a_database_is_named_by_a_path_or_a_url_whose_password_is_never_told():
    assert database_url("sqlite:///a.db") == database_url("a.db")
    with pytest.raises(InputError, match="sqlite:///") as refused:
        database_url("mysql://user:secret@localhost/plant")
    named = Database("postgres://user:secret@localhost/plant?password=secret").name
    assert "secret" not in f"{refused.value}{named}"


def test_history_keeps_to_its_calendar_its_source_and_its_items(start):
    plant = foundry(order("A", "valve", 1, 1))
    record(start(plant), ev.Produced("F1", "valve", 1))
    with pytest.raises(InputError, match='period "24h", not "168h"'):
        start(replace(plant, calendar=replace(plant.calendar, length=WEEK)))
    with pytest.raises(InputError, match='source "plant", not "simulator"'):
        start(plant, simulated=SimulationOptions(World(Scenario.load("calm", plant), 0)))
    with pytest.raises(InputError, match="has the item valve"):
        start(replace(plant, orders=(), items={"grate": plant.items["grate"]}))


def test_a_restart_applies_what_was_edited_in_the_order_book_and_nothing_else(start):
    done, grown, swapped, moved = (order(name, "valve", 5, 1) for name in "ABCD")
    events = [
        ev.Shipped(*done.key, 5),
        ev.Shipped(*grown.key, 2),
        ev.OrderChanged(replace(moved, due=9)),
    ]
    record(start(foundry(done, grown, swapped, moved)), *events)
    edited = foundry(done, replace(grown, quantity=50), replace(swapped, item="grate"), moved)
    lines = start(edited).journal.state.orders.values()
    assert [(line.order, line.item, line.open, line.due) for line in lines] == [
        ("B", "valve", 48, 1),
        ("D", "valve", 5, 9),
        ("C", "grate", 5, 1),
    ]


def test_open_orders_keep_their_dates_when_a_holiday_is_added(start):
    def with_holiday(day):
        return foundry(
            calendar=replace(foundry().calendar, closed_dates=frozenset({date(2027, 1, day)}))
        )

    events = ev.OrderPlaced(order("A", "valve", 1, 5, release=4)), ev.PeriodClosed(1)
    record(start(foundry()), *events)
    (line,) = start(with_holiday(6)).journal.state.orders.values()
    assert (line.release, line.due) == (3, 4)
    (line,) = start(with_holiday(4)).journal.state.orders.values()  # That day has been worked.
    assert (line.release, line.due) == (4, 5)
