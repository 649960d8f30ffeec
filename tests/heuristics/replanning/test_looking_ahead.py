from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from build import bottler, foundry, named, order
from past_orders import history
from random_plants import KINDS, random_plant

from rollplan import InputError, State, check, replan
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.plant import Item, Line
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.demand import Demand

DEFAULT = {"like": "default", "effort": 10}
PLAIN = DEFAULT | {"scrap_allowance": 0, "reserve": 0}
CHEAP_TO_HOLD = named(
    Item("cola", ("dark",), 2, holding_cost=0.1, late_cost=10),
    Item("lemon", ("clear",), 1, holding_cost=0.1, late_cost=10),
)


def shop(*orders, **changes):
    """80 units a day, in any lots."""
    plain = {"items": CHEAP_TO_HOLD, "batches": {}, "lines": named(Line("L1", "cola"))}
    return bottler(*orders, **plain | changes)


def first(plant, policy=PLAIN, *events):
    return replan(plant, State.opening(plant).after(events), None, policy)


def made(plan, item, period=1):
    return sum(run.quantity for run in plan.runs if (run.item, run.period) == (item, period))


def internal(plan, name, item=None):
    return sum(
        x.quantity for x in plan.internal_orders if x.order == name and item in (None, x.item)
    )


def varying(mean, spread, seed=0):
    random = np.random.default_rng(seed)
    return lambda due: round(mean * random.gamma(spread**-2, spread**2))


@pytest.mark.parametrize("method", ["auto", "edd"])
def test_a_lot_covers_demand_that_is_not_ordered_yet_and_the_plan_says_so(method):
    plant = shop(order("A", "lemon", 16, 1), order("B", "cola", 16, 1))
    plant = replace(plant, history=history("lemon", 16) + history("cola", 16))
    plan = first(plant, PLAIN | {"method": method})
    assert sum(run.quantity for run in plan.runs) >= 6 * 16
    assert (plan.cost.late, {x.order for x in plan.shipments}) == (0, {"A", "B"})
    assert check(plant, plan).cost == plan.cost
    assert plan.notes[0].startswith("Assumed: 2 items will go on being ordered, about 32 units")
    assert sum(run.quantity for run in first(plant, "orders-only").runs) == 32


def test_expected_demand_never_holds_back_a_firm_order():
    """Lemon fills the horizon. Cola is dearer to miss, is wanted sooner, and needs no setup."""
    items = CHEAP_TO_HOLD | named(Item("cola", ("dark",), 2, holding_cost=5, late_cost=500))
    plant = shop(order("A", "lemon", 230, 3), items=items, history=history("cola", 60))
    for policy in PLAIN, PLAIN | {"method": "edd"}:
        assert first(plant, policy).cost.late == 0


def test_a_stated_forecast_takes_the_place_of_the_policys_own():
    stated = Forecast("cola", date(2027, 1, 4), date(2027, 1, 6), 30)
    plant = shop(history=history("cola", 25) + history("lemon", 20), forecast=(stated,))
    plan = first(plant)
    assert {line.item for line in plan.internal_orders} == {"lemon"}
    assert sum(made(plan, "cola", period) for period in (1, 2, 3)) == 30
    assert check(plant, plan).cost == plan.cost


@pytest.mark.parametrize("policy", [PLAIN, {"like": "min-max"}], ids=["default", "min-max"])
def test_no_more_is_made_ahead_than_will_keep(policy):
    def lot(days):
        items = CHEAP_TO_HOLD | named(replace(CHEAP_TO_HOLD["lemon"], shelf_life=days))
        plant = shop(order("A", "lemon", 16, 1), items=items, history=history("lemon", 16))
        plan = first(plant, policy)
        return internal(plan, "(beyond the horizon)") + internal(plan, "(up to the maximum)")

    assert lot(1) <= 16 < lot(None)


