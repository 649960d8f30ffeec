"""The simulated planner replans when the daemon would, and knows no more than it."""

from dataclasses import replace
from datetime import UTC, timedelta

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order
from random_plants import KINDS
from shop_floor_plants import shop_floor_plant

from rollplan import Run, State, replan
from rollplan.heuristics.replanning.policy import TRIGGERS, Policy
from rollplan.models import events as ev
from rollplan.models.checker import check
from rollplan.models.plant import Line
from rollplan.models.problem import Problem
from rollplan.models.working_time.calendar import in_period
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.start import Start


def at(hour):
    return MONDAY.replace(tzinfo=UTC) + timedelta(hours=hour)


def down(resource, start, end):
    return {"downtime": [{"resource": resource, "from": at(start), "to": at(end), "notice": 0}]}


def first_day(plant, scenario, start=None, **policy):
    """Its figures, and its events with their hours."""
    steps, rule = [], Policy.load({"method": "edd"} | policy, plant.kind)
    world = Scenario.load(scenario, plant, start and start.state)
    play(world, rule, 1, 0, start=start, watch=steps.append)
    hours = (((x.at - at(0)) / timedelta(hours=1), x.event) for x in steps[0].timed_events)
    return steps[0].row, [(round(hour, 2), event) for hour, event in hours]


def of(kind, told):
    return [(hour, event) for hour, event in told if isinstance(event, kind)]


def two_lines(*orders):
    plant = bottler(*orders, lines=named(Line("L1", "cola"), Line("L2", "cola")))
    return replace(plant, rates={**plant.rates, ("cola", "L2"): plant.rates["cola", "L1"]})


def test_another_line_takes_over_at_once_if_the_policy_replans_on_a_breakdown():
    plant, scenario = two_lines(order("A", "cola", 50, 1)), down("L1", 2, 30)
    row, told = first_day(plant, scenario)
    assert of(ev.ResourceDown | ev.Produced, told) == [
        (2, ev.ResourceDown("L1", until=None)),
        (2, ev.Produced("L1", "cola", 20)),
        (5, ev.Produced("L2", "cola", 30)),
    ]
    assert (row.replans, row.backlog) == (2, 0)
    row, _ = first_day(plant, scenario, on=[])
    assert (row.replans, row.backlog) == (1, 30)


@pytest.mark.parametrize("frozen", [0, 1])
@pytest.mark.parametrize("method", ["edd", "auto", "mip"])
@pytest.mark.parametrize(
    ("plant", "resource"),
    [
        (bottler(order("A", "cola", 30, 1), order("B", "lemon", 20, 1)), "L1"),
        (moulding_shop(order("A", "drum", 24, 1)), "M1"),
        (moulding_shop(order("A", "drum", 24, 1)), "cupola"),
    ],
)
def test_a_short_repair_does_not_cost_the_rest_of_the_day(plant, resource, method, frozen):
    # The plan at the breakdown gives up the day, since nobody knows that it will take half an hour.
    row, _ = first_day(plant, down(resource, 1, 1.5), method=method, effort=2, frozen=frozen)
    assert (row.replans, row.backlog) == (3, pytest.approx(0, abs=1e-3))


def test_a_heat_that_is_melting_outlasts_a_replan_and_is_made_once():
    plant = foundry(order("A", "flange", 20, 1))
    rush = {"arrivals": 3, "rush_share": 1, "size": 1, "lead_time": 9, "mix": {"valve": 1}}
    row, told = first_day(plant, {"orders": rush})
    assert [0 < hour < 8 for hour, _ in of(ev.OrderPlaced, told)] == [True] * 3
    assert of(ev.Produced, told) == [(hour, ev.Produced("F1", "flange", 10)) for hour in (4, 8)]
    assert row.replans == 4


@pytest.mark.parametrize(("share", "replans"), [(0, 1), (1, 4)])
def test_other_orders_come_in_the_evening_unless_the_scenario_says_otherwise(share, replans):
    orders = {"arrivals": 3, "size": 10, "lead_time": 2, "mix": {"cola": 1}, "daytime_share": share}
    row, _ = first_day(bottler(), {"orders": orders})
    assert (row.ordered, row.replans) == (30, replans)


