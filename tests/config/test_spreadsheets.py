"""Files as users save them give the same plant as the clean ones, or say what is unclear."""

import re
import zipfile
from dataclasses import replace
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlwt
from random_plants import KINDS
from spreadsheets import save_book

from rollplan import InputError, build_plant, load_plant, plan
from rollplan.config.sheets.settings_sheet import read_settings
from rollplan.config.sheets.sheet import Sheet
from rollplan.models.plant import Changeover

SETTINGS = """
name = "P"
kind = "bottling"
horizon = { start = 2027-01-04, period = "week", periods = 3, hours = [40, 32.5] }
line = [{ name = "L1", lots = 9 }, { name = "L2", set_up_for = "007" }]
"""
CLEAN = {
    "items": "item,holding_cost,late_cost\nguaraná 2l,0.5,13.75\n007,1.375,1200\n",
    "orders": "order,item,quantity,due\nA,guaraná 2l,1500,2027-01-08\nA,007,30,2027-01-15\n",
    "rates": "item,resource,rate\nguaraná 2l,L1,100\n007,L1,80.5\n007,L2,90\n",
    "changeovers": "from,to,minutes,cost\nguaraná 2l,007,30,4\n007,guaraná 2l,45,6\n",
}
ORDERS = "Pedido;Peça;Quantidade;Prazo\nA;guaraná 2l;1500;08/01/2027\nA;007;30;15/01/2027\n"


def essence(plant):
    return replace(plant, notes=(), spellings={})


@pytest.fixture
def read(folder):
    def plant(settings="", **tables):
        return load_plant(folder(SETTINGS + settings, **CLEAN | tables))

    return plant


@pytest.fixture
def fault(read):
    def only(settings="", **tables):
        with pytest.raises(InputError) as refused:
            read(settings, **tables)
        (found,) = refused.value.faults
        return found

    return only


@pytest.mark.parametrize(
    "tables",
    [
        *(
            {"orders": ORDERS.encode(name)}
            for name in ("cp1252", "utf-16", "utf-16-be", "utf-8-sig")
        ),
        {"orders": ORDERS.replace(";", "\t").replace("\n", "\r")},
        {"orders": "sep=;\r\n" + ORDERS.replace("\n", ";;\r\n") + ";;;;;\r\n" * 9},
        {"orders": "Carteira, jan, 2027\n\n" + ORDERS + "TOTAL;;1530;\n\nPágina 1 de 1\n"},
        {"orders": ORDERS + ";;1530;"},
        {"orders": ORDERS.replace("\nA;007", "\nSubtotal;;1500;\n" + ORDERS[:29] + "a ;7")},
        {"orders": ORDERS.replace("guaraná 2l", " GUARANA_2L").replace("007", '="007"')},
        {"orders": ORDERS.replace("1500", "1.500,00").replace("/2027", "/27 00:00:00")},
        {"orders": ORDERS.replace("08/01", "1/8").replace("15/01", "1/15")},
        {
            "orders": ',Order No.,SKU,Qty (pcs),Due Date\n,A,"guaraná 2l" ,1 500,46395\n'
            ",A,7.0,30,46402"
        },
        {"items": "Item;Holding Cost;LATE COST\nguaraná 2l;0,5;R$ 13,75\n007;1,375;1.200,0\n"},
        {"items": 'item,holding_cost,late_cost\nguaraná 2l,0.5,13.75\n007,1.375,"1,200"\n'},
        {"items": CLEAN["items"] + "Total,1.875,1213.75\n"},
        {"rates": "item,L1,l2\nguaraná 2l,100,-\n7,80.5,90\nTotal,180.5,90"},
        {"rates": "Rates\n;guaraná 2l;007\nL1;100;80,5\nL2;;90"},
        {
            "changeovers": "Minutes\nfrom/to,guaraná 2l,007\nguaraná 2l,0,30\n007,45,\n\n"
            "cost,guaraná 2l,007\nguaraná 2l,,4\n007,6,"
        },
        {
            "changeovers": ";guaraná 2l;7\nguaraná 2l;;30\n7;45",
            "changeover_costs": "from,to,cost\nguaraná 2l,7,4\n7,guaraná 2l,6",
        },
    ],
)
def test_an_untidy_table_gives_the_clean_plant(read, tables):
    assert essence(read()) == essence(read(**tables))


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_workbooks_as_one_table_and_as_the_whole_plant(read, tmp_path, ending):
    clean = essence(read())
    orders = [
        ["Orders of January"],
        [None],
        [None, "order", "item", "qty", "due"],
        [None, "A", "guaraná 2l", 1500, date(2027, 1, 8)],
        [None, "A", 7, 30, date(2027, 1, 15)],
    ]
    (tmp_path / "plant/orders.csv").unlink()
    save_book(tmp_path / f"plant/Pedidos .{ending}", Notes=[["nothing"]], Plan1=orders)
    (tmp_path / "plant/~$orders.xlsx").touch()
    assert essence(load_plant(tmp_path / "plant")) == clean
    settings = [
        ["Setting", "Value"],
        ["name", "P"],
        ["Kind", "Bottling"],
        ["start", date(2027, 1, 4)],
        ["horizon.period", "week"],
        ["[horizon]"],
        ["periods", 3],
        ["hours", 40, "32,5"],
        ["line.L1.lots", 9],
        ["[[line]]"],
        ["name", "L2"],
        ["set up for", 7],
    ]
    sheets = {name: [row.split(",") for row in text.splitlines()] for name, text in CLEAN.items()}
    book = save_book(tmp_path / f"p.{ending}", Plant=settings, **sheets | {"orders": orders})
    assert essence(load_plant(book)) == clean


