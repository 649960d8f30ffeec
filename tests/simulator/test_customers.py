from collections import Counter
from dataclasses import replace
from statistics import fmean, stdev

import pytest
from build import bottler, foundry, order

from rollplan import InputError, State, simulate
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.simulator.books import Books
from rollplan.simulator.customers import Customers
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario

BOOK = bottler(*(order(f"O{due}{n}", "cola", 10, due) for due in (1, 2, 3) for n in range(4)))
HISTORY = """order,item,quantity,placed,due
H1,cola,12,2026-12-01,2026-12-03
H1,lemon,15,2026-12-01,2026-12-03
H2,cola,40,2026-12-04,2026-12-09
"""


def stories(orders, periods=1000, plant=BOOK):
    customers = Customers(Scenario.load({"orders": orders}, plant), 0)
    return [
        (period, story) for period in range(1, periods + 1) for story in customers.stories(period)
    ]


def lines(*arguments):
    return [(period, line) for period, story in stories(*arguments) for line in story.first]


def test_fitted_orders_keep_the_books_rate_and_leave_its_periods_to_it():
    drawn = lines({"size_spread": 0.3})
    assert sum(line.quantity for _, line in drawn) / 1000 == pytest.approx(40, rel=0.05)
    assert min(line.due for _, line in drawn) == 4


def test_a_fit_is_held_to_a_share_of_the_capacity_before_demand_is_raised():
    # The book asks for 4 of the line's 8 hours.
    drawn = lines({"most_load": 0.25, "demand": 1.2})
    assert sum(line.quantity for _, line in drawn) / 1000 == pytest.approx(24, rel=0.06)


def test_stated_distributions_are_met():
    stated = {
        "arrivals": "poisson(3)",
        "size": "lognormal(50, 10)",
        "lead_time": "triangular(1, 2, 9)",
    }
    drawn = lines(stated | {"lines": 2, "mix": {"cola": 1, "lemon": 3}}, 1000, bottler())
    sizes = [line.quantity for _, line in drawn]
    assert (len(drawn), fmean(sizes), stdev(sizes)) == pytest.approx((6000, 50, 10), rel=0.05)
    assert fmean(line.due - period for period, line in drawn) == pytest.approx(4, rel=0.03)
    assert fmean(line.item == "lemon" for _, line in drawn) == pytest.approx(0.75, abs=0.02)


def test_seasons_and_rush_orders():
    drawn = lines(
        {
            "arrivals": 10,
            "lead_time": 5,
            "season": [0.5, 2],
            "season_periods": 2,
            "rush_share": 0.1,
        },
        200,
    )
    assert [Counter(period for period, _ in drawn)[n] for n in range(1, 6)] == [5, 5, 20, 20, 5]
    assert fmean(line.due == period + 1 for period, line in drawn) == pytest.approx(0.1, abs=0.02)


def test_forecasts_are_unbiased_and_firm_up_before_they_are_due():
    stated = {"arrivals": 3, "size": 100, "lead_time": 6, "forecast_share": 1, "firm_periods": 2}
    drawn = stories(stated | {"forecast_error": 0.3})
    forecasts = [story.first[0].quantity for _, story in drawn]
    assert (fmean(forecasts), stdev(forecasts)) == pytest.approx((100, 30), rel=0.05)
    assert {(story.last[0].quantity, story.revised - period) for period, story in drawn} == {
        (100, 4)
    }


def test_cancellations_reach_the_books():
    orders = {"arrivals": 2, "size": 10, "lead_time": 3, "cancel_share": 1, "mix": {"cola": 1}}
    units = simulate(bottler(), 20, scenario={"orders": orders}, policy="edd").units
    assert (units.ordered, units.shipped, units.cancelled + units.open) == (400, 0, 400)
    assert units.open <= 40


def test_a_history_is_replayed_exactly_or_resampled(tmp_path):
    (tmp_path / "past.csv").write_text(HISTORY)
    history = {"history": str(tmp_path / "past.csv")}
    assert [
        (p, x.order, x.item, x.quantity, x.due) for p, x in lines(history | {"replay": True}, 9)
    ] == [
        (1, "H1", "cola", 12, 3),
        (1, "H1", "lemon", 15, 3),
        (4, "H2", "cola", 40, 9),
    ]
    drawn = stories(history)
    assert len(drawn) == pytest.approx(1000 * 2 / 4, rel=0.1)
    assert {tuple((x.quantity, x.due - p) for x in s.first) for p, s in drawn} == {
        ((12, 2), (15, 2)),
        ((40, 5),),
    }