def test_scrap_is_made_again_the_same_day_if_the_policy_replans_on_it():
    plant, scenario = foundry(order("A", "flange", 10, 1)), {"scrap": {"rate": 0.3}}
    waiting, _ = first_day(plant, scenario)
    prompt, told = first_day(plant, scenario, on=["scrap"])
    assert [hour for hour, _ in of(ev.Melted, told)] == [4, 8]
    assert prompt.backlog < waiting.backlog


@pytest.mark.parametrize(
    "plant",
    [
        foundry(order("A", "flange", 20, 1)),
        moulding_shop(order("A", "drum", 32, 1)),
        bottler(order("A", "cola", 50, 1), order("B", "lemon", 20, 1)),
    ],
)
@pytest.mark.parametrize("replanning", [False, True])
def test_a_start_during_a_full_day_takes_unreported_work_to_be_on_schedule(plant, replanning):
    state = State.opening(plant)
    start = Start(state, replan(plant, state, policy="edd"), at(4.5), replanning)
    whole, _ = first_day(plant, {})
    row, told = first_day(plant, {}, start)
    assert min(hour for hour, _ in told) == 4.5
    assert (row.produced, row.backlog, row.cost.total) == pytest.approx(
        (whole.produced, 0, whole.cost.total), abs=1e-2
    )


def test_a_repair_that_is_under_way_at_the_start_takes_the_scenarios_time():
    plant = bottler(order("A", "cola", 20, 1))
    state = State.opening(plant).after([ev.ResourceDown("L1")])
    repairs = {"breakdowns": {"mtbf_hours": 1e9, "mttr_hours": 3, "repair_spread": 0}}
    _, told = first_day(plant, repairs, Start(state, now=at(2)))
    assert of(ev.ResourceUp | ev.Produced, told) == [
        (5, ev.ResourceUp("L1")),
        (7, ev.Produced("L1", "cola", 20)),
    ]


@pytest.mark.parametrize("method", ["edd", "auto", "mip"])
def test_a_shift_that_has_begun_takes_more_of_its_alloy_and_no_other(method):
    plant = moulding_shop(order("A", "drum", 8, 1))
    state, policy = State.opening(plant), {"method": method, "effort": 5}
    rush = (order(x, x, 4, 1, late_cost=cost) for x, cost in (("drum", 100), ("hub", 1000)))
    later = state.after(map(ev.OrderPlaced, rush))
    plan = replan(plant, later, replan(plant, state, None, policy), policy, now=at(1))
    today = [(run.item, run.quantity) for run in plan.runs if run.period == 1]
    assert ({item for item, _ in today}, sum(n for _, n in today)) == ({"drum"}, pytest.approx(12))


def test_the_checker_refuses_another_alloy_in_a_shift_that_has_begun():
    problem = Problem.of(moulding_shop(order("A", "drum", 8, 1)))
    runs = [Run("M1", 1, 1, "grey", "drum", 8)]
    verdicts = (check(replace(problem, alloys_begun={1: x}), runs, []) for x in ("grey", "ductile"))
    assert [[x.rule for x in verdict.breaches] for verdict in verdicts] == [[], ["one-alloy"]]


@pytest.mark.parametrize("kind", KINDS)
def test_the_floor_keeps_its_hours_and_limits_however_often_the_plan_changes(kind):
    rough = {"like": "unreliable", "breakdowns": {"mtbf_hours": 10, "mttr_hours": 2}}
    rough |= {"orders": {"demand": 1.5, "rush_share": 0.3, "daytime_share": 0.5}}
    policy, plans = Policy.load({"method": "edd", "on": list(TRIGGERS)}, kind), 0
    for seed in range(4):
        plant, steps = shop_floor_plant(kind, seed), []
        play(Scenario.load(rough, plant), policy, 4, seed, watch=steps.append)
        for step in steps:
            period, events = step.row.period, [each.event for each in step.timed_events]
            assert [x.at for x in step.timed_events] == sorted(x.at for x in step.timed_events)
            for spent in (x for x in events if isinstance(x, ev.TimeSpent)):
                hours = spent.working + spent.changing_over + spent.down
                assert hours <= plant.calendar.hours(period, spent.resource) + 0.01, plant.name
            made = [x for x in events if isinstance(x, ev.Produced | ev.Scrapped)]
            for limit in plant.limits:
                used = sum(x.quantity * limit.takes.get(x.item, 0) for x in made)
                assert used <= in_period(limit.most, period) + 0.01, plant.name
            plans += step.row.replans
    assert plans > 40