@pytest.mark.parametrize("kind", KINDS)
def test_the_workbook_of_init_is_its_folder(cli, tmp_path, kind):
    assert (
        cli("init", kind, tmp_path / "a")[0] == cli("init", kind, tmp_path / "b", "--xlsx")[0] == 0
    )
    assert load_plant(tmp_path / "a") == load_plant(tmp_path / "b")


def test_merged_cells_count_for_each_row_and_errors_are_no_blanks(read, tmp_path):
    read()
    (tmp_path / "plant/orders.csv").unlink()
    book = openpyxl.Workbook()
    for row in ["order", "item", "qty", "due_period", "late_cost"], ["B", 7, 1, 1], [None, 7, 2, 2]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(path := tmp_path / "plant/orders.xlsx")
    assert [x.key for x in load_plant(path.parent).orders] == [("B", "1", "007"), ("B", "2", "007")]
    book.active["F5"], book.active["F6"] = "a remark", "in two rows"
    for column, cell in zip("ABCD", ["C", 7, 1, 1], strict=True):
        book.active[f"{column}5"] = cell
        book.active.merge_cells(f"{column}5:{column}6")
    book.save(path)
    assert len(load_plant(path.parent).orders) == 3
    book.active["E2"], book.active["E3"] = "#N/A", "=VLOOKUP(B3,G1:H9,2)"
    book.save(path)
    with pytest.raises(InputError, match=r'(?s)row 2, column late_cost: found "#N/A".*not worked'):
        load_plant(path.parent)


def errors_in_xls(path, rows):
    book = xlwt.Workbook()
    book.add_sheet("empty")
    sheet = book.add_sheet("items")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            (sheet.row(r).set_cell_error if cell == "#REF!" else sheet.row(r).write)(c, cell)
    book.save(path)


