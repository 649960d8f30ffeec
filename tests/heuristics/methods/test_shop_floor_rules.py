"""Random plants with the shop floor's rules: the methods, their bounds, the floor, and replans."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta

import pytest
from build import planned, stored
from random_plants import KINDS
from shop_floor_plants import shop_floor_plant

import rollplan
from rollplan.heuristics.methods import auto
from rollplan.heuristics.replanning.batches import batches
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.state import State
from rollplan.models.working_time.calendar import in_period
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario


def cost(plan):
    return plan.cost.total if plan.cost else math.inf


@pytest.mark.parametrize("kind", KINDS)
def test_the_searches_reach_the_optimum_no_bound_exceeds_it_and_the_floor_agrees(kind, monkeypatch):
    monkeypatch.setattr(auto, "_SMALL", -1)  # Without the full model's help.
    proved = reached = 0
    for plant in (shop_floor_plant(kind, seed) for seed in range(8)):
        best, found, by_hand = (
            planned(plant, *how) for how in (("mip", 300), ("auto", 20), ("edd",))
        )
        for plan in best, found:
            assert (plan.bound or -math.inf) <= min(cost(best), cost(found)) + 1e-4, plant.name
        assert found.status != "infeasible" or not best.cost, plant.name
        assert cost(found) <= cost(by_hand) + 1e-6, plant.name
        proved += best.status in ("optimal", "infeasible")
        reached += cost(found) <= cost(best) + 1e-3
        for plan in (plan for plan in (best, found, by_hand) if plan.cost):
            played = rollplan.simulate(plant, scenario="calm", plan=plan)
            assert played.cost.total == pytest.approx(cost(plan), abs=1e-3), plant.name
    assert min(proved, reached) >= 6


@pytest.mark.parametrize(("name", "share"), [("heats-moulding", 0.55), ("bottling-tanks", 0.45)])
def test_auto_is_far_below_edd(name, share):
    plant = stored(name)
    assert cost(planned(plant, effort=100)) < share * cost(planned(plant, "edd"))


def lenient(kind, seed):
    return replace(shop_floor_plant(kind, seed, 2), allow_late=True, storage=None, patterns={})


@pytest.mark.parametrize("kind", KINDS)
def test_replans_during_a_day_keep_the_rules_around_begun_frozen_and_pinned_work(kind):
    held = Counter()
    for seed in range(8):
        plant, policy = lenient(kind, seed), {"effort": 2, "frozen": seed % 3}
        state, calendar = State.opening(plant), plant.calendar
        plan = rollplan.replan(plant, state, None, policy, bound=False)
        pinned = [run for batch in batches(plant, plan.runs)[-1:] for run in batch]
        plan = replace(
            plan, runs=tuple(replace(x, hold="pinned") if x in pinned else x for x in plan.runs)
        )
        for share in 0.3, 0.8:
            now = calendar.moment(1, share * calendar.hours(1))
            plan = rollplan.replan(plant, state, plan, policy, now=now, bound=False)
            assert rollplan.check(plant, plan).breaches == (), plant.name
            held.update(run.hold for run in plan.runs)
    assert min(held[hold] for hold in ("under_way", "frozen", "pinned")) >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_an_unreliable_floor_keeps_the_limits_and_ships_nothing_unfinished(kind):
    shipped = 0.0
    for seed in range(10):
        plant, steps = lenient(kind, seed), []
        play(
            Scenario.load("unreliable", plant),
            Policy.load("edd", kind),
            8,
            seed,
            watch=steps.append,
        )
        finished = defaultdict(lambda: defaultdict(float), {1: defaultdict(float, plant.stock)})
        stock = defaultdict(float)
        for period, step in enumerate(steps, 1):
            made, events = defaultdict(float), [timed.event for timed in step.timed_events]
            for event in (x for x in events if isinstance(x, ev.Produced | ev.Scrapped)):
                made[event.item] += event.quantity
                ready = period + plant.items[event.item].lead_time
                finished[ready][event.item] += event.quantity * isinstance(event, ev.Produced)
            for item, units in made.items():
                assert units <= (plant.items[item].most_per_period or math.inf) + 1e-3
            for limit in plant.limits:
                used = sum(units * limit.takes.get(item, 0) for item, units in made.items())
                assert used <= in_period(limit.most, period) + 1e-3, plant.name
            for item, units in finished[period].items():
                stock[item] += units
            for event in (x for x in events if isinstance(x, ev.Shipped)):
                stock[event.item] -= event.quantity
                shipped += event.quantity
            assert min(stock.values(), default=0) > -1e-3, plant.name
    assert shipped > 50


def test_a_batch_prepared_last_night_keeps_its_lot():
    plant = stored("bottling-tanks")
    first = rollplan.replan(plant, State.opening(plant), None, "edd")
    morning = plant.calendar.begins(2)
    overnight = {
        (x.item, x.quantity, x.tank) for x in first.runs if x.tank_start < morning < x.start
    }
    state = State.opening(plant).after([ev.PeriodClosed(1)])
    second = rollplan.replan(plant, state, first, "edd", now=morning)
    kept = [run for run in second.runs if run.hold == "under_way"]
    assert overnight
    assert {(run.item, run.quantity, run.tank) for run in kept} == overnight
    assert min(run.start for run in kept).hour == 6


def test_a_tank_that_breaks_down_loses_its_batch():
    plant = stored("bottling-tanks")
    first = rollplan.replan(plant, State.opening(plant), None, "edd")
    lot = next(run for run in first.runs if run.period == 1 and run.tank)
    now, back = lot.tank_start + timedelta(minutes=80), plant.calendar.begins(3)
    state = State.opening(plant).after([ev.ResourceDown(lot.tank, back)])
    second = rollplan.replan(plant, state, first, "edd", now=now)
    assert min(run.tank_start for run in second.runs if run.tank == lot.tank) >= back


@pytest.mark.parametrize("method", ["edd", "auto"])
@pytest.mark.parametrize("tank", ["T1", "T3"])
def test_the_other_tanks_keep_the_lines_going_during_ones_downtime(method, tank):
    plant = stored("bottling-tanks")
    stop = ev.DowntimePlanned(tank, plant.calendar.begins(2), plant.calendar.begins(4))
    plan = planned(plant, method, state=State.opening(plant).after([stop]))
    assert tank not in {run.tank for run in plan.runs if run.period in (2, 3)}
    assert cost(plan) < 1.3 * cost(planned(plant, "edd"))


def test_mip_without_the_time_to_beat_edd_says_so():
    plant = stored("bottling-tanks")
    plan = planned(plant, "mip", effort=1)
    assert (cost(plan), "by edd" in plan.notes[0]) == (cost(planned(plant, "edd")), True)