def test_a_planner_with_foresight_is_ready_for_rush_orders():
    # Each third period brings 120 units for the next, and the line fills 80 a day.
    orders = {"arrivals": 1, "season": [0, 0, 1], "size": 120, "lead_time": 1, "mix": {"cola": 1}}
    world = Scenario.load({"orders": orders}, bottler())
    blind, seeing = (
        play(world, Policy.load("edd", "bottling"), 11, 0, foresight=on) for on in (False, True)
    )
    assert (blind.cost.late, seeing.cost.late) == (3 * 40 * 10, 0)


def test_increases_count_as_ordered_and_reductions_as_cancelled():
    line = order("A", "valve", 10, 2)
    books = Books(foundry(line), State.opening(foundry(line)))
    changes = [ev.OrderChanged(replace(line, quantity=n)) for n in (15, 12)]
    first, second = books.record(
        [*changes, ev.PeriodClosed(1), ev.OrderCancelled("A"), ev.PeriodClosed(2)]
    )
    assert (first.ordered, first.tally.cancelled, second.tally.cancelled) == (5, 3, 12)
    assert second.tally.lines_due == 0


def test_the_figures_of_a_small_run():
    # Two heats of three valves a day, so the 9 go a day late. The grate fills 45 kg of a heat.
    plant = foundry(order("A", "valve", 9, 1), order("B", "grate", 1, 3))
    figures = simulate(plant, 3, scenario="calm", policy="edd").figures()
    expected = {"late_cost": 10, "on_time_in_full": 0.5, "fill_rate": 0.7, "lateness_mean": 0.5}
    expected |= {"lateness_p95": 1, "backlog": 1, "utilisation": 4 / 6, "heat_fill": 315 / 400}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


def test_a_what_if_adds_a_line_and_takes_one_down():
    plant = bottler(order("A", "cola", 150, 1))
    second = {"line": [{"name": "L2", "like": "L1", "speed": 0.5}]}
    stop = {"downtime": [{"resource": "L1", "from": 1, "to": 2}]}
    made = [
        [row.produced for row in simulate(plant, 3, scenario=scenario, policy="edd").periods]
        for scenario in ({}, second, stop)
    ]
    assert made == [[80, 70, 0], [120, 30, 0], [0, 0, 80]]


def test_downtime_is_planned_around_only_where_it_is_known():
    plant, stop = bottler(order("A", "cola", 50, 2)), {"resource": "L1", "from": 2, "to": 2}
    known, sudden = (
        simulate(plant, 3, scenario={"downtime": [each]}, policy="edd").cost.late
        for each in (stop, stop | {"notice": 0})
    )
    assert (known, sudden) == (0, 500)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"breakdowns": {"mtbf_hours": 10}}, "[breakdowns], setting mttr_hours: found nothing"),
        ({"breakdowns": {"L7": {"mtbf_hours": 10}}}, 'unknown setting "L7"'),
        ({"scrap": {"rate": 5}}, "setting rate: found 5, expected a share"),
        ({"orders": {"size": "lognormal(3)"}}, "lognormal(mean, sd)"),
        ({"orders": {"mix": {"colla": 1}}}, 'did you mean "cola"'),
        ({"orders": {"mix": {"lemon": 1}}}, "a size too"),
        ({"orders": {"replay": True}}, "setting history"),
        ({"orders": {"arrivals": 1e9}}, "no more than 100,000"),
        ({"bottling": {"cleaning": 20}}, 'a time such as "25 min"'),
        ({"line": [{"name": "L2"}]}, "or a new name and like"),
        ({"furnace": [{"name": "F1"}]}, "no [[furnace]] for a plant of kind bottling"),
        ({"downtime": [{"resource": "L1", "from": 3, "to": 2}]}, "after the one under from"),
        ({"like": "stormy"}, "calm, next-day, peak, short-notice, typical, unreliable"),
    ],
)
def test_a_scenario_is_checked(scenario, words):
    with pytest.raises(InputError) as refused:
        Scenario.load(scenario, BOOK)
    assert [words in fault for fault in refused.value.faults] == [True]


def test_short_notice_leaves_the_book_its_periods_and_follows_the_week():
    drawn = lines({"notice": "uniform(1, 3)", "week": [3, 1, 1, 1, 1, 0, 0]}, 1400)
    assert {line.due - period for period, line in drawn} == {1, 2, 3}
    assert min(line.due for _, line in drawn) == 4
    by_day = Counter((line.due - 1) % 7 for _, line in drawn)  # 28 orders in each of 200 weeks.
    assert [by_day[day] / 200 for day in range(7)] == pytest.approx([12, 4, 4, 4, 4, 0, 0], rel=0.1)
    with pytest.raises(InputError, match="seven multiples"):
        lines({"week": [1, 2]})