def errors_in_ods(path, rows):
    """As LibreOffice saves them, with like rows and like cells written once."""
    with zipfile.ZipFile(save_book(path, empty=[], items=rows[:2])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    before, end, after = parts["content.xml"].decode().rpartition("</table:table>")
    more = (
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell office:value-type="string"><text:p>007</text:p>'
        '</table:table-cell><table:table-cell table:number-columns-repeated="2" xmlns:x="calcext" '
        'office:value-type="string" office:string-value="" x:value-type="error">'
        "<text:p>#REF!</text:p></table:table-cell></table:table-row>"
    )
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in (parts | {"content.xml": before + more + end + after}).items():
            archive.writestr(name, part)


@pytest.mark.parametrize(("ending", "save"), [("xls", errors_in_xls), ("ods", errors_in_ods)])
def test_an_error_cell_is_no_blank(folder, ending, save):
    plant = folder(SETTINGS, **CLEAN)
    (plant / "items.csv").unlink()
    header = ["item", "holding_cost", "late_cost"]
    save(plant / f"items.{ending}", [header, ["guaraná 2l", 1, 2], [], [], ["007", *["#REF!"] * 2]])
    with pytest.raises(InputError) as refused:
        load_plant(plant)
    assert [re.findall(r'row .*"', fault) for fault in refused.value.faults] == [
        [f'row 5, column {name}: found "#REF!"'] for name in header[1:]
    ]


@pytest.mark.parametrize("cell", ["1,375", "1.375"])
def test_a_number_that_could_go_either_way_waits_for_its_setting(read, fault, cell):
    rates = f"item;resource;rate\n007;L1;{cell}\n007;L2;{cell}\n"
    assert "row 2, column rate" in fault(rates=rates) and "set decimal" in fault(rates=rates)
    for mark in ".,":
        plant = read(f'files.decimal = "{mark}"', rates=rates)
        assert plant.rates["007", "L1"].per_hour == (1.375 if mark in cell else 1375)
        assert plant.items["007"].holding_cost == 1.375  # Its own table shows a point.


def test_another_column_settles_a_number_and_a_conflict_does_not(read, fault):
    plant = read(rates="item;resource;rate;price\n007;L1;1,375;2,5\n")
    assert plant.rates["007", "L1"].per_hour == 1.375
    assert any('same way as "2,5"' in note for note in plant.notes)
    assert "row 4" in fault(rates="item;resource;rate\n7;L1;1,5\n7;L2;1.5\nguaraná 2l;L1;1,375")


def test_dates_that_could_go_either_way_wait_for_their_setting(read, fault):
    orders = ORDERS.replace("15/01", "11/01")
    assert "8 January or 1 August" in fault(orders=orders)
    assert [x.due for x in read('files.dates = "day-first"', orders=orders).orders] == [1, 2]
    assert read('files.orders.dates = "month-first"', orders=orders).orders[0].due == 30


def test_other_headers_are_mapped_and_rivals_are_not_guessed(read, fault):
    orders = ORDERS.replace("Quantidade", "A produzir")
    assert "no column quantity" in fault(orders=orders)
    for setting in (
        'columns.quantity = "a produzir"',
        'columns.orders."A produzir" = "quantity"',
    ):
        assert read(setting, orders=orders).orders == read().orders
    assert '"qty" and "qtd" could each be quantity' in fault(orders="order,SKU,qty,qtd,due")
    assert 'did you mean "quantity"' in fault('columns.quantty = "Q"')
    assert any("holding_cost" in note for note in read(items="item,holding_cots\n007,1").notes)


def test_demand_as_items_by_periods(read):
    for heading in "Week 1;P2;3", "08/01/2027;15/01/2027;22/01/2027":
        plant = read(
            orders=f"item;{heading};Total\n007;5;;7;12\nguaraná 2l;0;2,0;-;2\nTotal;5;2;7;14"
        )
        found = [(x.item, x.due, x.quantity) for x in plant.orders]
        assert found == [("007", 1, 5), ("007", 3, 7), ("guaraná 2l", 2, 2)]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"changeovers": "de;para;tempo\n7;guaraná 2l;30"},
            'not read: "tempo"; [columns] can name one',
        ),
        ({"items": "item,Late cost (cents)\n007,5"}, "its unit may not be that of late_cost"),
        ({"items": "item,custo de atraso\n007,5"}, '"custo de atraso" is read as late_cost'),
        ({"Estoque 2027": "item,quantity\n007,5"}, "it would have to be named stock"),
        ({"demand": "item,1\n007,5"}, "demand table is not read"),
        ({"stock": "item,quantity\n007,2.000"}, '"2.000" is read as a decimal'),
        ({"orders": ORDERS.replace("A;007", "a;007")}, "read as one: a as A"),
        ({"orders": "order,item,qty,due\nA,007,1,27-01-25"}, "the year is taken to come last"),
        ({"orders": "item;Saldo;Semana 40\n007;50;1"}, "not read: Saldo"),
        ({"orders": "item;Semana 40\n007;1"}, "period 40 from the start"),
    ],
)
def test_what_may_have_been_meant_otherwise_gets_a_note(read, tables, words):
    assert words in "\n".join(read(**tables).notes)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"stock": "item,quantity\n007,2.000\nguaraná 2l,800"}, "could be 2 or 2000"),
        ({"stock": "item,quantity\n007,275 kg"}, 'found "275 kg"'),
        ({"orders": "item,1,2\n007,5,000,6"}, "found 4 cells"),
        ({"orders": "Pedido;Peça;Fazer;Prazo;2026\n1;7;5;15/01/2027;3"}, "no column quantity"),
    ],
)
def test_what_would_be_misread_is_refused(fault, tables, words):
    assert words in fault(**tables)


