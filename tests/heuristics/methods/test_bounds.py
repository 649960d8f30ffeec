"""Each kind's own bound, without the full model's help, against the optimum that `mip` proves."""

import math
from dataclasses import replace

import pytest
from build import bottler, named, optimum, order, planned, stored
from random_plants import KINDS, random_plant
from shop_floor_plants import shop_floor_plant
from small_plants import discrete_plant

import rollplan
from rollplan.heuristics.methods import auto
from rollplan.heuristics.methods.edd import edd
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.plant import Line
from rollplan.models.problem import Problem


def proven(plant, effort=20):
    search = Search(Problem.of(plant), Budget(effort=effort))
    quota = Quota(search.clock, search.clock.limit)
    auto.prepare(auto.search_name(plant), lambda: None)
    edd(search, quota)
    auto.prove(search, quota)
    return search


@pytest.mark.parametrize("draw", [random_plant, shop_floor_plant])
@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_above_the_optimum(kind, draw):
    close = 0
    for plant in (draw(kind, seed, size=0) for seed in range(200, 230)):
        if best := optimum(plant).cost:
            bound = proven(plant, 5).bound
            assert bound <= best.total + 1e-4, plant.name
            close += bound > best.total - 0.1 * abs(best.total) - 1e-4
    assert close >= 8


def test_the_papers_size_of_bottler_is_proved_within_five_percent(example):
    plan = rollplan.plan(rollplan.load_plant(example("bottling")), effort=300)
    assert plan.gap < 0.05


def test_a_minimum_lot_counts_in_the_bound():
    # The changeover costs 30. Of the 50 units that must follow it, 40 stay for 3 days at 0.1.
    plant = bottler(order("A", "lemon", 10, 1), periods=3)
    items = {name: replace(x, holding_cost=0.1, late_cost=50) for name, x in plant.items.items()}
    rates = {key: replace(rate, min_lot=50) for key, rate in plant.rates.items()}
    plant = replace(plant, items=items, rates=rates, batches={})
    assert optimum(plant).cost.total == pytest.approx(42)
    assert proven(plant).bound == pytest.approx(42, rel=0.01)


def test_storage_counts_in_the_bound():
    plant = bottler(order("A", "cola", 5000, 3), periods=3)
    free, cramped = (optimum(replace(plant, storage=n)).cost.total for n in (None, 10))
    assert free < 0.99 * cramped < proven(replace(plant, storage=10)).bound <= cramped


def test_an_order_that_cannot_ship_whole_saves_nothing_in_the_bound():
    lines = (
        order("A", "cola", 10, 1, whole=True),
        order("A", "lemon", 10**5, 1, line="2", whole=True),
    )
    plant = bottler(*lines)
    plant = replace(plant, items=named(*(replace(x, holding_cost=0) for x in plant.items.values())))
    assert proven(plant).bound > 0.98 * optimum(plant).cost.total


def test_branching_closes_what_mixed_alloys_leave_open():
    # Without branching, the bound stays 4.8% below this optimum.
    assert 0.99 * 47639.746 < proven(stored("shifts-10x6-b10"), 100).bound <= 47639.747


def test_discrete_lots_get_the_optimum_and_its_proof():
    closed = 0
    for plant in (discrete_plant(seed, 6) for seed in range(25)):
        search, best = proven(plant), optimum(plant).cost
        assert search.bound <= (best.total if best else math.inf) + 1e-4, plant.name
        if best and not plant.allow_late:
            assert search.closed and search.cost == pytest.approx(best.total), plant.name
            closed += 1
    assert closed >= 12


def test_sixty_periods_of_discrete_lots_are_proved_optimal():
    plant = discrete_plant(1, 60, items=6)
    lines = named(Line("L", lots=(1,)))
    assert planned(replace(plant, allow_late=False, lines=lines), effort=150).status == "optimal"
