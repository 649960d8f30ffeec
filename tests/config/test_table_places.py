"""[tables] says where a table is, whatever its file or its sheet is called."""

import pytest
from spreadsheets import save_book

from rollplan import InputError, load_plant
from rollplan.config.exports import table_exported_as
from rollplan.config.plant_folder import NoPlantYet, plant_files

SETTINGS = """kind = "heats"
horizon = { start = 2030-01-07, period = "day", periods = 3 }
furnace = [{ name = "F1", capacity = 300, heats = 2 }]
[tables]
"""
ITEMS = "item,alloy,weight\nvalve,steel,30"
ORDERS = "order,item,quantity,due\n{},valve,10,2030-01-08"


def workbook(path, **sheets):
    save_book(path, **{x: [row.split(",") for row in sheets[x].splitlines()] for x in sheets})


def test_a_named_file_wins_and_false_refuses_a_table(folder):
    path = folder(
        SETTINGS + 'orders = "zsd 12.CSV"\nstock = false',
        items=ITEMS,
        orders=ORDERS.format("old"),
        stock="item,quantity\nvalve,4",
        **{"ZSD 12": ORDERS.format("new")},
    )
    plant = load_plant(path)
    assert ([line.order for line in plant.orders], plant.stock) == (["new"], {})
    assert path / "ZSD 12.csv" in plant_files(path)


def test_a_workbook_s_other_sheets_go_by_name_and_a_stray_workbook_is_left(folder):
    path = folder(SETTINGS + 'items = { file = "PCP.xlsx", sheet = "Stock" }')
    workbook(path / "PCP.xlsx", Stock=ITEMS, Pedidos=ORDERS.format("A"))
    workbook(path / "Copy of PCP.xlsx", Estoque="item,quantity\nvalve,4")
    plant = load_plant(path)
    assert (list(plant.items), len(plant.orders), plant.stock) == (["valve"], 1, {})
    assert [file.name for file in plant_files(path)] == ["plant.toml", "PCP.xlsx"]


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('stock = "../stock.csv"', "a file or a sheet that the plant has (items.csv, orders.csv)"),
        ('stock = { sheet = "Saldo" }', "a file and a sheet in braces"),
        ('stok = "items.csv"', 'did you mean "stock"'),
    ],
)
def test_a_place_that_is_not_there_is_a_fault(folder, tmp_path, line, told):
    (tmp_path / "stock.csv").write_text("item,quantity\nvalve,4")
    with pytest.raises(InputError) as refused:
        load_plant(folder(SETTINGS + line, items=ITEMS, orders=ORDERS.format("A")))
    assert [told in fault for fault in refused.value.faults] == [True]


def test_a_later_export_is_known_by_its_name_without_the_date(folder):
    stock = {"MB52 07-01": "item,quantity\nvalve,4"}
    tables = {"items": ITEMS, "orders": ORDERS.format("A"), **stock}
    plant = load_plant(folder(SETTINGS + 'stock = "MB52 07-01.csv"', **tables))
    names = "mb52_20300108.xlsx", "MB52 (2).csv", "MB51 07-01.csv", "08-01.csv"
    assert [table_exported_as(plant, name) for name in names] == ["stock", "stock", None, None]


def test_only_a_folder_without_settings_has_no_plant_yet(tmp_path):
    def lacks_a_plant(path):
        with pytest.raises(InputError) as refused:
            load_plant(path)
        return isinstance(refused.value, NoPlantYet)

    files = "new.xlsx", "plant.toml"
    assert [lacks_a_plant(tmp_path / x) for x in ("", "new", *files)] == [True, True, False, False]
    (tmp_path / "PCP.xlsx").write_text(ITEMS)
    assert lacks_a_plant(tmp_path)
    workbook(tmp_path / "PCP.xlsx", Fábrica="Endereço,Rua 1", Peças=ITEMS)
    assert lacks_a_plant(tmp_path)
    (tmp_path / "plant.toml").write_text("kind = 3")
    assert not lacks_a_plant(tmp_path)
