"""What the week, the stock and an order's story say, on plans that are small enough to check."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order, planned, ship

from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan, Run
from rollplan.models.plant import Batch, Limit, Tank
from rollplan.models.problem import Problem
from rollplan.models.timing.timetable import timed
from rollplan.models.working_time.calendar import Calendar
from rollplan.reports.content.board import opening_board
from rollplan.reports.content.days import weeks
from rollplan.reports.content.item_stock import item_stocks
from rollplan.reports.content.order_story import order_story
from rollplan.reports.content.todays_work import todays_work
from rollplan.reports.content.week import Week

WEEKLY = Calendar(MONDAY, timedelta(7), (40,), closed_weekdays=frozenset({5, 6}))


def board_of(plant, *runs, shipments=(), **more):
    runs = tuple(timed(Problem.of(plant), [Run(*run) for run in runs]))
    periods = range(1, plant.periods + 1)
    return opening_board(plant, Plan("feasible", "", runs, shipments, periods=periods, **more))


def with_item(plant, name, **changes):
    return replace(plant, items=plant.items | named(replace(plant.items[name], **changes)))


def loads(week):
    return {
        x.name: [(round(x.used[d], 2), round(x.most[d], 2)) for d in week.days] for x in week.loads
    }


def made(week, rows):
    return {x.name: [x.amounts.get(day, 0) for day in week.days] for x in rows}


def test_a_foundry_s_week_has_heats_moulds_alloys_and_what_is_due():
    lines = order("A", "valve", 4, 1), order("B", "grate", 2, 3), order("C", "grate", 1, 0)
    plant = foundry(*lines, limits=(Limit("moulds", (5,), {"valve": 0.5, "grate": 1}),))
    heats = ("F1", 1, 1, "steel", "valve", 3), ("F1", 1, 2, "steel", "valve", 1)
    board = board_of(plant, *heats, ("F1", 3, 1, "iron", "grate", 2))
    week = Week(board, board.periods)
    assert loads(week) == {"F1": [(2, 2), (0, 2), (1, 2)], "moulds": [(2, 5), (0, 5), (2, 5)]}
    assert made(week, week.materials) == {"iron": [0, 0, 90], "steel": [120, 0, 0]}
    assert [[counts[day] for day in week.days] for counts in week.due] == [[2, 0, 1], [1, 0, 0]]
    assert not week.has_overload
    down = replace(board, state=board.state.after([ev.ResourceDown("F1")]))
    assert loads(Week(down, board.periods))["F1"][0] == (2, 0)
    assert Week(down, board.periods).has_overload


def test_shifts_add_up_to_days():
    plant = moulding_shop(calendar=Calendar(MONDAY, timedelta(hours=8)), periods=4)
    runs = [("M1", period, 1, "grey", "drum", 20) for period in (1, 3, 4)]
    week = Week(board_of(plant, *runs), range(1, 5))
    assert made(week, week.items) == {"drum": [40, 20]}
    assert loads(week) == {
        "cupola": [(80, 240), (40, 80)],
        "M1": [(10, 24), (5, 8)],
        "M2": [(0, 24), (0, 8)],
    }


def test_a_week_s_lots_are_shared_among_its_days():
    lots = ("L1", 1, 1, "dark", "cola", 50), ("L1", 1, 2, "clear", "lemon", 125)
    board = board_of(bottler(calendar=WEEKLY), *lots, ("L1", 1, 3, "clear", "lemon", 15))
    week = Week(board, weeks(WEEKLY, board.periods)[0])
    # Monday has 5 h of cola, 1 h of changeover and 2 h of lemon.
    assert made(week, week.items) == {"cola": [50, 0, 0, 0, 0], "lemon": [20, 80, 40, 0, 0]}
    assert loads(week)["L1"] == [(8, 8), (8, 8), (4, 8), (0, 8), (0, 8)]
    monday = todays_work(board, datetime(2027, 1, 4, 3, tzinfo=UTC))
    assert ([x.first.slot for x in monday.slots], monday.later) == ([1, 2], 1)
    left = replace(board, plan=replace(board.plan, runs=board.plan.runs[1:]))
    tuesday = todays_work(left, datetime(2027, 1, 5, 3, tzinfo=UTC))
    assert ([x.first.slot for x in tuesday.slots], tuesday.day) == ([2], date(2027, 1, 5))


def test_a_tank_is_busy_from_its_preparing_to_its_lot_s_end():
    plant = bottler(order("A", "cola", 40, 1), tanks=(Tank("T1", Batch(0, 100), minutes=90),))
    board = opening_board(plant, planned(plant, "edd"))
    assert [own[0] for own in loads(Week(board, board.periods)).values()] == [(4, 8), (5.5, 8)]


def test_hours_that_had_passed_are_no_idle_time():
    board, noon = board_of(bottler()), datetime(2027, 1, 4, 6, tzinfo=UTC)
    assert loads(Week(board, board.periods, noon))["L1"] == [(0, 2), (0, 8), (0, 8)]


def test_weeks_are_seven_days_whatever_is_closed():
    calendar = Calendar(MONDAY, closed_weekdays=frozenset({5, 6}))
    assert weeks(calendar, range(3, 15)) == [range(3, 8), range(8, 13), range(13, 15)]


@pytest.mark.parametrize(
    ("held", "expires", "cover"),
    [
        (0, None, (0, False)),
        (25, None, (1.5, False)),  # Monday's 10, and half of Tuesday's 30.
        (40, None, (3, True)),
        (40, date(2027, 1, 4), (1, False)),
    ],
)
def test_days_of_cover(held, expires, cover):
    dated = (("cola", ((expires, held),)),) if expires else ()
    lines = order("A", "cola", 10, 1), order("B", "cola", 30, 2)
    found = item_stocks(board_of(bottler(*lines, stock={"cola": held}, expiring=dated)))
    assert (found["cola"].cover, found["lemon"].cover) == (cover, None)


def test_stock_against_its_minimum_the_forecast_and_its_dates():
    plant = bottler(
        stock={"cola": 50, "lemon": 30},
        expiring=(("cola", ((date(2027, 1, 6), 50),)),),
        forecast=(Forecast("lemon", date(2027, 1, 4), date(2027, 1, 6), 36),),
    )
    guess = OrderLine("(expected demand)", "2", "cola", 100, 4)
    found = item_stocks(board_of(with_item(plant, "lemon", min_stock=10), internal_orders=(guess,)))
    cola, lemon = found.values()
    assert [(x.expected, x.stock, x.short) for x in lemon.periods] == [
        (12, 18, 0),
        (12, 6, 0),
        (12, 0, 6),
    ]
    assert (lemon.troubles, lemon.cover.days) == ({"below": 2, "short": 3}, 2.5)
    assert (cola.troubles, cola.expiring, cola.cover.days) == ({"expires": 3}, {3: 50}, 1.5)


def test_an_order_s_story_follows_each_line_from_stock_to_shipment():
    lines = order("A", "valve", 5, 2), order("A", "valve", 3, 9, line="2")
    plant = with_item(foundry(*lines, stock={"valve": 1}), "valve", lead_time=1)
    heats = ("F1", 1, 1, "steel", "valve", 3), ("F1", 2, 1, "steel", "valve", 2)
    board = board_of(plant, *heats, shipments=(ship("A", "valve", 2, 4), ship("A", "valve", 3, 1)))
    story = order_story(board, "A")
    told = [
        (x.from_stock, [(run.period, n) for run, n in x.runs], x.lacking, x.ready, x.shipments)
        for x in story.lines
    ]
    assert told == [
        (1, [(1, 3), (2, 1)], 0, date(2027, 1, 6), {2: 4, 3: 1}),
        (0, [(2, 1)], 2, None, {}),
    ]
    assert (story.due, story.complete, order_story(board, "B")) == (2, None, None)
    assert item_stocks(board)["valve"].troubles == {"short": 2}  # What is cast then still cools.


def test_a_line_without_a_lead_time_is_ready_when_its_last_lot_ends():
    plant = bottler(order("A", "cola", 5, 1), order("B", "cola", 20, 1), stock={"cola": 5})
    sent = ship("A", "cola", 1, 5), ship("B", "cola", 1, 20)
    board = board_of(plant, ("L1", 1, 1, "dark", "cola", 20), shipments=sent)
    ready = [order_story(board, name).lines[0].ready for name in "AB"]
    assert ready == ["now", datetime(2027, 1, 4, 2, tzinfo=UTC)]
