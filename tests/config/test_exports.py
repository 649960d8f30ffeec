"""What an ERP's export means: balances, statuses, units and layouts. Values are worked by hand."""

from dataclasses import replace
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text
from spreadsheets import save_book

import rollplan
from rollplan import InputError, load_plant

HORIZON = 'horizon = { start = 2027-01-04, period = "day", periods = 5, hours = 8 }\n'
BOTTLER = f'kind = "bottling"\n{HORIZON}line = [{{ name = "L1" }}]\n'
FOUNDRY = f'kind = "heats"\n{HORIZON}furnace = [{{ name = "F1", capacity = 500, heats = 2 }}]\n'
DRINKS = "item,holding_cost,late_cost\ncola,0.01,1\nlemon,0.01,1\n"
CASTINGS = "item,alloy,weight,holding_cost,late_cost\nvalve,GG25,10,0.1,5\nhub,GG25,20,0.1,5\n"
RATES = "item,resource,rate\ncola,L1,100\nlemon,L1,100\n"
ONE = "order,item,quantity,due_period\nA,cola,1,1\n"


@pytest.fixture
def bottler(folder):
    def read(orders=ONE, settings="", **tables):
        given = {"items": DRINKS, "rates": RATES} | ({"orders": orders} if orders else {})
        return load_plant(folder(BOTTLER + settings, **given | tables))

    return read


@pytest.fixture
def foundry(folder):
    def read(orders, settings="", **tables):
        return load_plant(folder(FOUNDRY + settings, **{"items": CASTINGS} | tables, orders=orders))

    return read


def wanted(plant):
    return [(line.order, line.item, line.open) for line in plant.orders]


def one_row(titles, cells):
    return f"order;item;due_period;{titles}\nA;cola;1;{cells}\n"


@pytest.mark.parametrize(
    ("titles", "cells", "left"),
    [
        ("Qtde Pedida;Qtde Entregue;Saldo", "40;30;10", 10),
        ("Ordered Qty;Delivered Qty", "40;30", 10),
        ("Qtd. Faturada;Qtd. Pendente", "30;10", 10),
        ("Quantidade;Qtd. Faturada", "40;30", 10),
        ("Qty;Qty Shipped;Qty Invoiced", "40;30;5", 10),
        ("quantity;shipped;open", "40;10;25", 25),  # The balance wins.
        ("Qty;Delivered;Cancelled Qty", "40;10;5", 25),
        ("Qty;Delivered;Balance", "40;30;", 10),
        ("Qty;Delivered", "40;", 40),
        ("Saldo a faturar", "10", 10),
        ("Qty;Balance", "40;-", None),  # An accountant's zero.
        ("Qty;Delivered;Balance", "40;42;-2", None),
        ("Qtde;Entregue", "40;Sim", None),
        ("Qtde;Cancelado", "40;N", 40),
        ("Qtde;Cancelado", "40;S", None),
        ("Qty;Status", "40;Partially Delivered", 40),
        ("Qtde;Situação", "40;02 - Em aberto", 40),
        ("Qtde;Situação", "40;CANCELADA", None),
        ("Qtde;Situação", "40;Faturado", None),
        ("Qty;Status", "40;On-Hold", None),
        ("Qty;Order Status;Line Status", "40;Open;Closed", None),
        ("Qtde;Estado", "40;SP", 40),  # A place, this time.
        ("Qtde;Estado", "40;Cancelado", None),
        ("Qtde;Unidade", "40;Matriz", 40),
        ("Qty;Remaining Open Qty", "40;10", 10),
        ("Qty;Still to be delivered (qty)", "40;10", 10),
        ("Qtde;Falta Entregar", "40;10", 10),
        ("Qty;Shipped to date", "40;30", 10),
        ("Qtde;Qtd. Fat.", "40;30", 10),
        ("Qty;Qty. to Ship;Quantity Shipped", "40;0;30", 10),  # The next shipment, this time.
        ("Qty;Back Ordered", "40;10", 10),
        ("Qtde;Saldo R$;Faturado (R$)", "40;12,50;7,25", 40),
        ("Qty;Balance Due", "40;0", 40),
        ("Qty;% Delivered;Delivered", "40;75;30", 10),
        ("Qty;Sales Order Status;Delivery Status", "40;Open;Fully Delivered", None),
        ("Qty;Payment Status", "40;Completed", 40),
        ("Qtde;Sit. Pedido", "40;Pedido Encerrado", None),
        ("Qty;On Hold", "40;Yes", None),
        ("Qty;Reason for Rejection", "40;Too dear", None),
    ],
)
def test_only_what_is_still_open_is_wanted(bottler, titles, cells, left):
    assert wanted(bottler(one_row(titles, cells))) == [("A", "cola", left)] * bool(left)