def test_a_peak_that_would_not_fit_is_made_ahead_the_more_the_dearer_lateness_is():
    def ahead(spread, late_cost=10, **more):
        items = CHEAP_TO_HOLD | named(replace(CHEAP_TO_HOLD["cola"], late_cost=late_cost))
        plant = shop(items=items, history=history("cola", varying(55, spread)))
        return made(first(plant, PLAIN | {"end_value": 0} | more), "cola")

    assert ahead(0.05) == ahead(0.3, buffers=False) == 0
    assert 0 < ahead(0.3, late_cost=3) < ahead(0.3)


@pytest.mark.parametrize("need", ["forecast", "minimum"])
def test_no_room_is_kept_for_a_peak_while_stock_is_short(need):
    plant = shop(forecast=(Forecast("cola", date(2027, 1, 4), date(2027, 1, 7), 900),))
    if need == "minimum":
        cola = replace(CHEAP_TO_HOLD["cola"], min_stock=900, shortfall_cost=5)
        plant = shop(items=CHEAP_TO_HOLD | named(cola))
    plan = first(plant, PLAIN | {"reserve": 0.05})
    # All of a day's 80 but the reserve. Three times the reserve would leave 68.
    assert [made(plan, "cola", period) for period in (1, 2, 3)] == [76] * 3


def test_stock_is_held_only_against_orders_that_come_too_late_to_be_made():
    def buffer(notice, spread=0.5, **more):
        plant = shop(history=history("cola", varying(10, spread), notice=notice))
        return internal(first(plant, PLAIN | more), "(buffer)")

    assert buffer(notice=1) == 0
    assert 0 < buffer(notice=0, spread=0.2) < buffer(notice=0)
    assert buffer(notice=1, frozen=1) > 0


def test_the_last_lot_of_a_plan_covers_orders_beyond_it_as_far_as_that_pays():
    def lot(due, **more):
        plant = shop(order("A", "lemon", 20, 3), order("B", "lemon", 20, due))
        plant = replace(
            plant, items=bottler().items | named(Item("lemon", holding_cost=0.5, late_cost=10))
        )
        return made(first(plant, PLAIN | more), "lemon", 3)

    # A setup costs 30, and holding the second order 10 a period.
    assert (lot(4), lot(4, end_value=0), lot(9)) == (40, 20, 20)


def test_a_plan_of_one_period_ends_on_the_item_that_the_next_needs():
    """With no setup to start from, lemon last saves 20 today, and costs 50 tomorrow."""
    orders = order("A", "cola", 20, 1), order("B", "lemon", 20, 1), order("C", "cola", 80, 2)
    plant = bottler(*orders, periods=1, lines=named(Line("L1")))
    ends = [first(plant, PLAIN | more).runs[-1] for more in ({}, {"end_value": 0})]
    assert [(run.period, run.item) for run in ends] == [(1, "cola"), (1, "lemon")]


def test_spares_follow_the_scrap_that_was_reported():
    def spares(bad):
        plant = shop(order("A", "cola", 50, 2), order("B", "cola", 1, 3))
        day = ev.Produced("L1", "lemon", 200 - bad), ev.Scrapped("L1", "lemon", bad)
        return internal(first(plant, DEFAULT, *day, ev.PeriodClosed(1)), "(spares for scrap)")

    assert 0 == spares(0) < spares(2) < spares(20)


def test_a_jobbing_foundry_casts_nothing_on_speculation_but_for_regular_work():
    once = history("valve", lambda due: 3 * (due % 20 == 0))  # Three orders in all.
    plant = foundry(order("A", "valve", 2, 2), order("B", "flange", 60, 9), history=once)
    assert first(plant, DEFAULT).internal_orders == ()
    plant = replace(plant, history=once + history("grate", 1))
    assert {line.item for line in first(plant, DEFAULT).internal_orders} == {"grate"}


def test_expected_demand_leaves_room_in_the_store():
    plan = first(shop(order("A", "cola", 30, 1), history=history("cola", 30), storage=40))
    assert (internal(plan, "(expected demand)"), plan.cost.late) == (20, 0)