def test_a_matrix_is_read_as_its_corner_and_its_title_say(read):
    plant = read(
        rates="item;L1;L2;Média\nold;12;25;9\n007;10;20;15\nguaraná 2l;9;;9",
        orders="item;overdue;1\n007;50;1\nitem;2;3\n007;2;3\nSubtotal;2;3\nPage 1 of 1",
        changeovers="Linha L1\nPara / De (horas);007;guaraná 2l\n007;;0,5\nguaraná 2l;1;\n"
        "cost;guaraná 2l;007\n007;4;\n",
    )
    assert plant.rates["007", "L2"].per_hour == 20
    assert [(x.due, x.quantity) for x in plant.orders] == [(0, 50), (1, 1), (2, 2), (3, 3)]
    assert plant.changeovers == {
        ("L1", "guaraná 2l", "007"): Changeover(30),
        ("L1", "007", "guaraná 2l"): Changeover(60),
        (None, "007", "guaraná 2l"): Changeover(0, 4),
    }


@pytest.mark.parametrize(
    "text",
    [
        "kind|heats / [horizon] periods|2 / [[furnace]] capacity|9 kg / [[furnace]] name|F / "
        "furnace.name|G",
        "section|setting|value / |kind|heats / horizon|periods|2 / furnace|name|F / "
        "furnace|capacity|9 / furnace|name|G",
        "Horizon / periods = 2 / Furnace / name|F / capacity|9 / kind|heats / Furnace / name|G",
    ],
)
def test_layouts_of_the_settings_sheet(text):
    rows = [[*row.split("|"), "", ""][:3] for row in text.split(" / ")]
    furnaces = [{"name": "F", "capacity": 9}, {"name": "G"}]
    expected = {"kind": "heats", "horizon": {"periods": 2}, "furnace": furnaces}
    assert read_settings(Sheet("plant", "plant", rows)) == expected
    with pytest.raises(InputError, match="several values for name"):
        read_settings(Sheet("plant", "plant", [["furnace.name", "F1", "F2"]]))


def test_no_result_is_written_over_the_plant(cli, tmp_path):
    cli("init", "heats", tmp_path, "--xlsx")
    before = (tmp_path / "plant.xlsx").read_bytes()
    for name in "plant.xlsx", "stock.csv":
        assert cli("plan", tmp_path, "--out", tmp_path / name)[0] == 2
    assert (tmp_path / "plant.xlsx").read_bytes() == before