@pytest.mark.parametrize("title", ["Saldo", "A produzir"])
def test_a_balance_that_the_settings_call_the_quantity_is_not_reduced_again(bottler, title):
    orders = one_row(f"Qtde Pedida;Entregue;{title}", "40;30;10")
    assert wanted(bottler(orders, f'columns.quantity = "{title}"')) == [("A", "cola", 10)]


@pytest.mark.parametrize(
    ("titles", "cells", "words", "setting"),
    [
        ("Qty;Status", "40;In review", "under .status.", 'status."in review" = "open"'),
        ("Qtde;Saldo", "40;1200", "no more than the 40 ordered", 'columns.ignore = "Saldo"'),
        ("Qty;Shipped", "40;15/01/2027", "list it as ignore", 'columns.ignore = ["shipped"]'),
        ("Qty;% Delivered", "40;50", "is a share", 'columns.ignore = "% Delivered"'),
        ("Qty;Cancelled", "41;1", "units or no and yes", 'columns.cancelled = "Cancelled"'),
        ("Qty;Saldo;Pendente", "40;5;40", "could each be open", 'columns.open = "Pendente"'),
    ],
)
def test_what_is_unclear_is_asked_and_a_setting_answers(bottler, titles, cells, words, setting):
    with pytest.raises(InputError, match=words):
        bottler(one_row(titles, cells))
    assert wanted(bottler(one_row(titles, cells), setting)) == [("A", "cola", 40)]


IN_TWO_UNITS = "order,item,quantity,uom,due_period\nA,cola,40,{},1\nB,cola,60,{},1\n"


@pytest.mark.parametrize(
    ("units", "tables", "total"),
    [
        (("box of 12", "bottle"), {}, 540),
        (("CX c/ 12", "UN"), {}, 540),
        (("6-pack", "dz"), {}, 960),
        (("cx", "Caixas"), {}, 100),
        (("case", "bottle"), {"units": "item,unit,factor\ncola,CX,24"}, 1020),
        (("FD", "fd"), {"units": "unidade;fator\nfardo;6"}, 600),
        (("case", "btl"), {"items": "item,unit\ncola,case of 12\nlemon,"}, 45),
    ],
)
def test_units_are_converted(bottler, units, tables, total):
    assert sum(x.open for x in bottler(IN_TWO_UNITS.format(*units), **tables).orders) == total


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": IN_TWO_UNITS.format("case", "bottle")},
        {"orders": IN_TWO_UNITS.format("case", "case"), "items": "item,UM\ncola,UN\nlemon,UN"},
        {"orders": IN_TWO_UNITS.format("CX6", "CX24"), "items": "item,UM\ncola,CX\nlemon,CX"},
        {"orders": ONE.replace("quantity", "Cases"), "stock": "item,Bottles\ncola,5"},
    ],
)
def test_units_that_cannot_be_converted_are_never_added_up(bottler, tables):
    with pytest.raises(InputError, match=r"add a row for cola and [\w ]+ to the table units"):
        bottler(**tables)


def test_a_foundry_knows_kilograms(foundry):
    orders = "order;item;qty;UM;due_period\nA;valve;200;KG;1\nB;valve;3;PC;1\nC;hub;0,11;t;1\n"
    assert [x.open for x in foundry(orders).orders] == [20, 3, 6]  # 110 kg are 5.5 hubs.
    items = "item;liga;peso bruto;peso líquido\nvalve;GG25;10;8\nhub;GG25;20;11"
    plant = foundry(orders, items=items, stock="item;Qtde (kg)\nvalve;20\nvalve;11")
    assert ([x.open for x in plant.orders], plant.stock) == ([25, 3, 10], {"valve": 3})


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Qtde (kg);Saldo", "400;100"),
        ("Qtde;Saldo (kg)", "40;100"),
        ("Qtde (kg);Qtde Entregue (pcs)", "400;30"),
        ("Qtde;Entregue;UM", "0,04;0,03;MIL"),
    ],
)
def test_each_quantity_has_its_own_unit_or_that_of_the_order(foundry, titles, cells):
    assert foundry(one_row(titles, cells).replace("cola", "valve")).orders[0].open == 10


