import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import get_args

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from build import foundry, order
from sqlmodel import SQLModel

from rollplan import InputError
from rollplan.daemon.database import database_path, open_database
from rollplan.daemon.store import Entry, Store
from rollplan.models import events as ev
from rollplan.models.calendar import WEEK
from rollplan.models.plan import Run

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
]


def test_every_kind_of_event_comes_back_as_it_was_stored(tmp_path):
    assert {type(event) for event in EVENTS} == set(get_args(ev.Event))
    with closing(Store(tmp_path / "a.db")) as store:
        store.append([Entry(event, NOW) for event in EVENTS], 1)
    with closing(Store(tmp_path / "a.db")) as store:
        assert store.events() == EVENTS


def test_the_migrations_build_the_tables_that_the_code_expects(tmp_path):
    engine, lock = open_database(tmp_path / "a.db")
    with lock, engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []
    engine.dispose()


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


def test_two_daemons_cannot_share_a_database(tmp_path):
    with closing(Store(tmp_path / "a.db")), pytest.raises(InputError, match="another daemon"):
        Store(tmp_path / "a.db")


def test_a_database_is_named_by_a_path_or_a_sqlite_url():
    assert database_path("sqlite:///a.db") == database_path("a.db")
    with pytest.raises(InputError, match="sqlite:///"):
        database_path("mysql://user:secret@localhost/plant")


def test_history_keeps_to_its_calendar_its_source_and_its_items(start):
    plant = foundry(order("A", "valve", 1, 1))
    start(plant)
    with pytest.raises(InputError, match='period "24h", not "168h"'):
        start(replace(plant, calendar=replace(plant.calendar, length=WEEK)))
    with pytest.raises(InputError, match='source "plant", not "simulator"'):
        start(plant, source="simulator")
    with pytest.raises(InputError, match="has the item valve"):
        start(replace(plant, orders=(), items={"grate": plant.items["grate"]}))


def test_a_restart_applies_what_was_edited_in_the_order_book_and_nothing_else(start):
    done, grown, swapped, moved = (order(name, "valve", 5, 1) for name in "ABCD")
    events = [
        ev.Shipped(*done.key, 5),
        ev.Shipped(*grown.key, 2),
        ev.OrderChanged(replace(moved, due=9)),
    ]
    start(foundry(done, grown, swapped, moved)).journal.record([Entry(e, NOW) for e in events])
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
    start(foundry()).journal.record([Entry(event, NOW) for event in events])
    (line,) = start(with_holiday(6)).journal.state.orders.values()
    assert (line.release, line.due) == (3, 4)
    with pytest.raises(InputError, match="closed dates have changed"):
        start(with_holiday(4))
