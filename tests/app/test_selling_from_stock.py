"""Forecasts, minimum stocks and shelf lives, with values worked out by hand."""

from dataclasses import replace
from datetime import date
from random import Random

import pytest
from build import planned
from daemons import books, made, report, upload
from random_plants import KINDS, random_plant
from shop_floor_plants import shop_floor_plant
from stock_plants import selling_from_stock

import rollplan
from rollplan.models.problem import Problem
from rollplan.reports.content.board import opening_board

SETTINGS = """
kind = "bottling"
line = [{ name = "L1" }]
horizon = { start = 2027-01-04, period = "day", periods = 5, hours = 8, closed = ["sat", "sun"] }
"""
METHODS = pytest.mark.parametrize("method", ["edd", "auto", "mip"])
WEEK = "item,from,to,quantity\ncola,2027-01-04,2027-01-10,1000"


@pytest.fixture
def bottler(folder):
    """It fills 800 a day."""

    def read(orders="", cola="", settings="", **tables):
        usual = {
            "items": "item,holding_cost,late_cost,min_stock,shelf_life,shortfall_cost\n"
            f"cola,0.01,1,{cola}\nlemon,0.01,1",
            "rates": "item,resource,rate\ncola,L1,100\nlemon,L1,100",
            "orders": f"order,item,quantity,due_period\n{orders}",
        }
        return rollplan.load_plant(folder(settings + SETTINGS, **usual | tables))

    return read


def by_period(plan, item="cola"):
    runs = [run for run in plan.runs if run.item == item]
    return [sum(run.quantity for run in runs if run.period == t) for t in range(1, 6)]


def sales(plant):
    return [Problem.of(plant).sales.get("cola", {}).get(t, 0) for t in range(1, 6)]


@pytest.mark.parametrize(
    ("orders", "left"),
    [
        ("", [200] * 5),
        ("A,cola,50,1", [150, 200, 200, 200, 200]),
        ("A,cola,600,2", [100, 0, 100, 100, 100]),
        ("A,cola,1200,5", [0] * 5),
        ("A,cola,300,0\nB,cola,300,6", [200] * 5),  # Neither is due in the forecast's periods.
    ],
)
def test_orders_use_the_forecast_up(bottler, orders, left):
    assert sales(bottler(orders, forecast=WEEK)) == left


@pytest.mark.parametrize(
    "forecast",
    [
        "SKU,2026-12-01,2027-01-01,2027-02-01\ncola,9,4200,9",  # January has 21 working days.
        "Produto;Descrição;dez/26;jan/27;Total\ncola;x;9;4200;4209",
        "item,Dec,Jan\ncola,9,4200",
        "item;mês;previsão\ncola;01/2027;4000\ncola;2027-01;200",
        "item,2027-W01,2027-W02\ncola,1000,9",
        "item,2027-01-04,2027-01-11\ncola,1000,9",
        "item,from,to,qty\ncola,2026-12-28,2027-01-15,3000",  # A third of it is over.
        "item," + ",".join(f"2027-01-0{day}" for day in range(4, 9)) + "\ncola" + ",200" * 5,
    ],
)
def test_a_forecast_is_shared_by_working_hours(bottler, forecast):
    assert sales(bottler(forecast=forecast)) == [200] * 5


def test_spans_that_overlap_are_refused(bottler):
    with pytest.raises(rollplan.InputError, match=r"row 3.*a day after 2027-01-10"):
        bottler(forecast=WEEK + "\ncola,2027-01-08,2027-01-20,5")


@METHODS
def test_the_forecast_and_the_minimum_are_made_and_each_run_says_what_for(bottler, method):
    plant = bottler("A,cola,50,1", "300", forecast=WEEK, stock="item,qty\ncola,100")
    plan = rollplan.plan(plant, method=method, effort=30)
    assert by_period(plan) == [400, 200, 200, 200, 200]
    assert [(x.order, x.quantity) for x in plan.shipments] == [("A", 50)]
    assert plan.cost == rollplan.check(plant, plan).cost
    assert plan.cost.to_dict() == {
        "total": 15,
        "holding": 15,
        "late": 0,
        "setup": 0,
        "production": 0,
    }
    board = opening_board(plant, plan)
    said = [board.purpose(run) for run in plan.runs[:2]]
    assert said == ["minimum stock: 250, forecast: 150", "forecast"]  # A ships from the stock.


def test_the_checker_charges_what_a_plan_leaves_short(bottler):
    plant = bottler("", "300,,2", forecast=WEEK, stock="item,qty\ncola,500")
    idle = replace(rollplan.plan(plant, method="edd"), runs=())
    cost = rollplan.check(plant, idle).cost
    # The stock is 300, 100, 0, 0 and 0, and then 100, 300 and 500 are not served.
    assert (cost.holding, cost.late, cost.shortfall) == (4, 0, 2 * (200 + 900) + 2 * 900)


