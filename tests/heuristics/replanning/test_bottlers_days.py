"""What a replan carries from one day of a bottling plant to the next."""

from dataclasses import replace
from datetime import UTC, timedelta

import pytest
from build import MONDAY, bottler, named, order

from rollplan import Run, State, replan
from rollplan.heuristics.bottling.batches import trim
from rollplan.heuristics.replanning.fixed_work import FixedWork, merge
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.heuristics.search.budget import effort_at_size
from rollplan.models import events as ev
from rollplan.models.plan import Plan
from rollplan.models.plant import Batch, Line, Rate, Tank
from rollplan.models.problem import Problem

EDD = {"method": "edd"}
TUESDAY = MONDAY.replace(tzinfo=UTC) + timedelta(days=1)


@pytest.mark.parametrize(("stopped", "kept"), [(False, 80), (True, 70)])
def test_a_pin_that_the_other_runs_leave_no_room_for_is_named(stopped, kept):
    """It fills Wednesday, so the hour's changeover after Monday's cola has to be on Tuesday."""
    orders = order("A", "cola", 30, 1), order("B", "lemon", 80, 3)
    plant = bottler(*orders, lines=named(Line("L1", "lemon", (3,))))
    stop = [ev.DowntimePlanned("L1", TUESDAY, TUESDAY + timedelta(days=1))] * stopped
    pin = Run("L1", 3, 1, "clear", "lemon", 80, hold="pinned")
    previous = Plan("feasible", "edd", (pin,), periods=range(1, 4))
    plan = replan(plant, State.opening(plant).after(stop), previous, EDD)
    assert sum(run.quantity for run in plan.runs if run.hold == "pinned") == kept
    note = "Of the 80 lemon pinned on L1 in period 3, this plan has room for 70."
    assert plan.notes == (note,) * stopped


def test_a_pin_is_not_cut_for_a_changeover_that_the_day_before_can_do():
    plant = bottler(order("B", "lemon", 80, 3))
    pin = Run("L1", 3, 1, "clear", "lemon", 80, hold="pinned")
    previous = Plan("feasible", "edd", (pin,), periods=range(1, 4))
    plan = replan(plant, State.opening(plant), previous, EDD)
    assert [(x.period, x.item, x.quantity) for x in plan.runs] == [
        (2, "lemon", 0),
        (3, "lemon", 80),
    ]
    assert plan.notes == ()


def test_a_lot_that_gives_way_to_a_pin_leaves_no_gap_in_the_numbers():
    pin = Run("L1", 2, 1, "clear", "lemon", 70, hold="pinned")
    problem = Problem.of(bottler(order("A", "cola", 30, 2), order("B", "lemon", 70, 2)))
    runs = merge(problem, FixedWork(1, pinned=(pin,)), [Run("L1", 2, 1, "dark", "cola", 30)])
    assert runs == [pin]


def test_a_pin_that_waits_for_its_tank_cuts_the_lot_in_it_and_not_its_own_line():
    """L2 has T2 until 07:00, and the pin needs it for the day's last two hours."""
    plant = bottler(
        lines=named(Line("L1", "cola"), Line("L2", "cola")),
        rates={("cola", "L1"): Rate(10), ("cola", "L2"): Rate(10)},
        tanks=(Tank("T1", Batch(0, 200)), Tank("T2", Batch(0, 200))),
        batches={},
    )
    runs = [
        Run("L1", 1, 1, "dark", "cola", 30, tank="T1"),
        Run("L1", 1, 2, "dark", "cola", 20, tank="T2", hold="pinned"),
        Run("L2", 1, 1, "dark", "cola", 70, tank="T2"),
    ]
    assert [run.quantity for run in trim(Problem.of(plant), runs)] == [30, 20, 60]


@pytest.mark.parametrize("seconds", [0, 0.2, 60])
def test_syrup_prepared_the_evening_before_is_there_in_the_morning(seconds):
    plant = bottler(
        order("A", "cola", 40, 2, release=2),
        tanks=(Tank("T1", Batch(20, 100), minutes=120),),
        batches={},
    )
    state, events = State.opening(plant), [ev.PeriodClosed(1)]
    first = replan(plant, state, None, EDD)
    assert [(run.start, run.tank_start < TUESDAY) for run in first.runs] == [(TUESDAY, True)]
    now, left = TUESDAY + timedelta(seconds=seconds), remaining_plan(plant, first, events)
    plan = replan(plant, state.after(events), left, EDD, now=now)
    assert [run.start for run in plan.runs] == [TUESDAY]


@pytest.mark.parametrize(("periods", "effort"), [(3, 5), (60, 20), (600, 50)])
def test_a_long_forecast_gets_the_effort_that_its_search_needs_to_begin(periods, effort):
    problem = Problem.of(bottler(), periods=periods)
    daily = dict.fromkeys(problem.periods, 5.0)
    problem = replace(problem, expected={"cola": daily, "lemon": daily})
    assert (effort_at_size(5, problem), effort_at_size(100, problem)) == (effort, 100)
