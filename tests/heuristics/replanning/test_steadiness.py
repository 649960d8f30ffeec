from dataclasses import replace

import pytest
from build import bottler, order, stored

from rollplan import State, check, replan
from rollplan.heuristics.replanning.checking import checked_plan
from rollplan.heuristics.replanning.steadiness import moved, steady_plan
from rollplan.heuristics.search.budget import Budget
from rollplan.models import events as ev
from rollplan.models.plan import Run
from rollplan.models.plant import Batch
from rollplan.models.problem import Problem

MIP = {"method": "mip", "effort": 1000}


def work(plan):
    return [(run.period, run.item, run.quantity) for run in plan.runs]


def after(plant, policy, *events):
    state = State.opening(plant)
    old = replan(plant, state, None, policy, bound=False)
    return old, replan(plant, state.after(events), old, policy, bound=False)


def test_a_cancelled_order_comes_out_of_its_lot_and_the_rest_stays_unless_moving_it_pays():
    """B is made with A, a day early, to fill the least batch. Without A it could wait."""
    orders = order("A", "cola", 6, 1), order("B", "cola", 12, 2), order("C", "lemon", 15, 3)
    plant = bottler(*orders, batches={"dark": Batch(24, 100)})
    plans = [after(plant, MIP | {"steadiness": x}, ev.OrderCancelled("A")) for x in (0.01, 5)]
    (old, eager), (_, steady) = plans
    assert work(old)[:1] == [(1, "cola", 18)]
    assert work(steady)[:1] == [(1, "cola", 12)]
    assert work(eager)[:1] == [(2, "cola", 12)]


def test_a_rush_order_is_worth_a_change():
    rush = ev.OrderPlaced(order("R", "lemon", 70, 1, late_cost=1000))
    _, plan = after(bottler(order("A", "cola", 50, 1)), MIP | {"steadiness": 1}, rush)
    assert work(plan) == [(1, "lemon", 70), (2, "cola", 50)]


@pytest.mark.parametrize(("today", "kept"), [(0, False), (60, False), (79, True)])
def test_a_steady_plan_leaves_no_hours_idle_while_orders_are_late(today, kept):
    """As after a repair. The second search finds nothing, and the first moves much else too."""
    orders = order("A", "cola", 160, 1), order("B", "lemon", 140, 1)
    problem = Problem.of(bottler(*orders, batches={}, changeovers={}))

    def plan(*lots):
        runs = [Run("L1", t, 1, None, *lot) for t, lot in enumerate(lots, 1) if lot[1]]
        return checked_plan(problem, "auto", runs)

    old = plan(("cola", today), ("cola", 80), ("lemon", 80))
    best = plan(("cola", 80), ("lemon", 80), ("cola", 80))
    found, _ = steady_plan(problem, lambda _, x: old if x.adjusting else best, Budget(), old, 0.2)
    assert work(found) == work(old if kept else best)


def test_by_default_one_small_change_moves_at_most_a_tenth_of_the_near_future():
    plant, policy = stored("heats-steel-week1"), {"like": "default", "effort": 20}
    gone = min(plant.orders, key=lambda line: (line.due < 2, line.due, line.quantity))
    old, new = after(plant, policy, ev.OrderCancelled(gone.order))
    assert (
        moved(old, new)
        <= 0.1
        < moved(*after(plant, policy | {"steadiness": 0}, ev.OrderCancelled(gone.order)))
    )
    rest = replace(plant, orders=tuple(x for x in plant.orders if x.order != gone.order))
    assert check(rest, new).cost == new.cost
