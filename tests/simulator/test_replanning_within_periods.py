"""The simulated planner replans when the daemon would, and knows no more than it."""

from dataclasses import replace
from datetime import UTC, timedelta

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order

from rollplan import State, replan
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.plant import Line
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
