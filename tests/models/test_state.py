from dataclasses import replace
from datetime import UTC, datetime

from build import bottler, foundry, order

from rollplan.models import events as ev
from rollplan.models.problem import Problem
from rollplan.models.state import Setup, State


def test_folding_leaves_the_old_state_alone():
    before = State.opening(foundry(order("A", "valve", 3, 1)))
    after = before.after([ev.Produced("F1", "valve", 3), ev.Shipped("A", "1", "valve", 3)])
    assert (after.orders, after.stock) == ({}, {})
    assert before == State.opening(foundry(order("A", "valve", 3, 1)))


def test_what_is_part_made_or_part_shipped_is_not_needed_again():
    plant = foundry(order("A", "valve", 34, 1))
    events = [ev.Produced("F1", "valve", 14), ev.Shipped("A", "1", "valve", 4), ev.PeriodClosed(1)]
    state = State.opening(plant).after([*events, ev.Scrapped("F1", "valve", 2)])
    assert (state.period, state.backlog(), state.stock_of("valve").units()) == (2, 30, 10)
    assert Problem.of(plant, state).uncovered("valve") == 20


def test_a_changed_order_keeps_what_has_shipped():
    line = order("A", "valve", 10, 1)
    state = State.opening(foundry(line, stock={"valve": 4})).after([ev.Shipped(*line.key, 4)])
    assert state.after([ev.OrderChanged(replace(line, quantity=7))]).orders[line.key].open == 3
    assert not state.after([ev.OrderChanged(replace(line, quantity=4))]).orders


def test_a_cancellation_takes_a_line_or_the_whole_order():
    lines = order("A", "valve", 1, 1), order("A", "grate", 1, 1), order("B", "valve", 1, 1)
    state = State.opening(foundry(*lines))
    assert list(state.after([ev.OrderCancelled("A")]).orders) == [lines[2].key]
    assert len(state.after([ev.OrderCancelled("A", "1", "grate")]).orders) == 2


def test_stock_from_before_a_release_stays_shut_out_in_later_periods():
    plant = foundry(order("A", "valve", 5, 3, release=2), stock={"valve": 9})
    events = [ev.PeriodClosed(1), ev.Produced("F1", "valve", 2), ev.PeriodClosed(2)]
    assert Problem.of(plant, State.opening(plant).after(events)).uncovered("valve") == 3


def test_a_count_corrects_the_stock_either_way():
    state = State.opening(foundry(stock={"valve": 9}))
    counts = [
        state.after([ev.StockCounted("valve", n)]).stock_of("valve").units() for n in (0, 4, 12)
    ]
    assert counts == [0, 4, 12]


def test_a_setup_is_unused_until_something_is_made_on_it():
    plant = bottler()
    state = State.opening(plant)
    assert Problem.of(plant, state).setup("L1") == Setup("cola")
    state = state.after([ev.ChangedOver("L1", "lemon")])
    assert Problem.of(plant, state).setup("L1") == Setup("lemon", unused=True)
    assert state.after([ev.Produced("L1", "lemon", 20)]).setups["L1"] == Setup("lemon")


def test_a_breakdown_takes_hours_and_heats_until_its_end():
    plant = foundry()
    down = State().after([ev.ResourceDown("F1", datetime(2027, 1, 5, 3, tzinfo=UTC))])
    problem = Problem.of(plant, down)
    assert [problem.hours("F1", period) for period in (1, 2, 3)] == [0, 5, 8]
    assert [problem.heats("F1", period) for period in (1, 2, 3)] == [0, 1, 2]
    assert Problem.of(plant, down.after([ev.ResourceUp("F1")])).heats("F1", 1) == 2
    unknown = Problem.of(plant, State().after([ev.ResourceDown("F1")]))
    assert [unknown.heats("F1", period) for period in (1, 2)] == [0, 2]
