"""Simulate with known figures, fit, and find them again."""

import tomllib
from dataclasses import replace
from datetime import timedelta
from functools import cache
from statistics import fmean, stdev

import pytest
from build import bottler, foundry, moulding_shop, named, order

from rollplan import InputError, State
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.orders import PastOrder
from rollplan.models.plant import Furnace, Line, Rate
from rollplan.reports.data_files.event_log import event_log
from rollplan.reports.data_files.event_log_reader import read_event_log
from rollplan.reports.data_files.scenario_file import scenario_file
from rollplan.simulator.customers import Customers
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.fitting.hold_out import hold_out
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario

FAST = {(item, "L1"): Rate(200) for item in ("cola", "lemon")}
PLANTS = {
    "heats": (foundry(furnaces=named(Furnace("F1", capacity=100, heats=(4,)))), 2),
    "shifts": (moulding_shop(), 6),
    "bottling": (bottler(rates=FAST, batches={}, changeovers={}), 300),
}
KNOWN = {
    "scrap": {"rate": 0.08},
    "breakdowns": {"mtbf_hours": 20, "mttr_hours": 1.5},
    "heats": {"charging": "20%", "melting": "50%", "cold_start": "25%", "spread": 0.05},
    "shifts": {"speed": 0.8, "speed_spread": 0.05},
    "bottling": {"speed": 0.85, "speed_spread": 0.05},
}
PERIODS = 60


def quick(kind):
    return replace(Policy.load("edd", kind), on=())


@cache
def simulated(kind):
    plant, size = PLANTS[kind]
    orders = {"arrivals": "poisson(2)", "size": size, "lead_time": 3, "cancel_share": 0.15}
    steps = []
    scenario = Scenario.load(KNOWN | {"orders": orders}, plant)
    play(scenario, quick(kind), PERIODS, 0, watch=steps.append)
    facts = (Fact(x.at, step.row.period, x.event) for step in steps for x in step.timed_events)
    return History.of_simulation(plant, facts), steps


def holds(found, truth, *path, within=0.5):
    """An interval that is very wide would hold anything."""
    figure = found.get(*path)
    narrow = figure.estimate.half_width < within * truth
    return figure.estimate.low <= truth <= figure.estimate.high and narrow and not figure.leans_on


def of_events(plant, events, periods, *, simulated=True):
    """Each is given with its period and its hour."""
    closings = [(t, 99, ev.PeriodClosed(t)) for t in range(1, periods + 1)]
    ordered = sorted([*events, *closings], key=lambda each: each[:2])
    facts = [Fact(plant.calendar.moment(t, hour), t, event) for t, hour, event in ordered]
    return History(plant, facts, simulated)


def of_orders(settings, periods, plant):
    """Only the customers are played."""
    customers, events = Customers(Scenario.load({"orders": settings}, plant), 0), []
    for period in range(1, periods + 1):
        for story in customers.stories(period):
            events += [(period, 4 if story.rush else 8, ev.OrderPlaced(x)) for x in story.first]
            if story.revised and story.revised <= periods:
                changes = map(ev.OrderChanged, story.last)
                told = changes if story.last else [ev.OrderCancelled(story.first[0].order)]
                events += [(story.revised, 8, event) for event in told]
    return History.of_simulation(plant, of_events(plant, events, periods).facts)


def drawn(content, plant, periods, state=None):
    scenario = Scenario.load(content, plant, state)
    customers = Customers(scenario, 1)
    span = range(scenario.first, scenario.first + periods)
    return [(t, line) for t in span for story in customers.stories(t) for line in story.first]