def test_an_order_called_total_is_an_order(read):
    plant = read(orders="order,item,quantity,due_period\nA,007,5,1\nTOTAL,007,5,1\n")
    assert [line.order for line in plant.orders] == ["A", "TOTAL"]


def test_codes_that_differ_only_slightly_stay_apart_where_both_are_listed(read):
    orders = "order,item,quantity,due_period\n1,7,1,1\n01,007,1,1\n2,07,1,1"
    plant = read(items=CLEAN["items"] + "7,1,1\n", orders=orders)
    assert [line.key for line in plant.orders] == [("1", "1", "7"), ("01", "1", "007")]
    assert plant.set_aside[0].reason == "could be 007 or 7"


def test_a_missing_changeover_is_named_and_takes_the_default(read):
    plant = read(
        "changeovers = { minutes = 20, cost = 3 }", changeovers="from,to,minutes\n7,guaraná 2l,9"
    )
    assert plant.changeover("L1", "guaraná 2l", "007") == Changeover(20, 3)
    assert plant.changeover("L1", "007", "guaraná 2l") == Changeover(9, 3)
    assert plant.notes[-1].endswith("as under [changeovers]: guaraná 2l to 007.")


def test_orders_that_cannot_be_made_are_named_and_the_rest_is_planned():
    tables = {
        "items": pd.DataFrame(
            {"item": ["ok", "huge", "rare"], "alloy": ["a", "A", "b"], "weight": [30, 101, 5.0]}
        ),
        "orders": [
            {"order": n, "item": item, "quantity": 2, "due": pd.Timestamp("2027-01-04")}
            for n, item in enumerate(["ok", "huge", "rare", "okk"])
        ],
        "stock": [],
    }
    settings = {
        "kind": "heats",
        "horizon": {"start": date(2027, 1, 4), "period": "day", "periods": 1},
        "furnace": [{"name": "F", "capacity": 100, "min_load": 40, "heats": 3}],
    }
    found = plan(build_plant(settings, **tables), method="edd")
    assert pd.DataFrame(found.table())[["item", "quantity"]].to_numpy().tolist() == [["ok", 2]]
    assert {row["item"]: row["reason"][:52] for row in found.to_dict()["unplanned"]} == {
        "okk": 'not in the items table; did you mean "ok"?',
        "huge": "it weighs 101 kg, and the largest furnace holds 100 ",
        "rare": "only 10 kg of b is on order, and a heat needs 40 kg;",
    }
    tables["orders"].pop()
    with pytest.raises(InputError, match="it weighs 101 kg"):
        build_plant(settings, strict=True, **tables)


def test_the_screen_names_what_cannot_be_made_and_strict_refuses_it(cli, folder):
    path = folder(SETTINGS, **CLEAN | {"rates": "item,resource,rate\n007,L1,9\ntea,L1,5"})
    for command in ("check", path), ("plan", path, "--method", "edd"):
        status, shown, told = cli(*command)
        assert (status, "no line has a rate for it" in shown, "not read: tea" in told) == (0, 1, 1)
        assert cli(*command, "--strict")[0] == 2


def test_what_is_past_a_limit_is_refused(read, fault, tmp_path):
    assert "more than 500,000 rows" in fault(stock="item,quantity\n" + "a,1\n" * 500_001)
    assert "larger than 50 MB" in fault(stock=b" " * 50_000_001)
    assert "binary file" in fault(stock=b"\x89PNG\x00\x01")
    assert "damaged" in fault(stock=b"PK\x03\x04 and no more")
    with zipfile.ZipFile(tmp_path / "bomb", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        bomb.writestr("xl/worksheets/sheet1.xml", bytes(400_000_001))
    assert "unpacks to 400 MB" in fault(stock=(tmp_path / "bomb").read_bytes())
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "far.xlsx")
    assert "stray cell" in fault(stock=(tmp_path / "far.xlsx").read_bytes())
    with pytest.raises(InputError, match="and more faults") as flood:
        read(stock="item,quantity\n" + "007,x\n" * 9999)
    assert len(flood.value.faults) == 101
