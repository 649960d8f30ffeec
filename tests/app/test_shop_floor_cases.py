"""Small plants from daily use, with values worked out by hand."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import rollplan
from rollplan.heuristics.search.ties import changeover_hours
from rollplan.models.problem import Problem

PLANTS = Path(__file__).parents[1] / "plants"
METHODS = pytest.mark.parametrize("method", ["edd", "auto", "mip"])
HORIZON = {"start": "2027-01-04 07:00", "period": "day", "periods": 5, "closed": ["sat", "sun"]}


def rows(header, *lines):
    return [dict(zip(header.split(), line, strict=False)) for line in lines]


def hours(*lines):
    return {"working_hours": rows("day from to resource", *lines)}


def bottler(quantity, due, horizon=None, lines=("L1",), **tables):
    settings = {"kind": "bottling", "horizon": HORIZON | (horizon or {})}
    usual = {
        "items": [{"item": "cola", "syrup": "S", "holding_cost": 0.01, "late_cost": 1}],
        "rates": rows("item resource rate", *(("cola", line, 100) for line in lines)),
        "orders": rows("order item quantity due", ("A", "cola", quantity, due)),
    }
    return rollplan.build_plant(settings | {"line": [{"name": x} for x in lines]}, **usual | tables)


def foundry(quantity, due, item=None, furnace=None, settings=None, **tables):
    furnace = {"name": "F1", "capacity": 500} | (furnace or {"heats": 2})
    valve = {"item": "valve", "alloy": "GG25", "weight": 10, "holding_cost": 0.1, "late_cost": 5}
    return rollplan.build_plant(
        {"kind": "heats", "horizon": HORIZON | {"hours": 8}, "furnace": [furnace]}
        | (settings or {}),
        items=[valve | (item or {})],
        orders=rows("order item quantity due", ("A", "valve", quantity, due)),
        **tables,
    )


def planned(plant, method="edd"):
    """A plan that costs under `calm` what the checker says."""
    plan = rollplan.plan(plant, method=method, effort=100)
    played = rollplan.simulate(plant, scenario="calm", plan=plan)
    assert (
        played.cost.total
        == pytest.approx(plan.cost.total)
        == rollplan.check(plant, plan).cost.total
    )
    return plan


def times(plan):
    return [f"{run.start:%a %H:%M}-{run.end:%H:%M}" for run in plan.runs]


@METHODS
def test_a_lot_pauses_over_lunch(method):
    plant = bottler(
        800, "2027-01-04", **hours(("Mon-Fri", "7:00", "11:00"), ("Mon-Fri", "12:00", "16:00"))
    )
    assert times(planned(plant, method)) == ["Mon 07:00-16:00"]


def test_friday_stays_short_after_a_holiday():
    week = hours(("Mon-Thu", "7:00", "15:00"), ("Fri", "7:00", "11:00"))
    plan = planned(bottler(9000, "2027-01-04", {"periods": 9, "closed": ["2027-01-06"]}, **week))
    assert {run.start.day: run.quantity for run in plan.runs if run.quantity != 800} == {
        8: 400,
        15: 400,
    }


@METHODS
def test_one_saturday_is_opened(method):
    plant = bottler(
        4800, "2027-01-09", {"periods": 6, "hours": 8}, **hours(("2027-01-09", "7:00", "15:00"))
    )
    plan = planned(plant, method)
    assert (plan.cost.late, times(plan)[-1], len(plan.runs)) == (0, "Sat 07:00-15:00", 6)


@METHODS
def test_each_line_has_its_own_hours(method):
    shifts = hours(("Mon-Fri", "7:00", "15:00"), ("Mon-Fri", "7:00", "23:00", "L1"))
    plan = planned(bottler(2400, "2027-01-04", lines=("L1", "L2"), **shifts), method)
    assert [(run.resource, run.quantity) for run in plan.runs] == [("L1", 1600), ("L2", 800)]


@pytest.mark.parametrize(
    "nights",
    [{"horizon": {"start": "2027-01-04 22:00", "hours": 8}}, hours(("Mon-Fri", "22:00", "06:00"))],
)
def test_what_is_due_on_tuesday_is_made_on_monday_night(nights):
    plant = bottler(800, "2027-01-05", **nights)
    assert times(planned(plant, "auto")) == ["Mon 22:00-06:00"]
    assert plant.calendar.due_date(1) == date(2027, 1, 5)
    assert plant.calendar.period_at(plant.calendar.instant(date(2027, 1, 5))) == 1


def test_heats_fit_whole_between_the_breaks():
    day = hours(("Mon-Fri", "7:00", "11:00"), ("Mon-Fri", "12:00", "15:30"))
    plan = planned(foundry(250, "2027-01-04", furnace={"heat_minutes": 90}, **day))
    assert times(plan) == [
        "Mon 07:00-08:30", "Mon 08:30-10:00", "Mon 12:00-13:30", "Mon 13:30-15:00",
        "Tue 07:00-08:30",
    ]  # fmt: skip
    capped = foundry(250, "2027-01-04", furnace={"heat_minutes": 90, "heats": 3}, **day)
    assert Problem.of(capped).heats("F1", 1) == 3


@pytest.mark.parametrize("table", [{}, hours(("Mon-Fri", "7:00", "15:00"))])
def test_a_week_that_loses_days_loses_heats(table):
    weeks = HORIZON | {"period": "week", "hours": 40, "closed": ["sat", "sun", "2027-01-13"]}
    problem = Problem.of(
        foundry(1, "2027-01-04", furnace={"heats": 12}, settings={"horizon": weeks}, **table)
    )
    assert [problem.heats("F1", week) for week in (1, 2, 3)] == [12, 9, 12]


@METHODS
def test_castings_are_poured_in_time_to_be_finished(method):
    plan = planned(foundry(50, "2027-01-08", {"lead_time": 3}), method)
    assert ({run.period for run in plan.runs}, plan.cost.total) == ({2}, pytest.approx(15))


@METHODS
def test_the_last_periods_work_ships_after_the_horizon(method):
    plan = planned(foundry(50, "2027-01-13", {"lead_time": 3}), method)
    assert ([run.period for run in plan.runs], [x.period for x in plan.shipments]) == ([5], [8])


@METHODS
def test_ten_castings_take_three_moulds_of_four(method):
    assert [
        x.quantity for x in planned(foundry(10, "2027-01-05", {"multiple": 4}), method).runs
    ] == [12]


@pytest.mark.parametrize(
    ("more", "day", "cause"),
    [
        ("lead_time\nvalve,A,10,5,3", "Thu 2027-01-07", "valve needs 3 periods to be finished"),
        ("most_per_period\nvalve,A,10,5,4", "Wed 2027-01-06", "At most 4 of valve can be made"),
        (
            "moulds\nvalve,A,10,5,10",
            "Tue 2027-01-05",
            "The moulding crew is full on Monday 4 January",
        ),
    ],
)
def test_promise_and_why_name_the_rule(folder, cli, more, day, cause):
    settings = """kind = "heats"
    horizon = {start = 2027-01-04, period = "day", periods = 5, hours = 8}
    furnace = [{name = "F1", capacity = 500, heats = 2}]
    limits = {moulds = 70}"""
    orders, items = "order,item,quantity,due_period\n", "item,alloy,weight,late_cost," + more
    shown = cli(
        "promise", folder(settings, items=items, orders=orders), "valve=10", "--effort", 50
    )[1]
    assert (day in shown, cause in " ".join(shown.split())) == (True, True)
    shown = cli("why", folder(settings, orders=orders + "A,valve,10,1"), "--effort", 50)[1]
    assert cause in " ".join(shown.split())


@pytest.mark.parametrize(
    "table",
    [
        {"syrups": rows("syrup min_batch max_batch", ("S", 1000, 3000))},
        {"rates": rows("item resource rate min_lot", ("cola", "L1", 100, 1000))},
    ],
)
def test_a_lot_longer_than_any_period_is_named(table):
    (line,) = planned(bottler(2000, "2027-01-08", {"hours": 8}, **table)).unplanned
    assert (
        line.reason
        == "its smallest lot, of 1,000, takes 10 h on L1, which works at most 8 h in a period"
    )
    with pytest.raises(rollplan.InputError, match="takes 10 h"):
        bottler(2000, "2027-01-08", {"hours": 8}, **table, strict=True)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_one_tank_is_prepared_overnight_and_then_holds_the_line_up(method):
    # Tuesday's 8 hours: 400 from Monday's batch, 2 hours' wait, and 200 more. Monday makes 100.
    tank = rows("tank capacity minutes", ("T1", 400, 120))
    plan = planned(bottler(700, "2027-01-05", {"hours": 8, "periods": 2}, tanks=tank), method)
    assert (plan.cost.total, sum(x.quantity for x in plan.runs if x.period == 2)) == (1, 600)
    assert [f"{x.tank_start:%a %H:%M}" for x in plan.runs if x.start.hour == 7] == ["Mon 13:00"]


def test_why_names_the_tank(folder, cli):
    plant = folder(
        """kind = "bottling"
        horizon = {start = 2027-01-04, period = "day", periods = 2, hours = 8}
        line = [{name = "L1"}, {name = "L2"}]""",
        items="item,syrup,late_cost\ncola,A,9\nlemon,B,1",
        rates="item,resource,rate\ncola,L1,100\nlemon,L2,100",
        tanks="tank,capacity,minutes\nT2,1000,60",
        orders="order,item,quantity,due_period\nA,cola,700,1\nB,lemon,100,1",
    )
    shown = " ".join(cli("why", plant, "--effort", 50)[1].split())
    assert "L2 has hours left on Monday 4 January, but tank T2 is taken." in shown


@pytest.mark.parametrize(("method", "tanks"), [("auto", []), ("auto", [("T", 9999)]), ("mip", [])])
def test_of_plans_that_cost_the_same_the_one_with_least_changing_over_is_chosen(method, tanks):
    drinks = [(f"{syrup}{pack}", syrup, pack, 1) for syrup in "AB" for pack in "xy"]
    orders = [(f"O{day}", drink[0], 20, f"2027-01-0{day}") for day in (4, 5, 6) for drink in drinks]
    plant = bottler(
        0,
        "",
        {"hours": 8, "periods": 3},
        items=rows("item syrup pack late_cost", *drinks),
        rates=rows("item resource rate", *((drink[0], "L1", 100) for drink in drinks)),
        orders=rows("order item quantity due", *orders),
        changeovers=rows("attribute minutes", ("syrup", 30), ("pack", 120)),
        tanks=rows("tank capacity", *tanks),
    )
    plan = rollplan.plan(plant, method=method, effort=1000)
    assert (plan.cost.total, changeover_hours(Problem.of(plant), plan.runs)) == (0, 3)
    assert (plan.status, plan.gap) == ("optimal", 0)


@pytest.mark.parametrize("name", ["heats-moulding", "bottling-tanks"])
def test_a_plan_is_read_back_from_each_file_and_a_papers_method_refuses(name, cli, tmp_path):
    plant, costs = PLANTS / name, set()
    for ending in "json", "xlsx", "csv":
        assert cli("plan", plant, "--effort", 20, "--out", tmp_path / f"plan.{ending}")[0] == 0
        status, shown, _ = cli("check", plant, tmp_path / f"plan.{ending}")
        costs.add((status, shown.splitlines()[-1]))
    assert [status for status, _ in costs] == [0]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    text = " ".join(str(cell.value) for sheet in book for row in sheet for cell in row)
    words = (
        ("of 85 moulds", "07:00-11:30, 12:30-17:00")
        if "heats" in name
        else ("Syrup room", " in T1")
    )
    assert all(each in text for each in words)
    status, _, told = cli("plan", plant, "--method", "knapsack" if "heats" in name else "rf-g1.1")
    assert (status, "cannot honour" in told) == (2, True)


def test_a_plan_by_hand_gets_its_times_but_times_that_it_gives_are_checked(tmp_path):
    plant = rollplan.load_plant(PLANTS / "bottling-tanks")
    plan = rollplan.plan(plant, method="edd")
    bare = [replace(run, start=None, end=None, tank=None, tank_start=None) for run in plan.runs]
    assert rollplan.check(plant, replace(plan, runs=tuple(bare))).valid
    content = plan.to_dict()
    content["runs"][0]["tank_start"] = content["runs"][0]["start"]
    (tmp_path / "plan.json").write_text(json.dumps(content))
    (breach,) = rollplan.check(plant, rollplan.load_plan(tmp_path / "plan.json", plant)).breaches
    assert breach.rule == "batch-not-ready"
