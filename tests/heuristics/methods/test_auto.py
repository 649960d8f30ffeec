from dataclasses import replace
from random import Random
from threading import Event

import pytest
from build import bottler, foundry, named, optimum, order, planned, stored
from random_plants import KINDS, random_plant

import rollplan
from rollplan.heuristics.methods import auto
from rollplan.heuristics.methods.solve import solve
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.search.budget import Budget
from rollplan.models import events as ev
from rollplan.models.plant import Furnace, Item
from rollplan.models.problem import Problem


@pytest.fixture
def without_the_full_model(monkeypatch):
    """Treats a small plant as a large one, whose plans and bounds must come from the searches."""
    monkeypatch.setattr(auto, "_SMALL", -1)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("shifts-vianna-3", 4825),  # These three optima are the paper's.
        ("shifts-vianna-6", 8530),
        ("shifts-vianna-12", 15940),
        ("shifts-10x6-b10", 47639.746),
    ],
)
def test_known_optima_are_reached(name, cost):
    assert planned(stored(name), effort=30).cost.total == pytest.approx(cost, abs=1e-3)


def test_mip_proves_the_worked_example():
    plan = optimum(stored("shifts-vianna-3"))
    assert (plan.cost.total, plan.bound) == pytest.approx((4825, 4825))


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_lies_between_bound_and_plan_and_edd_is_no_better(kind, without_the_full_model):
    reached = bounded = 0
    for plant in (random_plant(kind, seed) for seed in range(15)):
        best, plan, by_hand = optimum(plant), planned(plant, effort=15), planned(plant, "edd")
        if best.cost is None:
            assert plan.cost is None, plant.name
            continue
        assert plan.status != "infeasible", plant.name
        if by_hand.cost:
            assert plan.cost.total <= by_hand.cost.total, plant.name
        if plan.bound is not None:
            assert plan.bound <= best.cost.total + 1e-4, plant.name
            bounded += 1
        reached += bool(plan.cost) and plan.cost.total <= best.cost.total + 1e-3
    assert min(reached, bounded) >= 9


@pytest.mark.parametrize("kind", KINDS)
def test_small_plants_with_every_feature_are_solved_exactly(kind):
    for plant in (random_plant(kind, seed) for seed in range(100, 106)):
        best, plan = optimum(plant), planned(plant, effort=100)
        assert plan.status == best.status, plant.name
        assert not plan.cost or plan.cost.total == pytest.approx(best.cost.total, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_an_effort_repeats_to_the_byte_and_beats_edd(example, kind):
    plant = rollplan.load_plant(example(kind))
    first, second = (rollplan.plan(plant, effort=60, seed=3, threads=n) for n in (1, 2))
    assert first.to_dict() == second.to_dict()
    assert first.bound <= first.cost.total < 0.95 * planned(plant, "edd").cost.total


@pytest.mark.parametrize("kind", KINDS)
def test_both_threads_stop_when_told_with_the_best_plan_so_far(example, kind):
    problem, stop, costs = Problem.of(rollplan.load_plant(example(kind))), Event(), []

    def stop_at_the_first_bound(share, cost, bound):
        costs.append(cost)
        if bound > -float("inf"):
            stop.set()

    plan = solve(problem, "auto", Budget(3600), progress=stop_at_the_first_bound, stop=stop)
    assert plan.cost.total <= costs[-1] < float("inf")


def test_triplets_that_fill_each_heat_exactly_are_found():
    random, weights = Random(0), []
    for _ in range(20):
        first = random.randint(380, 490)
        second = random.randint(250, (1000 - first) // 2)
        weights += first, second, 1000 - first - second
    items = named(*(Item(f"C{at}", ("steel",), kg, late_cost=1) for at, kg in enumerate(weights)))
    plant = foundry(
        *(order(name, name, 1, 1, whole=True) for name in items),
        items=items,
        furnaces=named(Furnace("F1", capacity=1000, heats=(30,), heat_cost=1)),
        periods=1,
        allow_late=False,
    )
    plan = planned(plant, effort=300)
    assert (plan.status, plan.cost.total) == ("optimal", 20)


@pytest.mark.parametrize("week", [1, 2])
def test_a_steel_book_is_cast_in_four_days(week):
    plant = stored(f"heats-steel-week{week}")
    orders = tuple(replace(line, due=4) for line in plant.orders)
    plan = planned(replace(plant, orders=orders, allow_late=False), effort=200)
    assert max(run.period for run in plan.runs) <= 4
    assert sum(run.quantity for run in plan.runs) == sum(line.quantity for line in orders)


@pytest.mark.parametrize("kind", KINDS)
def test_a_brief_replan_keeps_what_the_previous_plan_found(example, kind):
    plant = rollplan.load_plant(example(kind))
    previous = planned(plant, effort=100)
    state = rollplan.State.opening(plant).after([ev.OrderCancelled(plant.orders[-1].order)])
    cold, warm = (rollplan.replan(plant, state, p, Policy(effort=12)) for p in (None, previous))
    assert warm.cost.total <= min(1.005 * cold.cost.total, 1.01 * previous.cost.total)


def test_stock_is_not_spread_over_alike_lines_to_save_a_part_of_each_setup(without_the_full_model):
    # The stock covers Monday, and the changeover of 30 is needed for Tuesday.
    lines = order("A", "lemon", 20, 1), order("B", "lemon", 20, 2)
    plan = planned(bottler(*lines, stock={"lemon": 20}), effort=30)
    assert (plan.cost.total, plan.bound) == pytest.approx((30, 30))
