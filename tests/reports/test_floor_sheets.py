"""What the shop floor's sheets say, and how the workbook puts them on pages."""

import io
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import openpyxl
import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order, planned

from rollplan import State
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.language import PORTUGUESE, speaking
from rollplan.models import events as ev
from rollplan.models.plant import Batch, Furnace, Item, Limit, RawMaterial, Tank
from rollplan.models.working_time.calendar import Calendar
from rollplan.reports.content.board import Board, opening_board
from rollplan.reports.content.floor_sheets.catalogue import floor_sheets
from rollplan.reports.content.floor_sheets.sheet import Row, figure
from rollplan.reports.workbooks.plan import plan_workbook


def board_of(plant):
    return opening_board(plant, planned(plant, "edd"))


def spelled(line):
    cells = line.cells if isinstance(line, Row) else [line.text]
    text = " | ".join(x if isinstance(x, str) else figure(x) for x in cells)
    return " ".join(text.replace("\N{EN DASH}", "-").split())


def printed(board):
    """Each day's lines, by the sheet's title and the day's name."""
    return {
        f"{sheet.title}, {day.name}": [
            *day.facts,
            *(spelled(x) for b in day.blocks for x in b.lines),
        ]
        for sheet in floor_sheets(board)
        for day in map(sheet.on, sheet.days)
    }


def workbook(plant):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(board_of(plant))))


def pages(tab):
    """Each page's row numbers, below the two that are repeated."""
    ends = [2, *(each.id for each in tab.row_breaks.brk), tab.max_row]
    return [range(before + 1, last + 1) for before, last in pairwise(ends)]


def test_a_foundry_has_its_heats_its_moulds_and_its_shipments():
    plant = foundry(
        order("A", "valve", 4, 1, customer="Acme"),
        items=named(Item("valve", ("steel",), 30, late_cost=1, description="2 in", multiple=2)),
        furnaces=named(Furnace("F1", capacity=100, min_load=80, ingot_cost=0.001, heats=(1,))),
        limits=(Limit("moulds", (5,), {"valve": 0.5}),),
        raw_materials={"scrap": RawMaterial(2, None, {"C": 1})},
        specs={"steel": {"C": (0, 2)}},
    )
    found = printed(board_of(plant))
    assert found["Furnace F1, Mon 2027-01-04"] == [
        "The whole plant takes 1 of 5 moulds",
        "Heat 1 · 00:00-08:00 · Alloy steel · 60 kg of 100, 60% full",
        "valve (2 in) | 2 | 1 | 60 | A",
        "Melt the least load of 80 kg, and pour 20 kg as ingots.",
        "Charge for 80 kg, costing 160.00: scrap 80 kg _______ C 1.000% (0 to 2)",
    ]
    assert found["Moulding, Tue 2027-01-05"][::2] == [
        "Moulds to make: 1",
        "00:00 | valve (2 in) | 1 | 2 | steel | F1: 1",
    ]
    assert found["Shipping list, Tue 2027-01-05"] == [
        "Acme",
        "A | 1 | valve (2 in) | 2 | Mon 04 Jan, late",
    ]
    assert len(found) == 6  # Wednesday has no work, and so no page.


def test_a_bottler_has_its_lots_and_the_syrup_room_knows_when_to_clean():
    tanks = (Tank("T1", Batch(0, 100), minutes=60, cleaning=30),)
    plant = bottler(order("A", "cola", 10, 1), order("B", "lemon", 20, 1), tanks=tanks)
    found = printed(board_of(plant))
    assert found["Line L1, Mon 2027-01-04"] == [
        "1 | 01:00-02:00 | cola | 10 | dark 20 in T1 | A",
        "Change over from cola to lemon: 60 min",
        "2 | 03:30-05:30 | lemon | 20 | clear 20 in T1 | B",
    ]
    assert found["Syrup room, Mon 2027-01-04"] == [
        "00:00 | T1 | dark | 20 | 01:00 | L1, lot 1: cola",
        "02:00 | T1 | clear; clean after dark | 20 | 03:30 | L1, lot 2: lemon",
    ]


def test_a_days_shifts_share_a_page_on_the_furnace_and_on_each_machine():
    shifts = Calendar(MONDAY + timedelta(hours=14), timedelta(hours=8))
    plant = moulding_shop(order("A", "hub", 80, 1), order("B", "drum", 20, 2), calendar=shifts)
    found = printed(board_of(plant))
    assert found["cupola, Mon 2027-01-04"][:3] == [
        "Shift 14:00-22:00 · Alloy ductile · 80 to melt",
        "M1 | 80",
        "Shift 22:00-Tue 06:00 · Alloy grey, after ductile · 40 to melt",
    ]
    assert found["Machine M1, Mon 2027-01-04"][1] == "14:00-18:00 | hub | 80 | 80 | A"
    assert not [page for page in found if "Tue" in page]


