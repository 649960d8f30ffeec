from dataclasses import replace
from itertools import product
from random import Random

import pytest
from build import foundry, named, order, planned, stored

from rollplan.heuristics.methods.papers.knapsack_day import Day
from rollplan.heuristics.methods.papers.surrogate import Repair, relax
from rollplan.heuristics.search.budget import Budget, Clock, Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.formulations.printed.daily_knapsack import Book
from rollplan.models.formulations.printed.mrpp import Pool
from rollplan.models.jobs import jobs_of, peg_stock
from rollplan.models.plan import by_slot
from rollplan.models.plant import Furnace, Item
from rollplan.models.problem import Problem


def steel(weights, *orders, furnace=None, **changes):
    items = named(*(Item(name, ("steel",), kg, late_cost=kg) for name, kg in weights.items()))
    furnaces = named(furnace or Furnace("F1", capacity=50, heats=(2,)))
    return foundry(*orders, items=items, furnaces=furnaces, **{"periods": 1} | changes)


def heats(runs):
    return [{run.item: run.quantity for run in heat} for heat in by_slot(runs).values()]


def first_day(plant, worth):
    problem = Problem.of(plant)
    needs = peg_stock(problem, jobs_of(problem))
    book = Book(1, {need: worth(plant.items[need.line.item]) for need in needs}, in_money=True)
    return Day(problem, book, Quota(Clock(Budget(effort=1)), 1e6))


@pytest.mark.parametrize(("week", "days"), [(1, 4), (2, 4)])
def test_knapsack_casts_a_steel_week_without_overloading_a_heat(week, days):
    plant = stored(f"heats-steel-week{week}")
    plan = planned(plant, "knapsack", 1000)
    for (furnace, _, _), heat in by_slot(plan.runs).items():
        weight = sum(run.quantity * plant.items[run.item].weight for run in heat)
        assert weight <= plant.furnaces[furnace].capacity + 1e-9
    assert sum(run.quantity for run in plan.runs) == sum(line.quantity for line in plant.orders)
    assert (max(run.period for run in plan.runs), plan.notes) == (days, ())


def test_the_bound_prunes_patterns():
    day = first_day(stored("heats-steel-week1"), lambda item: item.margin)
    assert day.best_loads()
    assert 0 < day.pruned < 15


@pytest.mark.parametrize("seed", range(20))
def test_the_dynamic_programme_agrees_with_enumeration(seed):
    random = Random(seed)
    weights = {name: random.randint(10, 250) / 10 for name in "abcd"}
    worths, counts = ({name: random.randint(1, 5) for name in weights} for _ in range(2))
    furnace = Furnace("F1", capacity=50, min_load=45, heats=(1,), ingot_cost=seed % 2 * 0.3 or None)
    plant = steel(weights, *(order(n, n, counts[n], 1) for n in weights), furnace=furnace)
    best = 0.0
    for picks in product(*(range(count + 1) for count in counts.values())):
        kg = round(sum(n * w for n, w in zip(picks, weights.values(), strict=True)), 6)
        if kg <= 50 and (kg >= 45 or furnace.ingot_cost):
            worth = sum(n * w for n, w in zip(picks, worths.values(), strict=True))
            best = max(best, worth - 0.3 * max(0, 45 - kg))
    loads = first_day(plant, lambda item: worths[item.name]).best_loads()
    assert sum(load.worth for load in loads) == pytest.approx(best, abs=1e-6)


def test_margin_weight_and_due_dates_each_pick_their_own_casting():
    orders = order("A", "dear", 1, 3), order("B", "heavy", 1, 3), order("C", "urgent", 1, 1)
    furnace = Furnace("F1", capacity=50, heats=(1,))
    plant = steel({"dear": 30, "heavy": 45, "urgent": 30}, *orders, furnace=furnace, periods=3)
    margins = {"dear": 90, "heavy": 50, "urgent": 40}
    plant = replace(plant, items={n: replace(i, margin=margins[n]) for n, i in plant.items.items()})

    def first(method, **settings):
        return heats(planned(plant, method, 100, settings=settings).runs)[0]

    assert first("knapsack") == first("knapsack-exact", objective="margin") == {"dear": 1}
    assert first("knapsack-weight") == first("knapsack-exact") == {"heavy": 1}
    assert first("knapsack", weighting="due") == {"urgent": 1}


def test_the_daily_model_packs_what_one_knapsack_after_another_leaves():
    # The fullest first heat takes the 12s and the 26. The 37s then cannot share the other.
    orders = order("A", "a", 2, 1), order("B", "b", 2, 1), order("C", "c", 1, 1)
    plant = steel({"a": 12, "b": 37, "c": 26}, *orders)
    greedy, exact = (planned(plant, m, 100) for m in ("knapsack-weight", "knapsack-exact"))
    assert (greedy.cost.total, exact.cost.total) == (37, 26)


@pytest.mark.parametrize("method", ["surrogate-lot", "surrogate-piece"])
def test_the_thesis_example_is_repaired_into_a_valid_plan(method):
    plant = steel({"big": 46, "small": 5}, order("A", "big", 2, 1), order("B", "small", 1, 1))
    plan = planned(plant, method, 100)
    assert heats(plan.runs) == [{"big": 1}, {"big": 1}]
    assert (plan.bound, plan.cost.total, plan.notes) == (0, 5, ())


def repair(weights, pools, by_lot):
    plant = steel(weights, periods=2)
    furnace = plant.furnaces["F1"]
    pools = [Pool("steel", t, [furnace] * n, pieces) for t, (n, pieces) in enumerate(pools, 1)]
    return Repair(Problem.of(plant), pools, by_lot=by_lot)


def test_the_two_orderings():
    weights, pools = {"light": 10, "heavy": 30}, [(2, {"light": 6, "heavy": 1})]
    assert heats(repair(weights, pools, True).runs()) == [{"light": 5}, {"light": 1, "heavy": 1}]
    assert heats(repair(weights, pools, False).runs()) == [{"heavy": 1, "light": 2}, {"light": 4}]


def test_the_lightest_item_makes_way_for_a_leftover():
    repaired = repair({"big": 30, "small": 5}, [(1, {"big": 2}), (1, {"small": 6})], False)
    assert heats(repaired.runs()) == [{"big": 1}, {"small": 6}]
    repaired.improve()
    assert heats(repaired.runs()) == [{"big": 1, "small": 4}, {"big": 1, "small": 2}]


@pytest.mark.parametrize("start", ["edd", "none"])
def test_heats_chosen_for_split_pieces_give_way_to_those_for_whole_ones(start):
    # One heat of 50 kg. Split, it takes 5/3 of the a's, and 10 + 40 is late. Whole, it takes
    # one, which leaves 30 + 40, so the b's are better: they leave 60.
    items = Item("a", ("x",), 30, late_cost=30), Item("b", ("y",), 25, late_cost=20)
    lines = order("A", "a", 2, 1, whole=False), order("B", "b", 2, 1, whole=False)
    plant = steel({}, *lines, furnace=Furnace("F1", capacity=50, heats=(1,)))
    search = Search(Problem.of(replace(plant, items=named(*items))), Budget(effort=100))
    solutions, bound = relax(search, Quota(search.clock, 1.0), pool=True, start=start)
    assert [[(p.alloy, len(p.heats), p.pieces) for p in s if p.pieces] for s in solutions] == [
        [("y", 1, {"b": 2})]
    ]
    assert bound == pytest.approx(60, abs=1e-3)
