"""Promises: by hand, against independent references, and from one asking to the next."""

import math
from dataclasses import replace
from datetime import date
from itertools import count
from random import Random

import pytest
from brute_force import cheapest, plans_to_try
from build import bottler, foundry, named, optimum, order, planned
from promises import ask, by_the_model, keeps_its_word, with_dates_kept, within_the_horizon
from random_plants import KINDS, random_plant
from shop_floor_plants import shop_floor_plant
from stock_plants import selling_from_stock

from rollplan import State
from rollplan.heuristics.answers.promising import enquiry
from rollplan.heuristics.answers.promising import promise as asking
from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.promising.promise import Patience, promise
from rollplan.heuristics.answers.promising.steps import Steps
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.plant import Furnace, Rate


@pytest.fixture
def large(monkeypatch):
    """Every plant counts as too large for the exact model."""
    monkeypatch.setattr(enquiry, "_SMALL", -1)


@pytest.fixture(params=["small", "large"])
def either(request):
    if request.param == "large":
        request.getfixturevalue("large")


def question(plant, seed):
    dice = Random(seed)
    return {item: dice.randint(1, 7) for item in dice.sample(list(plant.items), dice.randint(1, 2))}


def test_a_promise_delays_nobody_and_an_earlier_date_names_whom_it_would(either):
    found = ask(foundry(order("A", "valve", 6, 1), order("B", "valve", 6, 2)), {"grate": 4})
    assert (found.earliest.date, found.earliest.extra_cost) == (date(2027, 1, 6), 0)
    # Four grates take a day's heats, and six valves a day late cost 60.
    earlier = [(x.period, x.extra_cost) for x in found.earlier]
    assert (earlier, found.earlier[0].delayed, found.proven) == ([(2, 60), (1, 120)], ("B",), True)


def test_a_promise_looks_beyond_the_horizon_and_protects_the_orders_there(either):
    plant = foundry(*(order(f"O{day}", "valve", 6, day) for day in range(1, 6)))
    assert [ask(plant, {"grate": 10}, x).earliest.period for x in (None, optimum(plant))] == [8, 8]


def test_an_order_beyond_the_plan_keeps_the_idle_heats_that_it_will_need(either):
    plant = foundry(order("A", "valve", 24, 4))  # All eight heats up to its date.
    plan = optimum(plant)
    assert (plan.runs, ask(plant, {"grate": 2}, plan).earliest.period) == ((), 5)


def test_stock_is_promised_at_once_and_what_cannot_be_made_never(either):
    overdue = order("A", "lemon", 5, 0)
    plant = replace(bottler(overdue, stock={"lemon": 5}), rates={("cola", "L1"): Rate(10)})
    found = ask(plant, {"lemon": 5}).earliest
    # The overdue order loses its five, at 10 each for three days.
    assert (found.period, found.extra_cost, found.later_still) == (1, 150, ("A",))
    found = ask(plant, {"lemon": 6})
    assert (found.earliest, found.reasons) == (None, ("lemon: no line has a rate for it.",))


def test_an_order_for_idle_stock_costs_nothing_and_says_what_it_saves(either):
    found = ask(bottler(stock={"lemon": 5}), {"lemon": 5})
    assert found.earliest.extra_cost == 0  # Five are no longer held for three days.
    assert found.reasons == ("With the order, the plan even costs 15.00 less.",)


def test_an_order_uses_up_the_forecast(large):
    day = Forecast("cola", date(2027, 1, 4), date(2027, 1, 4), 80.0)
    plant = bottler(forecast=(day,))
    plan = planned(plant, "edd")
    assert (plan.cost.total, ask(plant, {"cola": 30}, plan).earliest.extra_cost) == (0, 0)


def test_a_promise_leaves_frozen_work_alone(either):
    plant = bottler(order("A", "cola", 20, 1))
    plan = optimum(plant)
    situation = Situation.of(plant, State.opening(plant), plan, Policy(frozen=1))
    assert promise(Baseline.of(situation, plan), {"cola": 10}, Patience(1)).earliest.period == 2


def test_a_light_heat_is_topped_up_from_a_later_one(large):
    furnace = Furnace("F1", capacity=100, min_load=60, heats=(1,))
    plant = foundry(order("A", "valve", 3, 3), furnaces=named(furnace))
    found = ask(plant, {"valve": 1}, optimum(plant)).earliest
    # One of A's valves fills the first heat, and is held for two days.
    assert [(run.period, run.quantity) for run in found.plan.runs] == [(1, 2), (3, 2)]
    assert (found.period, found.extra_cost) == (1, 2)


def test_the_added_cost_is_not_hidden_by_what_a_poor_plan_could_save(large):
    """The plan in force leaves B undone for nothing. A new search would make up for the order."""
    plant = foundry(order("A", "valve", 6, 0), order("B", "grate", 4, 2))
    poor = optimum(replace(plant, orders=plant.orders[:1]))
    found = ask(plant, {"grate": 4}, poor, effort=120).earliest
    assert (found.period, found.extra_cost, found.later_still) == (1, 60, ("A",))


def test_a_plan_that_events_have_overtaken_is_mended_and_an_unseen_order_keeps_its_room(either):
    plant = foundry(order("A", "valve", 6, 1), order("B", "valve", 6, 2))
    plan = optimum(plant)
    events = [ev.OrderCancelled("A"), ev.OrderPlaced(order("C", "grate", 4, 1))]
    situation = Situation.of(plant, State.opening(plant).after(events), plan)
    baseline = Baseline.of(situation, plan, {"C"})
    assert {(x.period, x.item) for x in baseline.plan.runs} == {(1, "grate"), (2, "valve")}
    assert promise(baseline, {"grate": 4}, Patience(1)).earliest.period == 3


