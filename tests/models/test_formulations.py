import math
from itertools import count, islice

import pytest
from brute_force import cheapest, plans_to_try
from build import bottler, moulding_shop, named, optimum, order
from random_plants import KINDS, random_plant

from rollplan.models import events as ev
from rollplan.models.plant import Changeover, Item, Line, Rate
from rollplan.models.state import State


@pytest.mark.parametrize("kind", KINDS)
def test_mip_agrees_with_brute_force(kind):
    plants = (random_plant(kind, seed, size=0) for seed in count())
    outcomes = set()
    for plant in islice((plant for plant in plants if plans_to_try(plant) <= 1000), 50):
        plan = optimum(plant)
        assert (plan.cost.total if plan.cost else math.inf) == pytest.approx(cheapest(plant)), (
            plant.name
        )
        outcomes.add((plan.status, bool(plan.runs)))
    assert {("optimal", True), ("infeasible", False)} <= outcomes


def lots(plan):
    return [(run.period, run.item, run.quantity) for run in plan.runs]


def test_a_line_changes_over_ahead_of_a_full_period():
    plan = optimum(bottler(order("A", "lemon", 80, 2)))
    assert (lots(plan), plan.cost.total) == ([(1, "lemon", 0), (2, "lemon", 80)], 30)


def test_a_long_campaign_is_several_lots():
    # A batch makes 10 to 50 colas, so 52 cannot be 50 and 2.
    assert lots(optimum(bottler(order("A", "cola", 52, 1)))) == [(1, "cola", 42), (1, "cola", 10)]


def test_a_line_may_pass_through_an_item_twice():
    names = "hub", "a", "b"
    plant = bottler(
        *(order(name, name, 1, 1) for name in names[1:]),
        periods=1,
        items=named(*(Item(name, late_cost=100) for name in names)),
        lines=named(Line("L1", "a")),
        rates={(name, "L1"): Rate(10) for name in names},
        changeovers={(None, "a", "b"): Changeover(0, 50), (None, "b", "a"): Changeover(0, 50)},
    )
    plan = optimum(plant)
    assert plan.cost.total == 0
    assert "hub" in [run.item for run in plan.runs]


def test_an_unused_setup_owes_its_minimum_lot_but_no_changeover():
    plant = bottler(order("A", "lemon", 5, 1))
    plan = optimum(plant, State.opening(plant).after([ev.ChangedOver("L1", "lemon")]))
    # 10 units over are held for three periods.
    assert (lots(plan), plan.cost.total) == ([(1, "lemon", 15)], 30)


def test_a_furnace_pours_a_trace_to_pass_through_a_cheap_alloy():
    plant = moulding_shop(
        order("A", "hub", 50, 2),
        setup_costs={"grey": 1, "ductile": 100},
        changeovers={(None, "grey", "ductile"): Changeover(cost=1)},
    )
    plan = optimum(plant)
    assert [run.material for run in sorted(plan.runs, key=lambda run: run.period)] == [
        "grey",
        "ductile",
    ]
    assert plan.cost.total == pytest.approx(2, abs=1e-3)