@pytest.mark.parametrize("kind", PLANTS)
def test_known_figures_are_found_again(kind):
    found = fit(simulated(kind)[0])
    assert holds(found, 2, "orders", "arrivals")
    assert holds(found, 0.15, "orders", "cancel_share")
    assert holds(found, 0.08, "scrap", "rate", within=0.6)
    assert holds(found, 20, "breakdowns", "mtbf_hours")
    assert holds(found, 1.5, "breakdowns", "mttr_hours")
    assert [found.get("orders", x).value for x in ("size", "lead_time")] == [PLANTS[kind][1], 3]
    if kind == "heats":
        times = {"charging": 20, "melting": 50, "cold_start": 25}
        assert all(holds(found, share, "heats", name) for name, share in times.items())
    else:
        assert holds(found, KNOWN[kind]["speed"], kind, "speed", within=0.03)
        assert holds(found, 0.05, kind, "speed_spread")
    assert not [x.path for x in found.figures if x.path[0] != "orders" and x.path[2:]]


@pytest.mark.parametrize("kind", PLANTS)
def test_a_log_gives_the_same_fit_and_the_file_holds_it(kind, tmp_path):
    history, steps = simulated(kind)
    with event_log(tmp_path / "events.csv") as log:
        for step in steps:
            log(step)
    read = read_event_log(tmp_path / "events.csv", history.plant)
    found = fit(read)
    assert found.content() == fit(history).content()
    assert State().after(x.event for x in read.facts).orders == steps[-1].state.orders
    text = scenario_file(found, "From\na log", None)
    assert tomllib.loads(text) == found.content()
    assert Scenario.load(found.content(), history.plant).scrap == found.get("scrap", "rate").value
    assert "95% interval" in next(x for x in text.splitlines() if x.startswith("mtbf_hours"))


def test_the_check_agrees_with_a_steady_plant_and_shows_one_that_has_changed():
    history = simulated("shifts")[0].until(24)
    check = hold_out(history, quick("shifts"), runs=8)
    assert check.periods == 6
    assert {x.name: x.agrees for x in check.comparisons} == dict.fromkeys(
        ("ordered", "produced", "backlog", "on_time"), True
    )
    stopped = [
        x
        for x in history.facts
        if x.period <= 18 or not isinstance(x.event, ev.Produced | ev.Shipped)
    ]
    after = hold_out(replace(history, facts=stopped), quick("shifts"), runs=8).comparisons
    assert [x.name for x in after if not x.agrees] == ["produced", "backlog", "on_time"]
    assert [x.simulated for x in after] == [x.simulated for x in check.comparisons]


def test_the_orders_are_found_again_in_detail():
    week = [2, 1, 1, 1, 1, 0.5, 0.5]
    settings = {
        "arrivals": "poisson(4)",
        "week": week,
        "lines": "1: 50%, 3: 50%",
        "lead_time": "uniform(2, 6)",
        "mix": {"cola": 3, "lemon": 1},
        "sizes": {"cola": "gamma(200, 50)", "lemon": "lognormal(50, 10)"},
        "rush_share": 0.06,
        "change_share": 0.2,
        "change_spread": 0.3,
    }
    found = fit(of_orders(settings, 300, bottler()))
    known = {"arrivals": 4, "lines": 2, "lead_time": 4, "rush_share": 0.06, "change_share": 0.2}
    assert [name for name, x in known.items() if not holds(found, x, "orders", name)] == []
    assert holds(found, 0.3, "orders", "change_spread")
    assert holds(found, 0.75, "orders", "mix", "cola")
    assert holds(found, 50, "orders", "sizes", "lemon", within=0.05)
    assert found.get("orders", "week").value == pytest.approx(week, abs=0.25)
    assert (found.get("orders", "daytime_share").value, found.get("orders", "level_spread")) == (
        0,
        None,
    )


def test_busy_and_quiet_periods_are_found_and_no_weekly_pattern_is_made_of_them():
    settings = {"arrivals": "poisson(8)", "level_spread": 0.5, "size": 5, "lead_time": 2}
    found = fit(of_orders(settings, 150, bottler()))
    assert holds(found, 8, "orders", "arrivals")
    spread = found.get("orders", "level_spread").value
    assert spread == pytest.approx(0.5, abs=0.1)  # Its standard error is 0.05.
    assert found.get("orders", "week") is None


