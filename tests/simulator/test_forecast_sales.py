"""Simulated customers buy what the plant's forecast says, and a fit finds how much they did."""

from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import fmean, stdev

import pytest
from build import bottler, named, order

from rollplan import State, simulate
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.plant import Line, Rate
from rollplan.reports.content.what_if.findings import notes
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.pairing import customers_of
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.what_if.changes import Changes
from rollplan.simulator.what_if.question import Present, Question
from rollplan.simulator.what_if.replications import compare

# 400 days from the plant's first, each of which is a period: 30 cola a period.
COLA = Forecast("cola", date(2027, 1, 4), date(2028, 2, 7), 12_000)
BOOK = order("A", "cola", 20, 2), order("B", "lemon", 15, 3)
PLANT = bottler(*BOOK, forecast=(COLA,), batches={}, lines=named(Line("L1", "cola")))


def placed(scenario, periods=399):
    customers = customers_of(scenario, 0)
    return [
        (t, x) for t in range(1, periods + 1) for life in customers.stories(t) for x in life.first
    ]


def sold(orders, plant=PLANT, item="cola", state=None):
    units = Counter()
    for _, line in placed(Scenario.load({"orders": orders}, plant, state)):
        units[line.due] += line.quantity * (line.item == item)
    return +units


def test_what_the_book_leaves_of_the_forecast_is_ordered_in_place_of_copies_of_the_book():
    units = sold({"sales_spread": 0, "rush_share": 0.5})
    # Period 2 has 20 of its 30 in the book, and nothing can be ordered for period 1 any more.
    assert {due: units[due] for due in range(1, 401)} == {1: 0, 2: 10} | dict.fromkeys(
        range(3, 401), 30
    )


def test_items_and_periods_without_a_forecast_keep_their_other_orders():
    short = replace(PLANT, forecast=(replace(COLA, last=date(2027, 1, 13), quantity=300),))
    plain = replace(PLANT, forecast=())
    assert sold({}, item="lemon") == sold({}, plain, "lemon") != {}
    later = [{t: n for t, n in sold({}, x).items() if t > 10} for x in (short, plain)]
    assert later[0] == later[1] != {}


@pytest.mark.parametrize(
    ("orders", "mean"),
    [
        ({}, 30),
        ({"demand": 1.2}, 36),
        ({"most_load": 0.01}, 30),  # It cuts only the book's rate.
        ({"arrivals": 0, "sell_forecast": 0.5}, 15),
        ({"arrivals": 1, "size": 7, "lead_time": 1, "mix": {"cola": 1}}, 7),
    ],
)
def test_the_forecast_is_sold_unless_the_scenario_has_orders_of_its_own(orders, mean):
    units = sold(orders)
    assert fmean(units[due] for due in range(3, 401)) == pytest.approx(mean, rel=0.04)


def test_sales_keep_the_stated_spread_notice_and_week():
    units = sold({"sales_spread": 0.4})
    assert stdev(units[due] for due in range(3, 401)) == pytest.approx(12, rel=0.12)
    week = {"sales_spread": 0, "lead_time": 3, "week": [7, 0, 0, 0, 0, 0, 0], "arrivals": 0}
    lines = placed(Scenario.load({"orders": week | {"sell_forecast": 1}}, PLANT), 14)
    assert [(t, x.due, x.quantity) for t, x in lines] == [(5, 8, 210), (12, 15, 210)]


def test_a_running_plant_sells_its_latest_forecast():
    given = ev.ForecastGiven((replace(COLA, quantity=4000),), COLA.first)
    assert sold({"sales_spread": 0}, state=State.opening(PLANT).after([given]))[9] == 10


def test_calm_sells_nothing_and_typical_keeps_the_books():
    assert simulate(PLANT, 6, scenario="calm", policy="edd").units.ordered == 35
    units = simulate(PLANT, 6, policy="edd").units
    assert units.ordered > 35 + 100
    assert units.ordered == units.shipped + units.cancelled + units.open


def test_more_demand_raises_the_sales_and_the_forecast_that_plans_follow():
    present = Present(PLANT, State.opening(PLANT), Policy(method="edd"))

    def asked(scenario):
        return Question.of(present, Changes.read({"demand": 4}, ""), scenario, Path("s"), 5)

    question = asked({"orders": {"sales_spread": 0}})
    before, after = (
        sum(x.quantity for _, x in placed(side.scenario, 50) if x.item == "cola" and x.due == 20)
        for side in (question.as_is, question.changed)
    )
    assert (before, after, question.changed.start.state.forecast[0].quantity) == (30, 120, 48_000)
    # The line fills 80 a day.
    answer = [*compare(question, 3)][-1].comparison
    assert all(changed.backlog[-1] > as_is.backlog[-1] for as_is, changed in answer.pairs)
    assert any("a forecast that has changed" in x for x in notes(answer))
    unsold = asked({"orders": {"sell_forecast": 0}})
    assert unsold.changed.start.state.forecast == (COLA,)
    assert any("does not sell it" in x for x in notes([*compare(unsold, 1)][-1].comparison))


def fitted(orders, periods, plant):
    end = plant.calendar.ends
    lines = placed(Scenario.load({"orders": orders}, plant), periods)
    events = [(t, ev.OrderPlaced(line)) for t, line in lines]
    events += [(t, ev.PeriodClosed(t)) for t in range(1, periods + 1)]
    facts = (Fact(end(t), t, event) for t, event in sorted(events, key=lambda x: x[0]))
    return fit(History.of_simulation(plant, facts))


def test_a_fit_finds_the_share_of_the_forecast_that_was_sold_and_its_spread():
    rates = {(item, "L1"): Rate(100) for item in PLANT.items}
    plant = replace(PLANT, rates=rates, forecast=(COLA, replace(COLA, item="lemon", quantity=8000)))
    found = fitted({"sell_forecast": 0.7, "sales_spread": 0.5}, 120, plant)
    for name, truth in ("sell_forecast", 0.7), ("sales_spread", 0.5):
        estimate = found.get("orders", name).estimate
        assert 0.8 * truth < estimate.low < truth < estimate.high < 1.25 * truth
    assert Scenario.load(found.content(), plant).demand.sales.multiple == pytest.approx(0.7, 0.08)

    young = fitted({}, 6, plant)
    assert (young.get("orders", "sell_forecast").value, young.get("orders", "demand")) == (1, None)
    assert Scenario.load(fitted({}, 1, plant).content(), plant).demand.sales.multiple == 1