@pytest.mark.parametrize(
    ("stock", "units"),
    [
        ("place,batch,qty\nW1,1,100\nW1,2,50\nW1,,150\nW2,3,150\nW2,,150\n,,300", 300),
        ("deposito,saldo\nA,100\nB,200\nTodos,300", 300),
        ("place,qty\nMain,150\nTotal Logistics,150", 300),
        ("description,family,qty\nCola 2L,soft,150\n,,150", 300),
        ("batch,status,qty\n1,Released,300\n2,Blocked,200\n3,Quarentena,50", 300),
    ],
)
def test_only_real_stock_that_may_ship_is_counted(bottler, stock, units):
    assert bottler(stock="item," + stock.replace("\n", "\ncola,")).stock == {"cola": units}


@pytest.mark.parametrize(
    ("rows", "left"),
    [
        ("A,X,Open,cola,10,1\n,,,cola,10,", [10, 10]),
        ("A,X,Open,cola,10,1\nB,Posto Total,Open,cola,10,1\n,,,lemon,30,", [10, 10, 30]),
        ("A,X,Cancelled,cola,10,1\nA,,,lemon,20,\nB,Y,Open,cola,30,1", [30]),
        ("A,X,Open,cola,10,1\n,,,,25,2\n,,,,40,4", [10, 25, 40]),
    ],
)
def test_a_groups_later_rows_are_no_sums(bottler, rows, left):
    plant = bottler(f"order,customer,status,item,qty,due_period\n{rows}")
    assert [line.open for line in plant.orders] == left


def test_rows_that_have_lost_their_order_or_their_item_are_refused(bottler):
    with pytest.raises(InputError, match="row 3, column order"):
        bottler("order,customer,item,qty,due_period\nA,X,cola,1,1\n,Y,lemon,2,2\n,Z,cola,3,2")
    with pytest.raises(InputError, match="row 3, column item"):
        bottler(stock="item,description,qty\ncola,Cola,100\n,Lemon 2L,70")


def test_item_is_the_position_or_the_product_as_the_values_show(foundry):
    orders = "Pedido;Item;Código;Qtde;Periodo\nP1;01;{};30;1\nP1;02;{};10;1\n"
    keys = [x.key for x in foundry(orders.format("valve", "hub")).orders]
    assert keys == [("P1", "01", "valve"), ("P1", "02", "hub")]
    both = "item,alloy,weight\n" + "".join(f"{n:06},GG25,5\n" for n in (1, 2, 315, 420))
    with pytest.raises(InputError, match="both have codes"):
        foundry(orders.format("000315", "000420"), items=both)
    with pytest.raises(InputError, match='but "Ref" has; set item = "Ref"'):
        foundry(orders.replace("Código", "Ref").format("valve", "hub"))
    described = "order,item,product,qty,due_period\nA,valve,Gate valve,3,1\n"
    assert wanted(foundry(described)) == [("A", "valve", 3)]


@pytest.mark.parametrize("method", ["edd", "auto", "mip"])
@pytest.mark.parametrize(("delivery", "cost"), [("", 0), ("whole", 800)])
def test_call_offs_ship_whole_for_each_date(foundry, method, delivery, cost):
    rows = (f"A,10,valve,40,{day},{delivery}\n" for day in ("2027-01-05", "2027-03-05"))
    plant = foundry("order,line,item,quantity,due,delivery\n" + "".join(rows))
    plan = rollplan.plan(plant, method=method, effort=10)
    assert [line.line for line in plant.orders] == ["10", "10/2"]
    assert plan.cost.late == rollplan.simulate(plant, scenario="calm", plan=plan).cost.late == cost


def test_the_lines_of_one_date_still_wait_for_each_other(foundry):
    plant = foundry("order,item,qty,due_period\nA,valve,1,1\nA,hub,1,1\nA,hub,1,3\n")
    plan = rollplan.plan(plant, method="edd")
    apart = [x for x in plan.shipments if x.item == "valve"]
    verdict = rollplan.check(plant, replace(plan, shipments=tuple(apart)))
    assert [breach.rule for breach in verdict.breaches] == ["whole-order"]