def test_the_periods_that_a_scenario_leaves_to_the_book_do_not_lower_the_rate():
    plant = bottler(order("A", "cola", 10, 20))
    found = fit(of_orders({"arrivals": 5, "notice": 2}, 40, plant))
    assert found.get("orders", "arrivals").value == 5


def test_from_a_running_state_each_period_gets_its_orders_once():
    """Three orders come each period, four periods ahead, so the book has those for 31 to 34."""
    history = of_orders({"arrivals": 3, "size": 10, "lead_time": 4}, 30, bottler())
    state = State().after(x.event for x in history.facts)
    new = [line for _, line in drawn(fit(history).content(), bottler(), 6, state)]
    dues = [line.due for line in (*state.orders.values(), *new)]
    assert [dues.count(period) for period in range(31, 41)] == [3] * 10


def test_a_table_of_daily_sales_keeps_each_items_mean_and_spread():
    regular = {
        "cola": {"size": "gamma(1000, 100)"},
        "lemon": {"chance": 0.7, "size": "gamma(100, 50)"},
    }
    settings = {"arrivals": 0, "regular": regular, "lead_time": 1, "level_spread": 0.2}
    sales = drawn({"orders": settings | {"week": [2, 1, 1, 1, 2, 0, 0]}}, bottler(), 280)
    past = tuple(PastOrder(x.item, t - 287, x.due - 287, x.quantity) for t, x in sales)
    history = History(bottler(history=past))
    found = fit(history)
    assert found.from_table and holds(found, 100, "orders", "regular", "lemon")
    assert found.get("orders", "regular", "lemon").value["chance"] == pytest.approx(0.7, abs=0.06)
    assert found.get("orders", "week").value == pytest.approx([2, 1, 1, 1, 2, 0, 0], abs=0.15)
    again = drawn(found.content(), bottler(), 280)
    real, twin = ([x.quantity for _, x in some if x.item == "cola"] for some in (sales, again))
    assert (fmean(twin), stdev(twin)) == pytest.approx((fmean(real), stdev(real)), rel=0.1)
    assert [x.agrees for x in hold_out(history, quick("bottling")).comparisons] == [True]


def test_with_nothing_seen_it_is_the_default_and_with_little_it_leans_on_that():
    plant = bottler(order("A", "cola", 10, 2))
    same = Scenario.load(fit(History(plant)).content(), plant)
    assert replace(same, name="typical") == Scenario.load("typical", plant)
    events = [(1, 2, ev.ResourceDown("L1")), (1, 3, ev.ResourceUp("L1"))]
    events += [(1, 4, ev.Produced("L1", "cola", 5)), (1, 4, ev.Scrapped("L1", "cola", 5))]
    found = fit(of_events(plant, events, 1))
    # The default counts as 1.8 breakdowns in 360 hours, beside the one in 7.
    assert (found.get("breakdowns", "mtbf_hours").value, found.get("scrap", "rate").leans_on) == (
        131,
        0.01,
    )
    assert "few, so it leans on the default, 200" in scenario_file(found, "", None)


def test_a_forgotten_end_is_no_long_repair_and_many_bad_units_outweigh_the_default():
    events = [(1, 6, ev.ResourceDown("L1")), *[(2, 2, ev.Produced("L1", "cola", 90))] * 10]
    found = fit(
        of_events(bottler(), [*events, (2, 3, ev.Scrapped("L1", "cola", 100))], 9, simulated=False)
    )
    figure = found.get("breakdowns", "mtbf_hours")
    assert (figure.estimate.count, figure.counted) == (1, "breakdowns in 68 working hours")
    assert (found.get("breakdowns", "mttr_hours").value, found.get("scrap", "rate").value) == (
        4,
        0.1,
    )