@pytest.mark.parametrize(
    ("calendar", "day", "times", "ships"),
    [
        (Calendar(datetime(2027, 1, 4, 22), stated_hours=(8,)), "Mon", "22:00-Tue 02:00", "Tue 05"),
        (Calendar(MONDAY, timedelta(7), (21,)), "Week of Mon", "Mon 00:00-Tue 01:00", "Sun 10"),
    ],
)
def test_a_night_or_a_week_is_not_cut_at_midnight(calendar, day, times, ships):
    found = printed(board_of(bottler(order("A", "cola", 40, 1), calendar=calendar)))
    assert found[f"Line L1, {day} 2027-01-04"] == [f"1 | {times} | cola | 40 | dark 80 | A"]
    assert found[f"Shipping list, {day} 2027-01-04"][0] == f"To ship by {ships} Jan"


def test_the_sheets_show_what_is_left():
    plant = bottler(order("A", "cola", 30, 1), order("B", "cola", 10, 1))
    plan = planned(plant, "edd")
    events = [ev.Produced("L1", "cola", 30), ev.Shipped("A", "1", "cola", 30)]
    state = State.opening(plant).after(events)
    found = printed(Board(plant, state, plan, remaining_plan(plant, plan, events)))
    assert found == {  # The lot's syrup has been made.
        "Line L1, Mon 2027-01-04": ["1 | 00:00-04:00 | cola | 10 | dark 20 | B"],
        "Shipping list, Mon 2027-01-04": ["B | 1 | cola | 10 | Mon 04 Jan"],
    }


@pytest.mark.parametrize("build", [foundry, moulding_shop, bottler])
def test_each_sheet_fills_the_pages_width(build):
    tanks = (Tank("T1", Batch()),) if build is bottler else ()
    for plant in build(), build(tanks=tanks):
        assert {sum(x.width for x in s.columns) for s in floor_sheets(board_of(plant))} == {100}


def test_a_furnace_has_a_page_a_day_and_a_list_runs_on():
    book = workbook(foundry(order("A", "valve", 15, 1)))
    assert book.sheetnames[4:] == ["F1", "Moulding", "Shipping list"]
    tab = book["F1"]
    days = ["Mon 2027-01-04", "Tue 2027-01-05", "Wed 2027-01-06"]
    assert [tab.cell(page[0], 1).value for page in pages(tab)] == days
    assert [len(pages(book[name])) for name in book.sheetnames[5:]] == [1, 1]
    assert (tab.print_title_rows, tab.print_area) == ("$1:$2", f"'F1'!$A$1:$G${tab.max_row}")
    setup = tab.page_setup
    assert (setup.paperSize, tab.sheet_properties.pageSetUpPr.fitToPage, setup.fitToHeight) == (
        9,
        True,
        0,
    )
    assert [cell.value for cell in tab[5]] == ["valve", 3, 3, 90, "A", None, None]


def test_a_heat_that_is_longer_than_a_page_goes_on_under_its_headings():
    items = [Item(f"pin {n:02}", ("steel",), 1, late_cost=1) for n in range(50)]
    items[0] = replace(items[0], description="a very long name " * 12)
    plant = foundry(*(order(x.name, x.name, 1, 1) for x in items), items=named(*items))
    tab = workbook(plant)["F1"]
    first, second = pages(tab)
    assert tab.cell(second[0], 1).value == "Mon 2027-01-04, continued"
    assert tab.cell(second[1], 1).value == tab.cell(first[1], 1).value
    assert sum(str(cell.value).startswith("pin") for cell in tab["A"]) == 50
    heights = [tab.row_dimensions[row].height for row in (1, 2, *first)]
    assert 700 < sum(heights) <= 762  # The points between the margins of A4.
    assert heights[4] > 6 * 12 and heights[5] == 21  # 212 letters take six lines or more.


def test_in_portuguese():
    with speaking(PORTUGUESE):
        book = workbook(foundry(order("A", "valve", 3, 1)))
    assert book.sheetnames == [
        *("Resumo", "Programação", "Pedidos", "Entregas"),
        *("F1", "Moldagem", "Lista de expedição"),
    ]
    assert [cell.value for cell in book["F1"]["A"][:3]] == [
        "Forno F1 · foundry",
        "Produto",
        "seg 04/01/2027",
    ]
    assert book["F1"]["A4"].value.startswith("Fornada 1")
