import io
import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from build import foundry, optimum, order
from random_plants import KINDS, random_plant

from rollplan import State, check, load_plan, plan
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.reports.content.board import Board
from rollplan.reports.plan_files import PLAN_FORMATS

NASTY = '=HYPERLINK("x")<b>'


def workbook(plant, made):
    return openpyxl.load_workbook(io.BytesIO(PLAN_FORMATS[".xlsx"](plant, made)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_comes_back_as_the_same_plan(tmp_path, kind):
    plant = replace(random_plant(kind, 1, 3), allow_late=True, storage=None)
    made = plan(plant, method="edd")
    (tmp_path / "plan.xlsx").write_bytes(PLAN_FORMATS[".xlsx"](plant, made))
    verdict = check(plant, load_plan(tmp_path / "plan.xlsx", plant))
    assert verdict.valid and verdict.cost.total <= made.cost.total + 1e-6
    assert "Schedule" in PLAN_FORMATS[".html"](plant, made)


def test_an_edited_schedule_is_checked_and_costed(cli, folder, tmp_path):
    plant = folder(
        'kind = "heats"\nhorizon = { start = 2027-01-04, period = "day", periods = 2 }\n'
        'furnace = [{ name = "F1", capacity = 100, heats = 1 }]',
        items="item,alloy,weight,late_cost\n007,steel,30,10",
        orders="order,item,quantity,due_period\nA,007,3,1",
    )
    for path in tmp_path / "plan.csv", tmp_path / "plan.xlsx":
        cli("plan", plant, "--method", "edd", "--out", path)
        assert "It costs 0.00" in cli("check", plant, path)[1]
    book = openpyxl.load_workbook(path)
    book["Schedule"]["F2"] = 1
    book["Schedule"].append(["f1", 2, None, None, 7, 2])
    book.save(path)
    assert "It costs 30.00" in cli("check", plant, path)[1]  # The order ships whole, a day late.
    book["Schedule"]["B3"] = 1
    book.save(path)
    status, shown, _ = cli("check", plant, path)
    assert (status, "2 heats" in shown) == (1, True)


def test_the_tables_keep_their_headings_and_give_each_order_a_date():
    plant = foundry(order("A", "valve", 9, 1))
    book = workbook(plant, optimum(plant))
    assert {name: " ".join(x.value for x in book[name][1]) for name in book.sheetnames[1:4]} == {
        "Schedule": "resource period slot material item quantity start end hold for",
        "Orders": "order line item customer quantity due planned status why",
        "Shipments": "order line item period quantity",
    }
    *_, due, planned, status, why = next(book["Orders"].iter_rows(2, values_only=True))
    assert (due, planned, status) == (datetime(2027, 1, 4), datetime(2027, 1, 5), "late")
    assert why.startswith("F1 is full")


def test_users_text_is_no_formula_and_no_markup():
    plant = foundry(order(NASTY, "valve", 9, 1, customer="<r><t>x</t></r>"), name=NASTY)
    plant = replace(plant, furnaces={NASTY: replace(plant.furnaces["F1"], name=NASTY)})
    made = plan(plant, method="edd")
    cells = [cell for sheet in workbook(plant, made) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == NASTY} == {"s"}
    assert "<r><t>x</t></r> " in [cell.value for cell in cells]
    page = PLAN_FORMATS[".html"](plant, made)
    assert '")<b>' not in page and "&lt;b&gt;" in page
    assert json.loads(PLAN_FORMATS[".json"](plant, made))["runs"][0]["resource"] == NASTY


def test_what_is_at_risk_and_why():
    plant = foundry(
        order("A", "valve", 3, 1), order("B", "grate", 4, 2), order("C", "flange", 1, 3)
    )
    made = optimum(plant)
    events = [ev.Scrapped("F1", "valve", 3), ev.OrderPlaced(order("D", "valve", 1, 3))]
    board = Board(
        plant, State.opening(plant).after(events), made, remaining_plan(plant, made, events)
    )
    assert board.reasons == {
        "A": "There is less of valve than this plan counted on.",
        "B": "It is finished on F1 with no time to spare.",
        "D": "It is new or changed since this plan.",
    }