@pytest.mark.parametrize(
    "rows",
    [
        "cola,b1,300\ncola,b2,150\nlemon,b3,7",
        "cola,b1,300\nlemon,b3,7\ncola,b2,160\ncola,b4,-10",
        "cola,b1,300\n,b2,150\nlemon,b3,7",
        "cola,b1,300\ncola,b2,150\ncola,Total,450\nlemon,b3,7\nlemon,Total,7",
        "cola,b1,300\ncola,b2,150\ncola,,450\nlemon,b3,7\nlemon,,7",
        "cola,b1,300\ncola,b2,150\n,,450\nlemon,b3,7\n,,7\n,,457",
        "cola,,450\ncola,b1,300\ncola,b2,150\nlemon,,7\nlemon,b3,7",
        "cola,,450\n,b1,300\n,b2,150\nlemon,,7\n,b3,7",
        "cola,b1,225\ncola,,225\nlemon,b3,7",
        "cola,1,450\ncola,,450\nlemon,3,7\nlemon,,7",
        "cola,,450\n,1,450\nlemon,,7\n,3,7",
        "cola,b1,100\ncola,b2,125\ncola,b3,225\nlemon,b3,7",
    ],
)
def test_stock_adds_up_without_its_subtotals(bottler, rows):
    assert bottler(stock=f"item,batch,quantity\n{rows}").stock == {"cola": 450, "lemon": 7}


@pytest.mark.parametrize(
    "orders",
    [
        "Open orders\n------\n| |Order|Material|Order Qty|Deliv. Date|\n------\n"
        "| |A|cola|300|15.01.2027|\n| |B|cola|200|15.01.2027|\n|*||cola|500||\n"
        "| |B|lemon|100|15.01.2027|\n|*||lemon|100||\n|**|||600||\n------",
        "order,item,qty,due\nA,cola,300,2027-01-15\nB,cola,200,2027-01-15\n,cola,500,\n"
        "B,lemon,100,2027-01-15\n,lemon,100,",
        "order,item,qty,due\nA,cola,300,2027-01-15\nB,cola,200,2027-01-15\n,lemon,100,",
        "order,item,qty,due\nA,cola,300,2027-01-15\nB,cola,200,2027-01-15\nB,lemon,100,",
        "order,item,qty,due\nA,,,2027-01-15\n,cola,300,\n,,300,\n"
        "B,,,2027-01-15\n,cola,200,\n,lemon,100,\n,,300,",
        "Pedido;Produto;;Quantidade;;Data de\n;Código;Descrição;Pedida;Entregue;Entrega\n"
        "A;cola;x;700;400;15/01/2027\nB;cola;x;200;0;15/01/2027\nB;lemon;y;100;;15/01/2027",
    ],
    ids=["stars", "sums", "first line", "first date", "headings", "two rows"],
)
def test_layouts(bottler, orders):
    plant = bottler(orders)
    assert wanted(plant) == [("A", "cola", 300), ("B", "cola", 200), ("B", "lemon", 100)]
    assert {line.due_on for line in plant.orders} == {"2027-01-15"}
    assert plant.notes


def test_an_order_that_is_cancelled_on_its_first_line_is_so_on_all(bottler):
    orders = "order,status,item,qty,due_period\nA,Cancelled,cola,1,1\n,,lemon,2,\nB,Open,cola,3,1"
    assert wanted(bottler(orders)) == [("B", "cola", 3)]


@pytest.mark.parametrize("setting", ["", 'columns.orders.quantity = "Open"'])
def test_a_merged_header_of_two_rows(bottler, folder, setting):
    book = openpyxl.Workbook()
    rows = ["Order", "Item", "Quantity", None, "Due"], [None, None, "Ordered", "Open"]
    for row in *rows, ["A", "cola", 700, 250, date(2027, 1, 5)]:
        book.active.append(row)
    for cells in "A1:A2", "B1:B2", "C1:D1", "E1:E2":
        book.active.merge_cells(cells)
    book.save(folder("") / "orders.xlsx")
    assert wanted(bottler(None, setting)) == [("A", "cola", 250)]


def save_with_its_last_row_hidden(path, rows):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(save_book(path, orders=rows))
        book.active.row_dimensions[len(rows)].hidden = True
    elif path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("orders")
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell)
        sheet.row(len(rows) - 1).hidden = True
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="orders"))
        for row in rows:
            sheet.addElement(
                own := table.TableRow(visibility="filter" if row is rows[-1] else "visible")
            )
            for cell in row:
                own.addElement(element := table.TableCell(valuetype="string"))
                element.addElement(text.P(text=str(cell)))
    book.save(str(path))


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_hidden_rows_are_named_and_can_be_skipped(bottler, folder, ending):
    rows = [["order", "item", "qty", "due_period"], ["A", "cola", 300, 1], ["B", "lemon", 400, 1]]
    save_with_its_last_row_hidden(folder("") / f"orders.{ending}", rows)
    plant = bottler(None)
    assert (len(plant.orders), "1 hidden row read" in plant.notes[0]) == (2, True)
    assert wanted(bottler(None, 'files.hidden_rows = "skip"')) == [("A", "cola", 300)]


