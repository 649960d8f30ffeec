import json
from datetime import UTC, datetime, timedelta
from queue import Queue

from build import foundry, order
from random_plants import random_plant
from structlog.testing import capture_logs

from rollplan import simulate
from rollplan.daemon.schedule import Schedule
from rollplan.heuristics.policy import Policy
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

PATIENCE = 60  # Seconds after which a test that waits for a thread has hung.


def test_the_present_period_is_planned_and_missed_ones_are_caught_up_at_once(start):
    planner = start(foundry(order("A", "valve", 3, 2)))
    planner.keep_up(datetime(2026, 12, 1, tzinfo=UTC), "start")
    assert planner.journal.store.plan().period == 1
    with capture_logs() as logs:
        planner.keep_up(datetime(2027, 1, 7, 3, tzinfo=UTC), "period")
    assert [entry["event"] for entry in logs] == ["period_closed"] * 3 + ["replanned"]
    assert (logs[-1]["plan"], logs[-1]["period"], logs[-1]["backlog"]) == (2, 4, 3)
    (run,) = json.loads(planner.journal.store.plan().body)["runs"]
    assert (run["period"], run["start"]) == (4, "2027-01-07T03:00:00+00:00")


def test_the_scheduler_fires_at_the_periods_end_and_survives_a_failed_replan(start, monkeypatch):
    planner, calls = start(foundry()), Queue()
    times = iter([datetime(2027, 1, 4, 23, 59, 59, 990_000, tzinfo=UTC)] * 4)
    later = datetime(2027, 1, 5, tzinfo=UTC)
    replan = planner.replan

    def flaky(trigger, now):
        nonlocal later
        calls.put((trigger, planner.journal.state.period))
        if trigger == "period" and later.minute == 0:
            later += timedelta(minutes=1)
            raise RuntimeError("the solver fell over")
        return replan(trigger, now)

    monkeypatch.setattr(planner, "replan", flaky)
    monkeypatch.setattr("rollplan.daemon.schedule._RETRY", timedelta(0))
    schedule = Schedule(planner, lambda: next(times, later))
    with capture_logs() as logs:
        schedule.follow_the_clock()
        fired = [calls.get(timeout=PATIENCE) for _ in range(3)]
        schedule.stop()
    assert fired == [("start", 1), ("period", 2), ("period", 2)]
    assert "replan_failed" in [entry["event"] for entry in logs]


def test_a_simulated_daemon_is_the_closed_loop_also_across_a_restart(start):
    plant, policy = random_plant("bottling", 3, 2), Policy(effort=3)
    scenario = Scenario.load("unreliable", plant)
    outcomes = []
    for last in 3, 7:
        schedule = Schedule(start(plant, source="simulator", policy=policy))
        schedule.simulate(World(scenario, 0), 0, last, lambda cycle: outcomes.append(cycle.outcome))
        assert schedule.finished.wait(5 * PATIENCE)
        schedule.stop()
        assert schedule.failure is None
    expected = simulate(plant, 8, scenario=scenario, policy=policy).periods[:7]
    assert [(o.period, o.cost, o.backlog) for o in outcomes] == [
        (e.period, e.cost, e.backlog) for e in expected
    ]
