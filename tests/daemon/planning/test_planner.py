import time
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, order
from daemons import made, report, units, work
from random_plants import random_plant
from structlog.testing import capture_logs

from rollplan import simulate
from rollplan.daemon.service import SimulationOptions
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import HOUR
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

FROZEN = {"method": "edd", "frozen": 1}
DAILY = foundry(*(order(name, "valve", 6, day) for day, name in enumerate("ABCDEF", 1)))


def rush(name, item="grate", quantity=2):
    return {"order": name, "item": item, "quantity": quantity, "due_period": 1, "late_cost": 99}


def test_it_replans_at_the_boundary_and_not_before(start):
    daemon = start(DAILY, at=datetime(2026, 12, 1, tzinfo=UTC))
    assert (daemon.tick()["first_period"], daemon.tick(days=35, seconds=-1)["id"]) == (1, 1)
    assert daemon.get("/status")["next_replan"] == "2027-01-05T00:00:00+00:00"
    with capture_logs() as logs:
        plan = daemon.tick(seconds=1)
    assert (plan["id"], plan["first_period"], plan["trigger"]) == (2, 2, "period")
    assert [(entry["event"], entry["plan"]) for entry in logs] == [
        ("period_closed", 1),
        ("replanned", 2),
    ]
    daemon.tick(seconds=90)
    metrics = daemon.metrics()
    assert (metrics["plan_age_seconds"], metrics["backlog_units"], metrics["leader"]) == (90, 6, 1)


def test_events_that_come_together_make_one_replan_and_a_stream_cannot_put_it_off(start):
    daemon = start(DAILY)
    daemon.tick()
    daemon.post("/orders", rush("R1"))
    assert daemon.tick(seconds=1)["id"] == 1
    daemon.post("/events", report(1, "resource_down", resource="F1"))
    assert [daemon.tick(seconds=1.5)["id"] for _ in range(5)] == [1, 1, 2, 2, 2]
    assert daemon.get("/plans")["items"][0]["triggers"] == ["rush_order", "breakdown"]
    daemon.post("/events", made(2, 1))
    daemon.post("/orders", rush("far") | {"due_period": 40})
    assert daemon.settle()["id"] == 2
    for number in range(4):
        daemon.post("/orders", rush(f"S{number}"))
        assert daemon.tick(seconds=10)["id"] == 2 + (number == 3)


def test_unchanged_input_gives_an_unchanged_plan(start):
    plant, policy = random_plant("bottling", 3, 2), {"effort": 3}
    first = start(plant, policy=policy).tick()
    daemon = start(plant, policy=policy)
    assert daemon.tick(hours=1) == first
    again = daemon.replan()
    assert (again["id"], again["trigger"], again["runs"]) == (2, "request", first["runs"])
    assert daemon.get("/plans/2/changes") == {"items": [], "share": 0}
    assert daemon.get("/plans/2/inputs") == daemon.get("/plans/1/inputs")


def test_a_version_keeps_its_inputs_and_what_it_changed(start):
    daemon = start(foundry())
    assert (daemon.tick()["runs"], daemon.tick()["cost"]["total"]) == ([], 0)  # An empty book.
    daemon.post("/orders", rush("R"))
    daemon.settle()
    change = {"period": 1, "resource": "F1", "item": "grate", "before": 0, "after": 2}
    assert daemon.get("/plans/2/changes") == {"items": [change], "share": 1}
    assert [line["order"] for line in daemon.get("/plans/2/inputs")["state"]["orders"]] == ["R"]


@pytest.mark.parametrize(("assume_done", "planned", "backlog"), [(False, 18, 18), (True, 18, 0)])
def test_three_missed_periods_make_one_replan(start, assume_done, planned, backlog):
    options = {"policy": FROZEN | {"frozen": 2}, "rules": {"assume_done": assume_done}}
    daemon = start(DAILY, **options)
    daemon.tick()
    daemon = start(DAILY, **options)
    plan = daemon.tick(days=3)
    assert (plan["id"], plan["first_period"], units(plan)) == (2, 4, planned)
    assert daemon.state.backlog() == backlog
    rows = daemon.get("/periods")["items"]
    assert [(row["planned"], row["produced"]) for row in rows] == [(6, 6 * assume_done)] * 3


def test_past_frozen_work_is_planned_once_for_what_was_not_reported(start):
    plant = foundry(order("A", "valve", 6, 1), order("B", "valve", 5, 2))
    daemon = start(plant, policy=FROZEN | {"frozen": 2})
    daemon.tick()
    daemon.post("/events", made(1, 4, "valve"))
    assert units(start(plant, policy=FROZEN | {"frozen": 2}).tick(days=3)) == 7


