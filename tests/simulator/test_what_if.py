"""The two sides of a what-if differ in the change alone, and chance is not sold as an effect."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order

from rollplan import InputError, simulate
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.plan import Cost
from rollplan.models.plant import Furnace, Line
from rollplan.models.state import State
from rollplan.models.working_time.calendar import Calendar
from rollplan.reports.content.what_if.changes import described
from rollplan.reports.content.what_if.edits import edits
from rollplan.reports.content.what_if.findings import summary
from rollplan.simulator.loop import play
from rollplan.simulator.pairing import customers_of
from rollplan.simulator.what_if.changes import Changes
from rollplan.simulator.what_if.comparison import Comparison
from rollplan.simulator.what_if.outcome import Outcome
from rollplan.simulator.what_if.question import Present, Question
from rollplan.simulator.what_if.replications import compare

WEEKDAYS = Calendar(MONDAY, stated_hours=(8,), closed_weekdays=frozenset({5, 6}))
SATURDAY = {"working_hours": [{"day": "2027-01-09", "from": "00:00", "to": "08:00"}]}
EVENTFUL = {
    "orders": {"arrivals": "poisson(2)", "size": 5, "lead_time": "uniform(2, 4)"}
    | {"rush_share": 0.3, "cancel_share": 0.3, "change_share": 0.3},
    "breakdowns": {"mtbf_hours": 10, "mttr_hours": 0.01},
}


def plant_of(*orders, **changes):
    """It fills 80 a day, from Monday to Friday."""
    usual = {"calendar": WEEKDAYS, "periods": 5, "batches": {}, "lines": named(Line("L1", "cola"))}
    return bottler(*orders, **usual | changes)


def asked(plant, changes, scenario=None, periods=None, state=None, now=None):
    present = Present(plant, state or State.opening(plant), Policy(method="edd"), None, now)
    return Question.of(
        present, Changes.read(changes, "changes"), scenario or {}, Path("s"), periods
    )


def answer(question, runs=None):
    return [*compare(question, runs)][-1].comparison


def test_a_saturday_after_the_horizon_saves_the_order_due_on_it():
    plant = plant_of(order("A", "cola", 480, 5, due_on="2027-01-09"))
    found = answer(asked(plant, SATURDAY)).to_dict()
    alone = simulate(plant, scenario="calm", policy="edd").to_dict()
    assert (found["as_is"]["cost"], found["as_is"]["service"]) == (alone["cost"], alone["service"])
    # 80 are late at 10 each, or else 400 wait one more night at 1 each.
    assert (found["as_is"]["cost"]["late"], found["changed"]["cost"]["late"]) == (800, 0)
    exactly = {"mean": -400, "low": -400, "high": -400, "verdict": "lower"}
    assert found["difference"]["cost"]["total"] == exactly
    assert found["orders"] == [{"order": "A", "as_is": 0, "changed": 1, "verdict": "saved"}]


@pytest.mark.parametrize("changes", [{}, {"orders": {"demand": 1}}, {"line": {"name": "L1"}}])
def test_no_change_makes_no_difference(changes):
    found = answer(asked(plant_of(order("A", "cola", 480, 5)), changes, EVENTFUL, 2), 1).to_dict()
    assert found["as_is"] == found["changed"]
    assert found["difference"]["cost"]["total"] == {
        "mean": 0,
        "low": 0,
        "high": 0,
        "verdict": "same",
    }


def happenings(side):
    """New orders, cancellations and breakdowns, each with its time, and due periods as dates."""
    found, due_date = set(), side.scenario.plant.calendar.due_date

    def watch(step):
        for timed in step.timed_events:
            if isinstance(event := timed.event, ev.OrderPlaced | ev.OrderChanged):
                line = event.line
                found.add((timed.at, line.order, line.quantity, due_date(line.due)))
            elif isinstance(event, ev.OrderCancelled | ev.ResourceDown):
                found.add((timed.at, event))

    play(side.scenario, side.policy, len(side.periods), 3, start=side.start, watch=watch)
    return found


def test_both_sides_meet_the_same_orders_and_breakdowns_on_the_same_dates():
    large = {"orders": [{"order": "B", "item": "lemon", "quantity": 50, "due": "2027-01-13"}]}
    question = asked(plant_of(order("A", "cola", 40, 7)), SATURDAY | large, EVENTFUL, 8)
    as_is, changed = happenings(question.as_is), happenings(question.changed)
    assert len([x for x in as_is if x[0].day > 10]) > 5
    assert as_is <= changed
    assert {(at.day, type(event)) for at, event in changed - as_is} <= {(9, ev.ResourceDown)}


def test_more_demand_is_further_orders_and_less_is_some_of_the_same():
    def arriving(multiple):
        scenario = asked(plant_of(), {"orders": {"demand": multiple}}, EVENTFUL).changed.scenario
        customers = customers_of(scenario, 0)
        return {story for period in range(1, 301) for story in customers.stories(period)}

    less, usual, more = map(arriving, (0.5, 1, 1.5))
    assert less < usual < more
    assert [len(less), len(more)] == pytest.approx([300, 900], rel=0.12)


def test_a_weekly_saturday_keeps_the_dates_of_the_past_and_the_future():
    lines = order("old", "cola", 1, -3), order("new", "cola", 1, 16, release=11)
    plant = plant_of(*lines, lines=named(Line("L1", "cola", (1, 2, 3, 4, 1))))
    state = State.opening(plant).after([ev.Produced("L1", "cola", 5), ev.PeriodClosed(7)])
    weekly = {"working_hours": {"day": "Sat", "from": "07:00", "to": "11:00"}}
    side = asked(plant, weekly, state=state, now=datetime(2027, 1, 13, 1, tzinfo=UTC)).changed
    calendar, (old, new) = side.scenario.plant.calendar, side.start.state.orders.values()
    days = [calendar.due_date(t).day for t in (old.due, new.release, new.due, *side.periods)]
    assert days == [29, 18, 25, 13, 14, 15, 16, 18, 19]
    assert [calendar.hours(t) for t in side.periods] == [8, 8, 8, 4, 8, 8]
    assert side.scenario.plant.lines["L1"].lots[7:13] == (3, 4, 1, 4, 1, 2)
    assert side.start.state.stock == state.stock


@pytest.mark.parametrize(
    ("calendar", "hours"),
    [
        ({"stated_hours": ()}, [24, 24, 24, 24, 24, 8, 24]),
        ({"stated_hours": (8, 8, 8, 8, 5)}, [8, 8, 8, 8, 5, 8, 8]),
        ({"length": timedelta(hours=12), "stated_hours": (10,)}, [10] * 10 + [8, 10]),
        ({"length": timedelta(7), "stated_hours": (40,)}, [48, 40]),
    ],
)
def test_a_plant_without_a_table_of_hours_can_work_a_saturday(calendar, hours):
    plant = plant_of(calendar=replace(WEEKDAYS, **calendar))
    changed = asked(plant, SATURDAY).changed.scenario.plant.calendar
    assert [changed.hours(t) for t in range(1, len(hours) + 1)] == hours


OVERTIME = {"working_hours": {"day": "2027-01-04", "from": "00:00", "to": "10:00"}}
DOWN = {"downtime": {"resource": "L1", "from": "2027-01-04", "to": "2027-01-04"}}


@pytest.mark.parametrize(
    ("plant", "changes", "late", "words"),
    [
        (plant_of(order("A", "cola", 100, 1)), OVERTIME, (200, 0), "10 h of work in place of 8 h"),
        (plant_of(order("A", "cola", 80, 1)), DOWN, (0, 800), "L1 is down on Mon 04 Jan"),
        (
            foundry(order("A", "valve", 9, 1), furnaces=named(Furnace("F1", None, 100, 0, (2,)))),
            {"furnace": [{"name": "F2", "like": "F1"}]},
            (30, 0),
            "F2 is added, like F1",
        ),
        (moulding_shop(order("A", "hub", 100, 1)), OVERTIME, (200, 0), "10 h"),
        (
            plant_of(order("A", "cola", 80, 1)),
            {"orders": [{"order": "A", "item": "cola", "quantity": 90, "due_period": 1}]},
            (0, 100),
            "Order A: 90 of cola",
        ),
    ],
)
def test_each_kind_of_change_is_exact_when_all_is_calm(plant, changes, late, words):
    found = answer(asked(plant, changes, periods=1))
    assert (found.cost["late"].as_is, found.cost["late"].changed) == late
    assert words in described(found.question)[0]


def test_it_says_what_to_edit_for_a_second_line():
    question = asked(plant_of(), {"line": {"name": "L2", "like": "L1", "speed": 2, "lots": 4}})
    assert [edit.text for edit in edits(question)][:2] == [
        '[[line]]\nname = "L2"\nset_up_for = "cola"\nlots = 4',
        "item,resource,rate,unit_cost,min_lot\ncola,L2,20,0,0\nlemon,L2,20,0,15",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"furnaces": []}, 'changes: unknown setting "furnaces"; did you mean "furnace"'),
        ({"working_hours": [{"day": "2027-01-01"}]}, "day: .* expected 2027-01-04 or later"),
        ({"working_hours": [{"day": "Sat", "resouce": "L1"}]}, 'did you mean "resource"'),
        ({"working_hours": [{"day": "Mon-Fri"}]}, "leaves no working time"),
        ({"orders": {"history": "past.csv"}}, "setting history"),
        (
            {"orders": [{"item": "coal", "quantity": 1, "due_period": 1}]},
            r"\[\[orders\]\] 1, .*cola",
        ),
        ({"downtime": [{"resource": "L9", "from": 1, "to": 2}]}, "changes, .* one of L1"),
        ({"line": 3}, r"sections that begin \[\[line\]\]"),
    ],
)
def test_a_fault_is_named_with_its_place(changes, words):
    with pytest.raises(InputError, match=words):
        asked(plant_of(), changes)


def pairs(*gains):
    """In each, order A is saved where the cost falls, and lost where it rises."""
    service = dict.fromkeys(("on_time_in_full", "fill_rate", "lateness_mean", "lateness_p95"))

    def run(cost, late):
        return Outcome(Cost(late=cost), service, frozenset("A" * late), (), 0.0)

    return tuple((run(100, gain < 0), run(100 + gain, gain > 0)) for gain in gains)


@pytest.mark.parametrize(
    ("stage", "gains", "checks", "verdict", "words"),
    [
        ("quick", [-9, -11] * 3, [], "saved", "It costs 10.00 less: between 8.85 and 11.15."),
        ("quick", [-9, -11, 8, -3], [], "unclear", "cannot tell whether it costs more or less"),
        ("quick", [-9, -9], [], "unclear", "too few runs"),
        ("exact", [-9], [7, -8, 3], "unclear", "the search's own noise"),
        ("exact", [9], [8, 9, 10], "lost", "It costs 9.00 more."),
    ],
)
def test_only_what_the_runs_can_tell_is_called_an_effect(stage, gains, checks, verdict, words):
    question = asked(plant_of(order("A", "cola", 1, 1)), SATURDAY)
    found = Comparison(question, pairs(*gains), stage, pairs(*checks))
    assert [each.verdict for each in found.orders] == [verdict]
    assert words in summary(found)[-1]


def test_a_calm_answer_is_played_with_the_policy_itself_and_checked_with_other_seeds():
    question, seen = asked(plant_of(), SATURDAY), []
    policy = Policy.load("default", "bottling")
    sides = {x: replace(getattr(question, x), policy=policy) for x in ("as_is", "changed")}

    def player(sides, seed):
        seen.append((seed, sides[1].policy == policy))
        return pairs(1)[0]

    shares = [step.share for step in compare(replace(question, **sides), None, player, lambda: 0)]
    assert seen == [*((seed, False) for seed in range(6)), (0, True)]
    assert shares == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 1]
