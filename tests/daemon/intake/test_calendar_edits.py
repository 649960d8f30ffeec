"""A running plant takes new working hours. Orders, pins and history keep their dates."""

from dataclasses import replace
from datetime import date

from build import MONDAY, foundry, order
from daemons import made, units

from rollplan.daemon.intake.edits.calendar_edits import from_its_start
from rollplan.models.orders import PastOrder
from rollplan.models.plant import Limit
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY
from rollplan.models.working_time.working_hours import Stretch, WorkingHours


def working(*days):
    rows = tuple(Stretch(day, 0, 8 * 60) for day in (*range(5), *days))
    return foundry(calendar=Calendar(MONDAY, working_hours=WorkingHours(rows, ("F1",))), periods=8)


def dates(daemon):
    due_date = daemon.journal.plant.calendar.due_date
    return {line.order: due_date(line.due).day for line in daemon.state.orders.values()}


def post(daemon, **days):
    for name, day in days.items():
        daemon.post(
            "/orders", {"order": name, "item": "valve", "quantity": 3, "due": f"2027-01-{day:02}"}
        )


def test_an_added_saturday_serves_the_orders_due_on_it(start):
    daemon = start(working())
    post(daemon, A=8, B=9, C=11)
    daemon.tick()
    daemon.client.post("/pins", json={"resource": "F1", "period": 6, "slot": 1})
    assert dates(daemon) == {"A": 8, "B": 8, "C": 11}
    daemon = start(working(date(2027, 1, 9)))
    assert dates(daemon) == {"A": 8, "B": 9, "C": 11}
    runs = [(run["start"][8:10], run.get("hold")) for run in daemon.tick()["runs"]]
    assert runs == [("08", None), ("09", None), ("11", "pinned")]


def test_saturdays_from_now_on_leave_the_past_as_it_was(start):
    daemon = start(working())
    daemon.tick(days=8, hours=1)
    post(daemon, A=16, B=18)
    for _ in range(2):  # And after a restart.
        daemon = start(working(5))
        calendar = daemon.journal.plant.calendar
        assert [calendar.begins(period).day for period in (5, 6, 7, 11, 12)] == [8, 11, 12, 16, 18]
        assert (daemon.state.period, dates(daemon)) == (7, {"A": 16, "B": 18})


def test_a_closed_weekday_may_be_opened(start):
    def closing(*days):
        return foundry(
            calendar=Calendar(MONDAY, stated_hours=(8,), closed_weekdays=frozenset(days))
        )

    post(start(closing(5, 6)), A=9, B=11)
    assert dates(start(closing(6))) == {"A": 9, "B": 11}


def test_what_was_made_and_shipped_today_still_counts_against_the_moulds(start):
    limit = Limit("moulds", (6,), {"flange": 1})
    plant = replace(foundry(order("A", "flange", 50, 1)), limits=(limit,), periods=1)
    daemon = start(plant)
    shipped = {"id": 2, "type": "shipped", "order": "A", "item": "flange", "quantity": 4}
    daemon.post("/events", made(1, 4), shipped)
    assert units(start(plant).replan()) == 2


def test_the_history_keeps_its_dates_when_the_files_start_is_moved_on():
    files = foundry(calendar=Calendar(MONDAY + 2 * DAY), history=(PastOrder("valve", -1, 0, 5),))
    assert from_its_start(files, MONDAY).history == (PastOrder("valve", 1, 2, 5),)