def test_a_small_line_is_not_left_late_to_save_a_setup():
    plant = shop(order("A", "lemon", 1, 1, late_cost=2), order("B", "lemon", 20, 3))
    plant = replace(plant, items=bottler().items)
    assert [first(plant, PLAIN | {"service": x}).cost.late for x in (0, 2)] == [4, 0]


def replayed(seed, later=1.0):
    """Daily orders at a day's notice. From period 9 on they are `later` times as large."""
    sizes = {"cola": varying(30, 0.3, seed), "lemon": varying(8, 0.5, seed + 1)}
    plant = shop(
        periods=6, history=(*history("cola", sizes["cola"]), *history("lemon", sizes["lemon"]))
    )
    days = {
        t: tuple(
            (order(f"{item}-{t}", item, 1 + round(size(t) * (later if t >= 9 else 1)), t + 1),)
            for item, size in sizes.items()
        )
        for t in range(1, 31)
    }
    return replace(Scenario.load("calm", plant), demand=Demand(replayed=days))


def played(scenario, policy, periods):
    events, rules = [], Policy.load(policy, "bottling")
    result = play(scenario, rules, periods, 0, watch=lambda step: events.append(step.timed_events))
    return result, [[x.event for x in day if isinstance(x.event, ev.Produced)] for day in events]


def test_later_arrivals_change_no_earlier_plan():
    usual, doubled = (played(replayed(0, x), DEFAULT | {"effort": 3}, 11)[1] for x in (1, 2))
    assert usual[:9] == doubled[:9]
    assert usual[9:] != doubled[9:]


def test_at_short_notice_it_beats_planning_the_known_orders_and_the_rule():
    policies = DEFAULT | {"effort": 3}, {"like": "orders-only", "effort": 3}, "min-max"
    ours, blind, rule = (played(replayed(0), x, 30)[0].cost.total for x in policies)
    assert ours < 0.7 * blind
    assert ours < rule


def test_min_max_makes_an_item_up_to_its_level_when_it_runs_short():
    def lots(stock, **settings):
        plant = shop(order("A", "cola", 10, 1), order("B", "cola", 10, 2), stock={"cola": stock})
        plant = replace(plant, history=history("cola", 10), items=bottler().items)
        plan = first(plant, {"like": "min-max", "economic_lots": 0} | settings)
        assert plan.cost.late == 0
        return [made(plan, "cola", period) for period in (1, 2, 3)]

    assert lots(4) == [26, 0, 0]  # The 6 that are short, and two periods' demand.
    assert lots(25) == [0, 0, 0]
    assert lots(25, reorder_level=1) == [0, 25, 0]  # 5 would be left. It is made up to 10 + 20.
    assert lots(4, economic_lots=1) == [38, 0, 0]  # An economic lot is sqrt(2 x 50 x 10 / 1).


def test_settings_that_contradict_each_other_or_mean_nothing_are_refused():
    with pytest.raises(InputError, match="setting forecast"):
        Policy.load({"like": "default", "order_up_to": 2}, "bottling")
    with pytest.raises(InputError, match='or "auto"'):
        Policy.load({"scrap_allowance": "some"}, "bottling")


@pytest.mark.parametrize("policy", [DEFAULT | {"effort": 2}, "min-max"], ids=["default", "min-max"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_plan_is_valid_whatever_the_plant(kind, policy):
    for_stock = 0
    for seed in range(12):
        plant = replace(random_plant(kind, seed), allow_late=True)
        pasts = (history(item, varying(3, 0.5, seed), notice=seed % 3) for item in plant.items)
        plant = replace(plant, history=sum(pasts, ()))
        plan = replan(plant, State.opening(plant), None, policy, bound=False)
        assert check(plant, plan).cost == plan.cost, plant.name
        for_stock += bool(plan.internal_orders)
    assert for_stock >= 8