@pytest.mark.parametrize("kind", KINDS)
def test_on_tiny_plants_the_date_and_the_cost_are_those_of_brute_force(kind):
    dates = []
    for seed in count():
        plant = replace(within_the_horizon(random_plant(kind, seed, 0)), storage=None)
        wanted = {"I0": 1 + seed % 2}
        trials = [with_dates_kept(plant, plan := planned(plant, "edd"), wanted, 1)]
        trials += (with_dates_kept(plant, plan, wanted, t) for t in range(2, plant.periods + 1))
        if plans_to_try(trials[0][0]) > 150 or len(plant.orders) > 2:
            continue
        costs = [cheapest(*trial) for trial in trials]
        found = ask(plant, wanted, plan).earliest
        if (period := next((t for t, x in enumerate(costs, 1) if x < math.inf), None)) is None:
            assert not found or found.period > plant.periods
            continue
        extra = max(0, costs[period - 1] - cheapest(*with_dates_kept(plant, plan, {}, 1)))
        assert (found.period, found.extra_cost) == (period, pytest.approx(extra, abs=1e-4))
        if len(dates := [*dates, period]) == 3:
            break


@pytest.mark.parametrize(("draw", "seed"), [(random_plant, 0), (shop_floor_plant, 1)])
@pytest.mark.parametrize("kind", KINDS)
def test_on_small_plants_the_date_is_the_exact_models(draw, kind, seed):
    plant = within_the_horizon(draw(kind, seed, 0 if kind == "bottling" else 1))
    plan, wanted = planned(plant, "edd"), question(plant, seed)
    found = ask(plant, wanted, plan)
    period = found.earliest.period if found.earliest else None
    trials = ((t, with_dates_kept(plant, plan, wanted, t)) for t in range(1, (period or 5) + 1))
    possible = (t for t, trial in trials if by_the_model(*trial, any_plan=True) < math.inf)
    assert (period, found.proven) == (next(possible, None), period is not None)
    options = filter(None, (found.earliest, *found.earlier))
    assert all(keeps_its_word(plant, plan, wanted, option) for option in options)


@pytest.mark.parametrize("kind", KINDS)
def test_every_fitted_date_is_backed_by_a_valid_plan_in_which_nothing_else_gains(large, kind):
    dates = 0
    for seed in range(6):
        plant = within_the_horizon((shop_floor_plant if seed % 3 else random_plant)(kind, seed))
        plant = selling_from_stock(plant, Random(seed)) if seed % 4 == 3 else plant
        plan, wanted = planned(plant, "edd"), question(plant, seed)
        found = ask(plant, wanted, plan)
        for option in filter(None, (found.earliest, *found.earlier)):
            assert keeps_its_word(plant, plan, wanted, option)
            assert bool(option.delayed) == (option is not found.earliest)
            if option.period <= plant.periods:
                assert option.plan.cost.late >= plan.cost.late - 1e-6
                added = max(0, option.plan.cost.total - plan.cost.total)
                assert option.extra_cost == pytest.approx(added, abs=1e-5)
        dates += bool(found.earliest)
    assert dates >= 4


def test_more_effort_goes_on_from_where_less_stopped_and_never_gives_a_later_date(
    large, monkeypatch
):
    """No fit is allowed before period 4, so that only the searches can find the earlier dates."""
    fits, seen = enquiry.Enquiry.fits, []
    monkeypatch.setattr(
        enquiry.Enquiry, "fits", lambda self, t, *a, **k: t >= 4 and fits(self, t, *a, **k)
    )
    further = Steps.further

    def watched(steps):
        for effort in further(steps):
            seen[-1].append((effort, steps.best.period, steps.best.extra_cost))
            yield effort

    monkeypatch.setattr(Steps, "further", watched)
    plant, dates = foundry(order("A", "valve", 6, 1)), []
    for effort in 1, 120, 400:
        seen.append([])
        dates.append(ask(plant, {"grate": 4}, optimum(plant), effort).earliest.period)
    assert dates == [4, 3, 2]
    assert all(steps == seen[-1][: len(steps)] for steps in seen)


def test_a_time_limit_stands_for_an_effort_and_the_clock_only_cuts_it_short(large, monkeypatch):
    assert Patience.of(4, None) == Patience(100, 4)
    plant = foundry(order("A", "valve", 6, 0))
    baseline, clock = Baseline.of(Situation.of(plant), optimum(plant)), count(0, 10)
    in_time = promise(baseline, {"grate": 4}, Patience(100))
    monkeypatch.setattr(asking, "perf_counter", lambda: next(clock))
    cut = promise(baseline, {"grate": 4}, Patience(100, 4))
    assert (cut.earliest.period, in_time.reasons, "time ran out" in cut.reasons[0]) == (1, (), True)


def test_the_command_gives_the_same_bytes_again_and_for_another_seed(large, cli, folder, tmp_path):
    plant = folder(
        'kind = "heats"\nhorizon = { start = 2027-01-04, period = "day", periods = 3 }\n'
        'furnace = [{ name = "F1", capacity = 100, heats = 2 }]',
        items="item,alloy,weight,late_cost\na,A,30,3\nb,A,17,2\nc,B,41,5",
        orders="order,item,quantity,due_period\n"
        + "\n".join(f"O{n},{'abc'[n % 3]},{2 + n % 4},{n % 4}" for n in range(6)),
    )
    answers = []
    for seed in 0, 7:
        out = tmp_path / f"{seed}.json"
        assert cli("promise", plant, "b=5", "--seed", seed, "--effort", 60, "--out", out)[0] == 0
        answers.append(out.read_bytes())
    assert answers[0] == answers[1]