@METHODS
def test_stock_never_holds_back_a_firm_order_however_dear_it_is(bottler, method):
    changes = "from,to,minutes\ncola,lemon,120\nlemon,cola,120"
    plant = bottler("A,lemon,5,1\nB,cola,700,2", "9000,,50", forecast=WEEK, changeovers=changes)
    plan = rollplan.plan(plant, method=method, effort=30)
    assert (plan.cost.late, by_period(plan, "lemon")[0], by_period(plan)[2:]) == (0, 5, [800] * 3)


@METHODS
def test_what_has_expired_does_not_ship(bottler, method):
    stock = "item,quantity,expiry\ncola,500,2027-01-02\ncola,80,2027-01-05\ncola,50,2027-01-04"
    plant = bottler("A,cola,30,1\nB,cola,500,2\nC,cola,10,3", stock=stock)
    plan = rollplan.plan(plant, method=method, effort=30)
    assert (by_period(plan), plan.cost.total) == ([0, 420, 10, 0, 0], pytest.approx(0.8))
    played = rollplan.simulate(plant, scenario="calm", plan=plan)
    assert (played.cost.total, played.units.expired) == (pytest.approx(0.8), 520)
    (breach, *_) = rollplan.check(plant, replace(plan, runs=())).breaches
    assert (breach.rule, "after 520 have expired" in breach.message) == ("shelf-life", True)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_nothing_is_made_so_early_that_it_expires(bottler, method):
    plan = rollplan.plan(bottler("A,cola,2000,4", ",1"), method=method, effort=30)
    assert (by_period(plan), plan.cost.late) == ([0, 0, 800, 800, 400], 400)


def test_a_minimum_that_expires_is_made_again_in_the_loop(bottler):
    result = rollplan.simulate(bottler("", "100,2"), 5, scenario="calm", policy="edd")
    # It is made on Monday and on Wednesday. Nothing that is made on Friday keeps until Monday.
    assert ([row.stock for row in result.periods], result.units.expired) == ([100] * 4 + [0], 200)


@pytest.mark.parametrize("kind", KINDS)
def test_random_plants_keep_their_orders_dates_and_their_books(kind):
    for seed in range(5):
        plain = (shop_floor_plant if seed % 2 else random_plant)(kind, seed)
        plant = selling_from_stock(replace(plain, allow_late=True, storage=None), Random(seed))
        plan = planned(plant, effort=10)
        assert rollplan.check(plant, plan).cost.total == pytest.approx(plan.cost.total), plant.name
        assert {x.key for x in plan.shipments} <= {x.key for x in plant.orders}
        for run, parts in opening_board(plant, plan).purposes.items():
            assert sum(part.quantity for part in parts) == pytest.approx(run.quantity, abs=1e-2)
        n = rollplan.simulate(plant, 6, policy="edd", seed=seed).units
        assert n.stock_start + n.produced == pytest.approx(n.shipped + n.expired + n.stock_end)


def test_the_daemon_takes_a_new_forecast_and_keeps_it(bottler, start):
    def planned_units():
        runs = daemon.settle()["runs"]
        return [sum(x["quantity"] for x in runs if x["period"] == t) for t in range(1, 6)]

    daemon = start(plant := bottler(forecast=WEEK))
    assert planned_units() == [200] * 5
    more = {"item": "cola", "from": "2027-01-07", "to": "2027-01-08", "quantity": 600}
    assert [daemon.post("/forecast", more)["changed"] for _ in range(2)] == [1, 0]
    daemon = start(plant)
    assert (planned_units(), daemon.get("/forecast")["total"]) == ([200, 200, 200, 300, 300], 2)
    upload(daemon, "item,2027-W01\nlemon,50\n", "forecast", complete=True)
    assert planned_units() == [10] * 5
    daemon = start(bottler(forecast=WEEK.replace("1000", "500")))
    assert planned_units() == [110] * 5
    assert "550 of the 550 units" in daemon.client.get("http://127.0.0.1:8750/page/stock").text


def test_the_daemon_writes_off_what_expires_first(bottler, start):
    daemon = start(plant := bottler("A,cola,30,1", ",2"))
    count = "item,qty,best before\ncola,50,2027-01-04\ncola,70,2027-01-05\ncola,9,2027-01-03\n"
    upload(daemon, count, "stock")
    daemon.post(
        "/events",
        made(1, 5, "cola", "L1"),
        report(2, "shipped", order="A", item="cola", quantity=30),
    )
    held = []
    for _ in range(3):
        (daemon := start(plant)).tick(days=1)
        held.append(books(daemon)[1].get("cola", 0))
    assert held == [75, 5, 0]
    assert [row["expired"] for row in daemon.get("/periods")["items"]] == [20, 70, 5]


def test_a_foundry_casts_for_its_forecast():
    plant = rollplan.build_plant(
        {
            "kind": "heats",
            "horizon": {"start": date(2027, 1, 4), "period": "day", "periods": 2},
            "furnace": [{"name": "F1", "capacity": 500, "heats": 1}],
        },
        items=[{"item": "valve", "alloy": "A", "weight": 10, "min_stock": 8}],
        forecast=[{"item": "valve", "from": "2027-01-04", "to": "2027-01-05", "quantity": 21}],
    )
    assert sum(run.quantity for run in rollplan.plan(plant, effort=10).runs) == 29
