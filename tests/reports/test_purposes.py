"""A run names only the orders that will get its units."""

from collections import Counter
from dataclasses import replace
from datetime import date
from random import Random

import pytest
from build import bottler, order, planned, ship
from random_plants import KINDS, random_plant
from shop_floor_plants import shop_floor_plant
from stock_plants import selling_from_stock

from rollplan import State
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast
from rollplan.models.plan import Plan, Run
from rollplan.models.problem import Problem
from rollplan.reports.content.board import Board, opening_board
from rollplan.reports.content.purposes import purposes, sources


def said(plant, lots, *shipments, events=(), **cola):
    """What each lot of cola, given by period, is for."""
    plant = replace(plant, items=plant.items | {"cola": replace(plant.items["cola"], **cola)})
    runs = tuple(Run("L1", t, 1, "dark", "cola", quantity) for t, quantity in lots.items())
    plan = Plan("feasible", "hand", runs, shipments, periods=range(1, 4))
    board = Board(plant, State.opening(plant).after(events), plan, plan)
    return [board.purpose(run) for run in runs]


def test_an_order_that_ships_from_stock_is_on_no_lot():
    plant = bottler(order("A", "cola", 20, 1), order("B", "cola", 30, 3), stock={"cola": 20})
    shipments = ship("A", "cola", 1, 20), ship("B", "cola", 3, 30)
    assert said(plant, {3: 30}, *shipments) == ["B"]
    assert said(plant, {1: 10, 3: 30}, *shipments, min_stock=10) == [
        "B",
        "B: 20, minimum stock: 10",
    ]


def test_an_order_is_on_a_lot_once_the_forecast_has_used_the_stock_up():
    sales = (Forecast("cola", date(2027, 1, 4), date(2027, 1, 4), 20),)
    plant = bottler(order("A", "cola", 30, 3), stock={"cola": 20}, forecast=sales)
    assert said(plant, {3: 30}, ship("A", "cola", 3, 30)) == ["A"]


def test_a_lot_that_expires_before_an_order_is_due_is_not_for_it():
    plant = bottler(order("A", "cola", 10, 9))
    assert (said(plant, {1: 10}), said(plant, {1: 10}, shelf_life=2)) == (["A"], ["stock"])


def test_an_order_that_was_cut_since_the_plan_is_on_only_the_lots_that_it_needs():
    plant, cut = bottler(order("A", "cola", 40, 2)), ev.OrderChanged(order("A", "cola", 15, 2))
    found = said(plant, {1: 20, 2: 20}, ship("A", "cola", 2, 40), events=[cut])
    assert found == ["A: 15, stock: 5", "stock"]


@pytest.mark.parametrize("kind", KINDS)
def test_on_random_plants_each_line_gets_its_units_and_none_too_late(kind):
    for seed in range(12):
        plant = (shop_floor_plant if seed % 2 else random_plant)(kind, seed)
        plant = replace(plant, allow_late=True, storage=None)
        plant = selling_from_stock(plant, Random(seed)) if seed % 3 else plant
        plan, problem, shipped = planned(plant, "edd"), Problem.of(plant), Counter()
        for each in plan.shipments:
            shipped[each.key] += each.quantity
        found, served = sources(problem, plan, plant.items), set()
        outlooks = opening_board(plant, plan).outlooks
        for line in plant.orders:
            own, complete = found.get(line.key, []), outlooks[line.key].complete
            assert shipped[line.key] - 0.01 <= sum(x.quantity for x in own) <= line.open + 0.01
            for run in (x.run for x in own if x.run):
                ready = run.period + plant.items[run.item].lead_time
                assert run.period >= line.release and ready <= (complete or ready)
                served.add((run, line.order))
        named = purposes(problem, plan).items()
        assert {(run, x.what) for run, own in named for x in own if x.is_order} == served