@pytest.mark.parametrize("stale_zero", [False, True])
def test_formulas_without_values_are_worked_out_or_refused(bottler, folder, stale_zero):
    def save(formula):
        rows = [["order", "item", "due_period", "a", "b", "c", "Saldo"]]
        rows.append(["A", "cola", 1, 40, 30, "=D2-$E$2", formula])
        if not stale_zero:
            return save_book(folder("") / "orders.xlsx", orders=rows)
        with xlsxwriter.Workbook(folder("") / "orders.xlsx") as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        return None

    save("=MAX(0, F2) * 2 + SUM(D2:E2)")
    assert wanted(bottler(None)) == [("A", "cola", 90)]
    for formula in "=VLOOKUP(B2,A1:B2,2)", "=G2+1", "=F2/0", "=__import__('os')":
        save(formula)
        with pytest.raises(InputError, match=r"row 2, column Saldo.*not worked out"):
            bottler(None)


def test_a_foundrys_own_workbook(folder, cli):
    path = folder(f'kind = "heats"\n{HORIZON}')
    save_book(
        path / "Carteira de Pedidos.xlsx",
        Carteira=[
            ["CARTEIRA DE PEDIDOS EM ABERTO"],
            ["Pedido", "Item", "Código", "Qtde Pedida", "Saldo", "Data de Entrega", "Obs"],
            [4511, 10, "01014", 115, 100, date(2027, 1, 5)],
            [4511, 20, "01014", 9, 9, date(2027, 2, 5), "cliente retira"],
            ["TOTAL", None, None, 124, 109],
        ],
        Peças=[
            ["Código", "Liga", "Peso Líquido (kg)", "Peso Bruto (kg)", "Peças por molde"],
            ["01014", "WCB", 2, 3.5, 4],
        ],
        Fornos=[
            [
                "Forno",
                "Capacidade (kg)",
                "Carga mínima (kg)",
                "Corridas/dia",
                "Tempo de corrida (min)",
            ],
            ["Forno 500", 500, 200, 4, 90],
        ],
        Telefones=[["Compras", "ramal 12"]],
    )
    plant = load_plant(path)
    furnace = plant.furnaces["Forno 500"]
    assert (furnace.capacity, furnace.min_load, furnace.heats, furnace.heat_minutes) == (
        500,
        200,
        (4,),
        90,
    )
    assert [(line.line, line.open) for line in plant.orders] == [("10", 100), ("20", 9)]
    for command in ("check", path), ("plan", path, "--method", "edd"):
        shown = " ".join(cli(*command)[1].split())
        assert "2 lines, 109 castings, 381.5 kg (218 net), due 2027-01-05 to 2027-02-05" in shown
        assert '"Saldo" as open' in shown
        assert 'Not read: "Obs". Left out as a total or a remark: row 5.' in shown
        assert "sheet Telefones Not read." in shown
    folder(f'kind = "heats"\n{HORIZON}furnace = [{{ name = "forno 500", capacity = 450 }}]')
    plant = load_plant(path)
    assert [(x.capacity, x.heat_minutes) for x in plant.furnaces.values()] == [(450, 90)]
    assert any("its capacity differs" in note for note in plant.notes)


def test_a_bottlers_changeovers_in_its_own_words(bottler):
    items = (
        "SKU,Flavour,Pack,Syrup L per case\ncola,Cola,2L,2\nlemon,Lemon,1L,1\nzero,Cola Zero,2L,2"
    )
    changes = "Change,Minutes\nSugar to Zero,90\nFlavour (CIP),40\nPack size,120"
    plant = bottler(items=items, changeovers=changes, rates=RATES + "zero,L1,100")
    pairs = ("cola", "lemon"), ("cola", "zero"), ("zero", "cola"), ("lemon", "zero")
    assert [plant.changeover("L1", *pair).minutes for pair in pairs] == [160, 90, 40, 210]
    assert (plant.syrup("zero"), plant.items["zero"].weight) == ("Cola Zero", 2)


@pytest.mark.parametrize("row", ["A,bell,1,1,", "A,valve,1,1,Closed", "A,anvil,1,1,"])
@pytest.mark.parametrize("command", ["check", "plan"])
def test_a_book_of_which_nothing_can_be_planned_is_an_error(folder, cli, command, row):
    orders = f"order,item,qty,due_period,status\n{row}"
    status, _, said = cli(
        command, folder(FOUNDRY, items=CASTINGS + "anvil,GG25,900,,", orders=orders)
    )
    assert (status, "no order can be planned" in said) == (2, True)