def test_what_was_reported_is_not_assumed_done_again(start):
    daemon = start(DAILY, rules={"assume_done": True})
    daemon.tick()
    daemon.post("/events", made(1, 2, "valve"))
    daemon.post("/orders", rush("R") | {"due_period": 3})
    daemon.tick(hours=5)
    daemon.settle()
    daemon.tick(days=1)
    (row,) = daemon.get("/periods")["items"]
    assert (row["produced"], row["shipped"], row["heats"], daemon.state.stock) == (6, 6, 2, {})


@pytest.mark.parametrize(
    ("begins", "length", "ends"),
    [
        ("2027-03-27 22:00", 8, ["03-28 04:00", "03-28 12:00"]),  # The night shift has 7 hours.
        ("2027-10-30 22:00", 8, ["10-31 05:00", "10-31 13:00"]),  # It has 9.
        ("2027-03-27 02:30", 24, ["03-28 01:00", "03-29 00:30"]),  # 02:30 does not come.
        ("2027-10-30 02:30", 24, ["10-31 00:30", "11-01 01:30"]),  # It comes twice.
    ],
)
def test_clock_changes_on_a_server_in_another_zone(start, monkeypatch, begins, length, ends):
    first = datetime.fromisoformat(begins)
    plant = foundry(calendar=Calendar(first, length * HOUR, timezone="Europe/Berlin"))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Pacific/Auckland")
        getattr(time, "tzset", int)()
        daemon = start(plant, at=first.replace(tzinfo=ZoneInfo("Europe/Berlin")).astimezone(UTC))
        while daemon.state.period < 3:
            daemon.service.planner.tick()
            daemon.clock.advance(minutes=30)
        plans = daemon.get("/plans")["items"][::-1]
    getattr(time, "tzset", int)()
    assert [plan["made_at"][5:16].replace("T", " ") for plan in plans[1:]] == ends


def test_a_holiday_is_no_period(start):
    calendar = Calendar(MONDAY, stated_hours=(8,), closed_dates=frozenset({date(2027, 1, 5)}))
    daemon = start(replace(DAILY, calendar=calendar))
    plans = [daemon.tick(days=bool(day)) for day in range(4)]
    assert [(plan["id"], plan["first_period"]) for plan in plans] == [
        (1, 1),
        (2, 2),
        (2, 2),
        (3, 3),
    ]
    assert plans[1]["runs"][0]["start"].startswith("2027-01-06")


def test_with_everything_frozen_a_rush_order_waits(start):
    daemon = start(DAILY, policy=FROZEN | {"frozen": 9})
    before = work(daemon.tick())
    daemon.post("/orders", rush("R"))
    assert work(daemon.settle()) == [(*run[:3], "frozen") for run in before]
    assert [(x["order"], x["kind"]) for x in daemon.get("/why")["late"]] == [("R", "frozen")]


def test_a_breakdown_moves_frozen_work_but_not_what_is_finished(start):
    daemon = start(foundry(order("A", "valve", 6, 1)), policy=FROZEN)
    daemon.tick()
    daemon.tick(hours=5)  # The first heat ended at 04:00, and the second is in the furnace.
    daemon.post("/events", report(1, "resource_down", resource="F1"))
    plan = daemon.settle()
    assert work(plan) == [(1, "valve", 3, "under_way"), (2, "valve", 3, None)]
    assert "1 frozen run on F1 could not stay" in plan["notes"][0]


def test_an_order_cancelled_while_it_is_made_finishes_its_heat_and_no_more(start):
    daemon = start(foundry(order("A", "valve", 12, 2)))
    daemon.tick()
    daemon.tick(hours=1)
    daemon.client.delete("/orders/A")
    plan = daemon.settle()
    assert (work(plan), plan["shipments"]) == ([(1, "valve", 3, "under_way")], [])


def test_a_pinned_run_stays_through_replans_and_a_restart(start):
    plant = foundry(order("A", "valve", 3, 2))
    daemon = start(plant)
    (run,) = daemon.tick()["runs"]
    place = {name: run[name] for name in ("resource", "period", "slot")}
    assert [daemon.client.post("/pins", json=place).json()["runs"] for _ in range(2)] == [1, 0]
    daemon.post("/orders", rush("R", quantity=12))
    daemon = start(plant)
    assert (run["period"], "valve", 3, "pinned") in work(daemon.tick())
    place["slot"] = next(x["slot"] for x in daemon.tick()["runs"] if x["item"] == "valve")
    daemon.client.post("/pins", json=place | {"pinned": False})
    assert {run[1] for run in work(daemon.tick())} == {"grate"}


