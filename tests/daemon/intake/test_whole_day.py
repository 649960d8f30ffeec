"""A day's totals, as the page sends them. The plan casts 3 valves for A on Monday."""

import re
from datetime import datetime, timedelta

import pytest
from build import MONDAY, bottler, foundry, order
from daemons import books, made, work

from rollplan.models.working_time.calendar import Calendar

PLANT = foundry(order("A", "valve", 3, 1, whole=False), order("B", "grate", 2, 3))
PAGE = "http://127.0.0.1:8750/page"


@pytest.fixture
def daemon(start):
    started = start(PLANT)
    started.tick()
    started.clock.advance(hours=9)
    return started


def send(daemon, good, shipped, scrap=0, seen=(0, 0), period=1, status=200):
    rows = [
        {"resource": "F1", "item": "valve", "quantity": good, "scrap": scrap, "seen": seen[0]},
        {"order": "A", "line": "1", "item": "valve", "quantity": shipped, "seen": seen[1]},
    ]
    daemon.clock.advance(seconds=1)
    answer = daemon.client.post(f"{PAGE}/day", json=rows, params={"period": period})
    assert answer.status_code == status, answer.text
    return answer.text


def shown(daemon, period):
    page = daemon.client.get(f"{PAGE}/day", params={"period": period}).text
    return re.findall(r'<input name="(?:quantity|scrap)"[^>]* value="([\d.]+)"', page)


def test_totals_count_once_beside_what_was_reported_during_the_day(daemon):
    daemon.post("/events", made("tablet", 1, "valve"))
    assert shown(daemon, 1) == ["3", "3"]
    assert "2 reports are booked" in send(daemon, 2, 2, scrap=1)
    assert "already" in send(daemon, 2, 2, scrap=1)
    assert books(daemon) == ({"A": 1, "B": 2}, {})
    daemon.replan()
    assert shown(daemon, 1) == ["2", "1", "2"]  # Not the plan's any more.


def test_a_lower_total_corrects_the_books_unless_the_table_was_stale(daemon):
    send(daemon, 30, 3)
    assert "Start again" in send(daemon, 4, 3, status=422)
    send(daemon, 4, 3, seen=(30, 3))
    assert books(daemon) == ({"B": 2}, {"valve": 1})
    send(daemon, 4, 1, seen=(4, 3))
    assert books(daemon) == ({"A": 2, "B": 2}, {"valve": 3})


def test_a_bad_row_books_nothing(daemon):
    assert "there are only 2" in send(daemon, 2, 3, status=422)
    assert "whole number" in send(daemon, 2.5, 2, status=422)
    assert "still open" in send(daemon, 9, 9, status=422)
    assert "has not begun" in send(daemon, 3, 3, period=2, status=422)
    assert books(daemon) == ({"A": 3, "B": 2}, {})
    assert shown(daemon, 1) == ["3", "3"]


def test_yesterday_is_reported_this_morning_and_leaves_this_morning_s_count(daemon):
    assert (2, "valve", 3, None) in work(daemon.tick(hours=15))
    assert "Nothing has been reported for Mon 04 Jan" in daemon.client.get(f"{PAGE}/day").text
    assert shown(daemon, 1) == ["3", "3"]
    daemon.post("/events", {"id": "c", "type": "stock_counted", "item": "valve", "quantity": 1})
    send(daemon, 4, 3)
    assert "already" in send(daemon, 4, 3)
    assert books(daemon) == ({"B": 2}, {"valve": 1})
    assert [item for _, item, *_ in work(daemon.tick())] == ["grate"]
    assert (shown(daemon, 1), shown(daemon, 2)) == (["4", "3"], [])


def test_a_week_s_table_suggests_only_what_is_planned_until_tonight(start):
    week = Calendar(MONDAY, timedelta(7), stated_hours=(14,))  # Two hours a day fill 20.
    daemon = start(bottler(order("A", "cola", 50, 1), calendar=week))
    daemon.tick()
    assert shown(daemon, 1) == ["20", "0"]
    row = {"resource": "L1", "item": "cola", "quantity": 15}
    daemon.client.post(f"{PAGE}/day", json=[row], params={"period": 1})
    assert shown(daemon, 1) == ["15", "0"]
    daemon.clock.advance(days=1)
    assert shown(daemon, 1) == ["35", "0"]


def test_all_of_a_day_is_taken_back(daemon):
    send(daemon, 2, 2, scrap=1)
    send(daemon, 0, 0, seen=(3, 2))
    assert books(daemon) == ({"A": 3, "B": 2}, {})


def test_a_line_s_date_and_quantity_change_and_nothing_else(start):
    line = order("A", "valve", 3, 1, customer="Acme", late_cost=7.0, release=1, shipped=1.0)
    daemon, key = start(foundry(line)), {"order": "A", "line": "1", "item": "valve"}
    for quantity, status in (1, 422), (5, 200):
        body = key | {"quantity": quantity, "due": "2027-01-06"}
        assert daemon.client.post(f"{PAGE}/change", json=body).status_code == status
    (found,) = daemon.state.orders.values()
    assert found == order("A", "valve", 5, 3, customer="Acme", late_cost=7, release=1, shipped=1)


def test_what_a_short_day_lacks_is_planned_again_that_evening(daemon):
    send(daemon, 0, 0)
    plan = daemon.settle()
    assert (plan["trigger"], work(plan)[0]) == ("reports", (2, "valve", 3, None))
    assert shown(daemon, 1) == ["0"]
    send(daemon, 3, 3)
    assert [item for _, item, *_ in work(daemon.replan())] == ["grate"]


def test_a_table_in_the_morning_leaves_work_that_is_still_running(start):
    daemon = start(PLANT)
    daemon.tick()
    daemon.clock.advance(hours=1)
    send(daemon, 0, 0)
    assert daemon.settle()["id"] == 1
    assert daemon.journal.current().plan.runs[0].quantity == 3


def test_a_line_that_is_behind_has_only_its_lag_planned_again(start):
    daemon = start(bottler(order("A", "cola", 50, 2)))
    (first,) = daemon.tick(days=1)["runs"]
    daemon.clock.now = datetime.fromisoformat(first["start"]) + timedelta(hours=2)
    row = {"resource": "L1", "item": "cola", "quantity": 10}  # Of 20 by now.
    daemon.client.post(f"{PAGE}/day", json=[row], params={"period": 2})
    assert work(daemon.settle()) == [(2, "cola", 30, "under_way"), (2, "cola", 10, None)]


def test_rows_are_in_the_order_of_the_printed_sheet(start):
    daemon = start(foundry(order("A", "valve", 2, 1), order("B", "flange", 1, 1)))
    daemon.tick()
    assert shown(daemon, 1)[:2] == ["1", "2"]


@pytest.mark.parametrize("by_table", [True, False])
def test_today_warns_of_an_unreported_yesterday_where_tables_are_sent(daemon, by_table):
    if by_table:
        send(daemon, 1, 1)
    daemon.tick(hours=15)
    assert "Nothing has been reported" not in daemon.client.get(f"{PAGE}/now").text
    daemon.tick(days=1)
    assert ("#day?period=2" in daemon.client.get(f"{PAGE}/now").text) == by_table