def test_a_repair_counts_working_hours_also_where_it_is_not_over():
    """Ten repairs of 4 hours across a night, and one that has taken 8 by the end."""
    calendar = bottler().calendar
    events = [(21, 0.0, ev.ResourceDown("L1"))]
    for day in range(1, 21, 2):
        events += [(day, 6, ev.ResourceDown("L1", calendar.moment(day + 1, 1)))]
        events += [(day + 1, 0.5, ev.ResourceDown("L1", calendar.moment(day + 1, 2)))]
        events += [(day + 1, 2, ev.ResourceUp("L1"))] * (day % 4 == 1)
    found = fit(of_events(bottler(), events, 21)).content()["breakdowns"]
    assert (found["mtbf_hours"], found["mttr_hours"]) == (round(120 / 11, 1), 48 / 10)


def test_only_what_differs_gets_a_figure_of_its_own():
    plant = bottler(lines=named(Line("L1"), Line("L2"), Line("L3")))
    events = []
    for day in range(1, 61):
        for line in ["L1"] + ["L2", "L3"] * (day % 6 == 0):
            events += [(day, 2, ev.ResourceDown(line)), (day, 3, ev.ResourceUp(line))]
        for item, bad in ("cola", 20), ("lemon", 2):
            events += [(day, 4, ev.Produced("L1", item, 100 - bad))]
            events += [(day, 4, ev.Scrapped("L1", item, bad))]
    content = fit(of_events(plant, events, 60)).content()
    assert (content["scrap"]["rate"], content["breakdowns"]["mtbf_hours"]) == (0.11, 17)
    twin = Scenario.load(content, plant)
    assert [twin.scrap_of(item) for item in plant.items] == [0.2, 0.02]
    assert [(x.mtbf_hours, x.mttr_hours) for x in twin.breakdowns.values()] == [
        (7, 1),
        (47, 1),
        (47, 1),
    ]


OLD_LOG = """\ufeffperiod,at,type,resource,order,line,item,material,quantity,due_period,detail
1,2027-01-04T06:00:00+00:00,resource_down,L1,,,,,,,until=2027-01-05 01:00:00+00:00
1,2027-01-05T00:00:00+00:00,order_placed,,'=A,1,cola,,12.0,3,
1,2027-01-05T00:00:00+00:00,period_closed,,,,,,,,
2,2027-01-05T00:00:00+00:00,resource_down,L1,,,,,,,until=2027-01-05 03:00:00+00:00
2,2027-01-05T03:00:00+00:00,resource_up,L1,,,,,,,
2,2027-01-06T00:00:00+00:00,period_closed,,,,,,,,
"""


@pytest.mark.parametrize("days_moved", [0, 7])
def test_a_log_of_an_earlier_release_repeats_a_breakdown(tmp_path, days_moved):
    (log := tmp_path / "events.csv").write_text(OLD_LOG, "utf-8")
    calendar = bottler().calendar
    plant = bottler(calendar=replace(calendar, start=calendar.start + timedelta(days_moved)))
    history = read_event_log(log, plant)
    figure = fit(history).get("breakdowns", "mtbf_hours")
    assert (figure.estimate.count, figure.counted) == (1, "breakdowns in 11 working hours")
    assert [*State().after(x.event for x in history.facts).orders] == [("=A", "1", "cola")]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("12.0", "many", 'row 3, column quantity: found "many"'),
        ("period,at", "period,when", "found no column at"),
        ("cola", "valve", "is of another plant, with the items valve"),
        ("2,2027-01-06", "1,2027-01-06", "row 7, column period"),
    ],
)
def test_a_faulty_log_is_refused(tmp_path, old, new, words):
    (log := tmp_path / "events.csv").write_text(OLD_LOG.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=words):
        read_event_log(log, bottler())


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"scrap": {"items": {"colla": 0.1}}}, 'did you mean "cola"'),
        ({"scrap": {"materials": {"dark": 7}}}, "expected a share"),
        ({"orders": {"regular": {"cola": {"size": 5}}}}, "setting lead_time: found nothing"),
        ({"orders": {"lines": "1: 0%, 2: 0%"}}, "values with their shares"),
        ({"orders": {"lines": "1: 50%, 2"}}, "values with their shares"),
    ],
)
def test_faults_in_the_settings_by_item_are_named(scenario, words):
    with pytest.raises(InputError, match=words):
        Scenario.load(scenario, bottler())
