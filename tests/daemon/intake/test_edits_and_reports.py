"""What a real plant does to a daemon: edits, exports, and work that goes otherwise."""

import os
from dataclasses import replace
from datetime import date

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order
from daemons import START, made, report, units, work

from rollplan import InputError
from rollplan.models.orders import Unplanned
from rollplan.models.plant import Line, Rate
from rollplan.models.working_time.calendar import Calendar

ASSUMING = {"rules": {"assume_done": True}}


def holiday(day):
    return Calendar(MONDAY, stated_hours=(8,), closed_dates=frozenset({date(2027, 1, day)}))


def open_lines(daemon):
    return [(x.order, x.line, x.open, x.due) for x in daemon.state.orders.values()]


def test_edits_to_the_files_keep_what_came_through_the_api(start):
    a, b = order("A", "valve", 4, 9), order("B", "valve", 3, 9)
    daemon = start(foundry(a, b))
    daemon.client.delete("/orders/A")
    daemon.post("/orders", {"order": "B", "item": "valve", "quantity": 9, "due_period": 2})
    rows = (replace(line, due=8, customer="Zé") for line in (a, b))  # The same date as before.
    daemon = start(foundry(*rows, calendar=holiday(8)))
    assert (open_lines(daemon), daemon.get("/orders")["items"][0]["customer"]) == (
        [("B", "1", 9, 2)],
        "Zé",
    )


def test_a_mistyped_item_cancels_no_order(start):
    plant = foundry(order("A", "valve", 4, 1))
    start(plant)
    typo = {"orders": (), "items": {"grate": plant.items["grate"]}}
    with pytest.raises(InputError, match="valve on order A"):
        start(replace(plant, **typo, set_aside=(Unplanned("A", "1", "valve", 4, ""),)))


@pytest.mark.parametrize("units", [4, 8])
def test_an_export_may_drop_a_delivered_row(start, units):
    daemon = start(foundry(order("A", "valve", 5, 1), order("A", "valve", units, 3, line="2")))
    daemon.post("/events", report(1, "shipped", order="A", line="1", item="valve", quantity=5))
    daemon.post("/orders", {"order": "A", "item": "valve", "quantity": units, "due_period": 3})
    assert open_lines(daemon) == [("A", "2", units, 3)]
    for _ in range(2):
        assert open_lines(start(foundry(order("A", "valve", units, 3)))) == [("A", "2", units, 3)]


def test_a_new_order_may_not_reuse_a_delivered_name(start):
    daemon = start(foundry(order("A", "valve", 5, 1)))
    daemon.post("/events", report(1, "shipped", order="A", item="valve", quantity=5))
    again = {"order": "A", "item": "valve", "quantity": 6, "due_period": 2}
    assert "has been delivered" in daemon.client.post("/orders?new=true", json=[again]).text


def test_a_pin_keeps_its_date_and_a_past_holiday_stays(start):
    daemon = start(foundry(order("A", "valve", 3, 3)))
    daemon.tick()
    daemon.client.post("/pins", json={"resource": "F1", "period": 3, "slot": 1})
    daemon = start(foundry(order("A", "valve", 3, 2), calendar=holiday(5)))
    assert work(daemon.tick()) == [(2, "valve", 3, "pinned")]
    daemon.tick(days=2, hours=1)
    daemon = start(foundry(order("A", "valve", 3, 3)))  # The holiday is tidied away.
    assert (daemon.tick()["first_period"], open_lines(daemon)) == (2, [("A", "1", 3, 2)])


@pytest.mark.parametrize(
    "event",
    [report(1, "stock_counted"), report(1, "shipped", order="A")],
    ids=["count", "shipment"],
)
def test_an_assumed_day_is_not_added_to_a_count_or_a_shipment(start, event):
    daemon = start(foundry(order("A", "valve", 6, 1), order("B", "valve", 6, 3)), **ASSUMING)
    daemon.tick()
    daemon.tick(hours=7)
    daemon.post("/events", event | {"item": "valve", "quantity": 6})
    daemon.settle()
    assert (units(daemon.tick(hours=17)), daemon.state.stock, daemon.state.backlog()) == (6, {}, 0)


@pytest.mark.parametrize(
    ("event", "produced"),
    [
        (report(1, "resource_down"), [8, 0, 0]),
        (report(1, "downtime_planned", start="2027-01-04 05:00", end="2027-01-04"), [20, 12, 0]),
    ],
)
def test_a_stop_keeps_the_work_before_it_and_assumes_none_during_it(start, event, produced):
    daemon = start(
        moulding_shop(order("A", "drum", 32, 1), rates={("drum", "M1"): Rate(4)}), **ASSUMING
    )
    daemon.tick()
    daemon.tick(hours=2)
    daemon.post("/events", event | {"resource": "cupola"})
    daemon.replan()
    daemon.tick(days=3)
    assert [row["produced"] for row in daemon.get("/periods")["items"]] == produced


def test_work_done_on_another_line_is_todays(start):
    plant = bottler(
        order("A", "cola", 50, 1),
        order("B", "cola", 160, 2),
        lines=named(Line("L1", "cola"), Line("L2", "cola")),
        rates={("cola", "L1"): Rate(10), ("cola", "L2"): Rate(10)},
    )
    daemon = start(plant, **ASSUMING)
    (today,) = (run for run in daemon.tick()["runs"] if run["period"] == 1)
    daemon.post("/events", made(1, 50, "cola", {"L1": "L2", "L2": "L1"}[today["resource"]]))
    daemon.tick(days=1)
    assert daemon.get("/periods")["items"][0]["produced"] == 50


def test_frozen_work_that_was_under_way_and_not_reported_comes_next(start):
    daemon = start(foundry(order("A", "valve", 3, 1)), policy={"method": "edd", "frozen": 2})
    daemon.tick()
    daemon.tick(hours=5)
    daemon.post("/events", report(1, "stock_counted", item="grate", quantity=1))
    assert work(daemon.settle()) == [(1, "valve", 3, "under_way")]
    assert work(daemon.tick(hours=19)) == [(2, "valve", 3, "frozen")]


def test_a_furnace_that_is_down_puts_later_orders_at_risk_until_it_is_gone(start):
    plant = moulding_shop(order("A", "drum", 4, 3))
    daemon = start(plant)
    daemon.post("/events", report(1, "resource_down", resource="cupola"))
    daemon.tick()
    assert "needs cupola" in daemon.journal.current().board.reasons["A"]
    assert (
        start(
            replace(plant, furnaces=named(replace(plant.furnaces["cupola"], name="new", rate=(9,))))
        ).state.down
        == {}
    )


def test_the_inbox_keeps_the_order_of_files_and_their_ids_apart(start, tmp_path):
    daemon = start(foundry(order("A", "valve", 3, 1)), inbox=tmp_path / "in")
    files = {
        "鋳" * 83: "id,resource,item,quantity\n7,F1,valve,3",  # It waits, for want of a line end.
        "shipments": "id,order,item,quantity\n7,A,valve,3\n",
    }
    for at, (name, text) in enumerate(files.items()):
        (tmp_path / f"in/{name}.csv").write_text(text)
        os.utime(tmp_path / f"in/{name}.csv", (START.timestamp() + at,) * 2)
    daemon.settle()
    daemon.tick(seconds=30)
    assert (daemon.state.orders, daemon.state.stock) == ({}, {})