@pytest.mark.parametrize(
    ("plant", "resource", "item"),
    [
        (foundry(setup_costs={"iron": 7}), "F1", "grate"),
        (moulding_shop(setup_costs={"ductile": 7}), "M1", "hub"),
        (bottler(), "L1", "lemon"),
    ],
)
def test_a_setup_survives_a_replan_and_a_restart(start, plant, resource, item):
    plant = replace(plant, orders=(order("A", item, 40 if plant.lines else 4, 2),))
    daemon = start(plant)
    assert daemon.tick()["cost"]["setup"] > 0
    daemon.post("/events", made(1, 1, item, resource))
    assert daemon.replan()["cost"]["setup"] == 0
    plan = start(plant).tick(days=1)
    assert (plan["first_period"], plan["cost"]["setup"], units(plan) > 0) == (2, 0, True)


SOLVER = """
import os, time, rollplan

class Moody:
    def replan(self, plant, state, previous, *, seed, now):
        mood = max(order for order, _, _ in state.orders)
        if mood == "1 crash":
            os._exit(9)
        if mood == "2 hang":
            time.sleep(600)
        if mood == "3 raise":
            raise ZeroDivisionError("oops")
        return rollplan.replan(plant, state, previous, "edd", now=now)
"""


def test_a_solve_that_crashes_hangs_or_fails_gives_a_fallback_and_says_so(start, tmp_path):
    (tmp_path / "moody.py").write_text(SOLVER)
    (tmp_path / "moody.toml").write_text('python = "moody.py:Moody"')
    daemon = start(foundry(), policy=tmp_path / "moody.toml", apart=True)
    rules, words = daemon.service.planner.rules, ["crashed", "gave no answer", "oops"]
    for count, mood in enumerate(["1 crash", "2 hang", "3 raise"], 1):
        daemon.service.planner.rules = replace(rules, solve_timeout=0.2 if count == 2 else None)
        daemon.post("/orders", rush(mood, quantity=1))
        with capture_logs() as logs:
            plan = daemon.replan()
        assert (words[count - 1] in plan["fallback"], plan["method"], units(plan)) == (
            True,
            "edd",
            count,
        )
        assert (logs[-1]["event"], logs[-1]["plan"]) == ("fallback", plan["id"])
        assert daemon.metrics()["fallbacks_total"] == count
    daemon.post("/orders", rush("4 well", quantity=1))
    assert (daemon.replan()["fallback"], daemon.metrics()["plan_is_fallback"]) == (None, 0)


def test_a_simulated_daemon_is_the_closed_loop_also_across_restarts(start):
    plant, outcomes = random_plant("shifts", 3, 2), []
    policy = {"like": "default", "effort": 2, "frozen": 1, "every": 2}
    scenario = Scenario.load("unreliable", plant)
    for last in 2, 3, 6:
        how = SimulationOptions(
            World(scenario, 0), 0, last, lambda plan, outcome: outcomes.append(outcome)
        )
        start(plant, policy=policy, simulated=how).tick()
    expected = simulate(plant, 7, scenario=scenario, policy=policy).periods[:6]
    assert [(x.cost, x.backlog, x.tally) for x in outcomes] == [
        (x.cost, x.backlog, x.tally) for x in expected
    ]


@pytest.mark.parametrize("kind", ["heats", "shifts", "bottling"])
def test_a_simulated_daemon_replans_within_periods_as_the_loop_does_and_restarts_there(start, kind):
    plant, steps = random_plant(kind, 3, 2), []
    policy = {"method": "edd", "on": ["breakdown", "rush_order", "scrap"]}
    rough = {"like": "unreliable", "breakdowns": {"mtbf_hours": 12, "mttr_hours": 2}}
    scenario = Scenario.load(rough | {"orders": {"rush_share": 0.3}}, plant)
    play(scenario, Policy.load(policy, kind), 3, 0, watch=steps.append)
    plans, within = sum(step.row.replans for step in steps), 0
    for pace in 1000, 1000, 1000, 0:  # At a slow pace, a tick plays only up to the next replan.
        how = SimulationOptions(World(scenario, 0), pace, 3)
        daemon = start(plant, policy=policy, simulated=how)
        within += daemon.service.now() is not None
        latest = daemon.tick()
    with daemon.journal.store.reading() as records:
        stored = [event for _, event in records.events(0)]
    played = [each.event for step in steps for each in step.timed_events]
    assert stored[-len(played) :] == played
    assert (latest["id"], plans > 5, within > 0) == (plans, True, True)


@pytest.mark.parametrize("hours", [-1, 1])
def test_setting_the_clock_neither_holds_a_replan_up_nor_hurries_it(start, hours):
    daemon = start(DAILY, at=datetime(2027, 1, 4, tzinfo=UTC) - timedelta(days=1))
    daemon.tick()
    daemon.post("/orders", rush("R"))
    daemon.tick()
    daemon.clock.set_by(hours=hours)
    assert [daemon.tick(seconds=1)["id"] for _ in range(2)] == [1, 2]
