"""Setting a plant up: what the page's routes read, refuse and write, and a visit in Chromium."""

import re
import subprocess
import sys
import tomllib
from datetime import UTC, date, datetime

import pytest
from daemons import upload
from fastapi.testclient import TestClient
from playwright.sync_api import expect
from spreadsheets import save_book

from rollplan import InputError, load_plant
from rollplan.config.sheets.schema import TABLES
from rollplan.daemon.web.access import Access
from rollplan.daemon.web.setup import files
from rollplan.daemon.web.setup.app import create_setup_app
from rollplan.daemon.web.setup.draft import Draft
from rollplan.daemon.web.setup.labels import column_labels, table_labels
from rollplan.daemon.web.setup.roles import TABLES_OF
from rollplan.daemon.web.setup.writing import write_plant
from rollplan.models.timing.heat_times import most_heats

ITEMS = "Código;Liga;Peso Bruto (kg)\nV1;aço;30,5\nG2;ferro;50\n"
ORDERS = "order,item,quantity,due\nA,V1,10,2027-01-05\n"
EXPORT = "Ordens de venda;;;;\nOV;Mat.;Qt. OV;Dt. Rem.;Situação\n{};V1;{};07/01/2027;Em análise\n"
COLUMNS = {"OV": "order", "Mat.": "item", "Qt. OV": "quantity", "Dt. Rem.": "due"}
FURNACE = {"heats.0/name": "F1", "heats.0/capacity": "300", "heats.0/heats": "2"}
SUNDAY = datetime(2027, 1, 3, 12, tzinfo=UTC)


class Visitor:
    def __init__(self, folder, tokens=None, vet=lambda plant: None):
        self.folder, self.draft = folder, Draft(folder, vet, lambda: SUNDAY)
        app = create_setup_app(self.draft, Access("127.0.0.1", tokens or {}))
        self.client = TestClient(app, base_url="http://127.0.0.1:8750")

    def post(self, route, status=200, **request):
        answer = self.client.post(f"/page/setup/{route}", **request)
        assert answer.status_code == status, answer.text
        return answer.text

    def answer(self, changes):
        return self.post("answers", json=changes)

    def drop(self, name, content, status=200):
        return self.post("files", status, params={"name": name}, content=content)

    def write(self):
        self.post("plant")
        return load_plant(self.folder)

    def sheet(self, table):
        return next(view for view in self.draft.review().sheets if view.table == table)

    def faulty_cells(self, table):
        rows = self.sheet(table).faulty_rows.values()
        return {cell.address: cell.text for row in rows for cell in row if cell.fault}


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path / "new" / "plant")


@pytest.fixture
def foundry(visitor):
    """With all that it needs."""
    visitor.drop("items.csv", ITEMS)
    visitor.drop("orders.csv", ORDERS)
    visitor.answer({"kind": "heats"} | FURNACE)
    return visitor


def test_a_workbook_and_the_form_make_a_plant_of_which_the_workbook_stays_the_truth(
    visitor, tmp_path
):
    book = save_book(
        tmp_path / "PCP.xlsx",
        Carteira=[["Pedido", "Código", "Saldo", "Prazo"], [4511, "V1", 7, date(2027, 1, 5)]],
        Plan2=[["Código", "Liga", "Peso Bruto (kg)"], ["V1", "aço", 30.5]],
        Fornos=[["Forno", "Capacidade (kg)", "Tempo de corrida (min)"], ["F1", 1200, 150]],
        Estoque=[["Código", "Quantidade"], ["V1", 99]],
    )
    visitor.drop(book.name, book.read_bytes())
    visitor.client.headers["accept-language"] = "pt-BR"
    visitor.answer(
        {"kind": "heats", "role.PCP.xlsx/Estoque": "none", "heats:F1/heat_cost": "1.200"}
        | {"hours.0/from": "07:00", "hours.0/5": "on", "hours.0/2": "", "limits.moulds": "70"}
        | {"holidays.0/day": "2027-01-05", "timezone": "America/Sao_Paulo"}
    )
    assert not visitor.folder.exists()
    shown, plant = visitor.draft.review().plant, visitor.write()
    settings = tomllib.loads((visitor.folder / "plant.toml").read_text("utf-8"))
    assert settings["furnace"] == [{"name": "F1", "heat_cost": 1200}]
    assert (visitor.folder / book.name).read_bytes() == book.read_bytes()
    assert (plant.furnaces["F1"].capacity, plant.limits[0].most, plant.stock) == (1200, (70,), {})
    # Monday, Wednesday afternoon, Thursday, Friday and Saturday morning. Two heats fit before noon.
    assert [plant.calendar.hours(period) for period in range(1, 6)] == [9, 4, 9, 9, 5]
    assert [most_heats(plant, "F1", period) for period in (1, 2)] == [3, 1]
    assert (plant.orders, plant.items, plant.calendar) == (
        shown.orders,
        shown.items,
        shown.calendar,
    )


def test_corrections_are_remembered_for_the_upload_and_the_inbox(foundry, start):
    foundry.drop("ZSD 03-01.csv", EXPORT.format(100, "dez").encode("cp1252"))
    foundry.drop("MB52 03-01.csv", "Material;Saldo\nG2;2\n")
    foundry.answer({"role.ZSD 03-01.csv/": "orders"})
    assert foundry.sheet("orders").missing == ["Order", "Item code", "Quantity ordered", "Due date"]
    foundry.answer({f"column.orders.{title}": name for title, name in COLUMNS.items()})
    assert foundry.faulty_cells("orders") == {"C3": "dez", "D3": "07/01/2027"}
    assert foundry.sheet("orders").statuses == ["Em análise"]
    assert "Nothing was written" in foundry.post("plant", 422)
    foundry.drop("ZSD 03-01.csv", EXPORT.format(100, 10))
    foundry.answer({"files.orders.dates": "day-first", "status.Em análise": "open"})
    plant = foundry.write()
    assert ([(x.order, x.due) for x in plant.orders], plant.stock) == ([("100", 4)], {"G2": 2})
    assert not (foundry.folder / "orders.csv").exists()

    daemon = start(plant, inbox=(inbox := foundry.folder / "inbox"))
    upload(daemon, EXPORT.format(101, 5))
    (inbox / "ZSD 04-01.csv").write_text(EXPORT.format(102, 6), "utf-8")
    (inbox / "MB52 04-01.csv").write_text("Material;Saldo\nG2;9\n")
    daemon.settle()
    assert {x.order: x.quantity for x in daemon.state.orders.values()} == {
        "100": 10,
        "101": 5,
        "102": 6,
    }
    assert daemon.state.stock_of("G2").units() == 9


def test_the_planner_settles_two_headers_that_could_be_one_column(foundry):
    foundry.drop("items.csv", "item,alloy,gross weight,unit weight\nV1,steel,30,20\n")
    assert foundry.sheet("items").in_doubt == {"gross weight", "unit weight"}
    foundry.answer({"column.items.gross weight": "weight"})
    foundry.answer({"column.items.unit weight": "weight"})
    assert foundry.write().items["V1"].weight == 20


def test_a_bottler_s_lines_come_from_its_rates_and_a_matrix_has_faults_at_its_cells(visitor):
    visitor.drop("products.csv", "sku,flavour\ncola,cola\n")
    visitor.drop("orders.csv", ORDERS.replace("V1", "cola"))
    visitor.answer({"kind": "bottling", "bottling:=L2/set_up_for": "kola"})
    assert visitor.draft.review().missing == ["rates"]
    visitor.drop("speeds.csv", "Cases per hour,,\nSKU,L1,=L2\ncola,700,fast\n")
    assert visitor.faulty_cells("rates") == {"C3": "fast"}
    visitor.drop("speeds.csv", "SKU,L1,=L2\ncola,700,500\n")
    assert 'did you mean "cola"' in visitor.draft.review().form.faults["bottling:=L2/set_up_for"]
    night = {"0": "on", "from": "22:00", "to": "00:00", "resource": "=L2"}
    visitor.answer({f"hours.2/{name}": text for name, text in night.items()})
    visitor.answer({"bottling:=L2/set_up_for": "cola"})
    plant = visitor.write()
    assert [plant.calendar.hours(1, line) for line in plant.lines] == [8, 2]
    assert ",'=L2" in (visitor.folder / "working_hours.csv").read_text("utf-8")


def test_an_automated_foundry_in_shifts(foundry):
    foundry.drop("rates.csv", "item,machine,rate\nV1,M1,60\n")
    hours = {"hours.1/": None, "hours.0/from": "06:00", "hours.0/to": "22:00"}
    foundry.answer({"kind": "shifts", "shifts.0/name": "F", "shifts.0/rate": "900"} | hours)
    foundry.answer({"period": "8h"})
    plant = foundry.write()
    assert (plant.resources, plant.furnaces["F"].rate) == (("F", "M1"), (900,))
    assert [plant.calendar.begins(period).hour for period in (1, 2)] == [6, 14]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"heats.0/capacity": "a lot"}, "heats.0/capacity"),
        ({"heats.0/min_load": "301"}, "heats.0/min_load"),
        ({"heats.0/heats": ""}, "heats.0/heats"),
        ({name.replace("0", "1"): text for name, text in FURNACE.items()}, "heats.1/name"),
        ({"hours.1/from": "11:00"}, "hours.1/"),
        ({"hours.1/resource": "F9"}, "hours.1/"),
        ({"hours.": None}, "hours"),
        ({"start": "0027-01-04"}, "start"),
        ({"periods": "0"}, "periods"),
    ],
)
def test_a_fault_of_the_form_is_at_its_field(foundry, changes, field):
    foundry.answer(changes)
    assert list(foundry.draft.review().form.faults) == [field]
    foundry.post("plant", 422)
    assert not foundry.folder.exists()


def test_a_plant_that_the_daemon_could_not_run_is_not_written(tmp_path):
    def vet(plant):
        raise InputError("the policy is for bottling")

    visitor = Visitor(tmp_path, vet=vet)
    (tmp_path / "items.csv").write_text(ITEMS, "utf-8")
    (tmp_path / "orders.csv").write_text(ORDERS)
    assert "the policy is for bottling" in visitor.answer({"kind": "heats"} | FURNACE)
    visitor.post("plant", 422)


def test_no_file_is_replaced_unasked_and_the_old_one_is_kept(foundry):
    foundry.folder.mkdir(parents=True)
    (old := foundry.folder / "Orders.csv").write_text("old")
    (notes := foundry.folder / "working_hours.csv").write_text("my notes")
    shown = foundry.answer({"role.working_hours.csv/": "none"})
    foundry.answer({"replace.Orders.csv": re.search(r'Orders.csv" value="(.*?)"', shown)[1]})
    old.write_text("saved again")
    assert "another Orders.csv" in foundry.post("plant", 422)
    foundry.answer({"replace.Orders.csv": foundry.draft.in_the_way(foundry.draft.review())[old]})
    assert len(foundry.write().orders) == 1
    kept = foundry.folder / "replaced" / "Orders.csv"
    assert (kept.read_text(), notes.read_text()) == ("saved again", "my notes")


def test_settings_that_come_meanwhile_are_left_alone_and_end_the_set_up(foundry):
    review = foundry.draft.review()
    write_plant(foundry.folder, review.to_write | {"plant.toml": b"kind = 3"}, [])
    assert "plant.toml has been put in the folder" in foundry.post("plant", 422)
    assert not foundry.draft.is_done()
    (foundry.folder / "plant.toml").write_bytes(review.to_write["plant.toml"])
    assert foundry.draft.is_done()


def test_a_write_that_fails_leaves_the_folder_as_it_was(tmp_path):
    (old := tmp_path / "a.csv").write_text("old")
    (tmp_path / "b.csv").mkdir()
    with pytest.raises(InputError, match=r"b\.csv: cannot be written"):
        write_plant(tmp_path, {"a.csv": b"new", "b.csv": b"new"}, [old])
    assert (sorted(x.name for x in tmp_path.iterdir()), old.read_text()) == (
        ["a.csv", "b.csv"],
        "old",
    )


def test_the_example_workbook_is_taken_as_it_is(visitor):
    visitor.drop("Orders.xlsx", visitor.client.get("/page/setup/example?kind=shifts").content)
    assert visitor.write().kind == "shifts"
    assert sorted(path.name for path in visitor.folder.iterdir()) == ["inbox", "plant.xlsx"]


@pytest.mark.parametrize(
    ("given", "safe"),
    [
        ("../../orders.csv", "orders.csv"),
        ("C:\\Users\\pcp\\~$Carteira.XLSX", "$Carteira.XLSX"),
        (".a:b\n\u202e.csv", "a_b__.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("ç" * 300 + ".csv", "ç" * 75 + ".csv"),
    ],
    ids=range(5),
)
def test_a_dropped_file_gets_a_safe_name(given, safe):
    assert files.safe_name(given) == safe


def test_what_is_dropped_or_entered_is_bounded(visitor, monkeypatch):
    monkeypatch.setattr(files, "MOST_FILES", 2)
    assert "no spreadsheet" in visitor.drop("plant.toml", "kind = 3", 422)
    assert "is empty" in visitor.drop("a.csv", "", 422)
    assert "damaged" in visitor.drop("a.xlsx", b"PK\x03\x04", 422)
    visitor.drop("a.csv", b"x" * 20_000_001, 413)
    for name, status in ("a.csv", 200), ("b.csv", 200), ("c.csv", 422), ("B.csv", 200):
        visitor.drop(name, ORDERS, status)
    visitor.client.delete("/page/setup/files?name=a.csv")
    assert [file.name for file in visitor.draft.files.listed()] == ["B.csv"]
    for body in [], {"name": 3}, {"name": "x" * 601}, {"name": "\0"}:
        visitor.post("answers", 422, json=body)


def test_it_needs_the_rights_of_any_write(tmp_path):
    visitor = Visitor(tmp_path, {"reader": False, "writer": True})
    get, writer = visitor.client.get, {"authorization": "Bearer writer"}
    routes = "/", "/healthz", "/static/setup.js", "/page/setup"
    assert [get(route).status_code for route in routes] == [200, 200, 200, 401]
    assert get("/api/v1/plans/latest", headers=writer).status_code == 503
    for route in "answers", "files?name=a.csv", "plant":
        visitor.post(route, 401)
        visitor.post(route, 403, headers={"authorization": "Bearer reader"})
        visitor.post(route, 403, headers=writer | {"origin": "http://other.test"})
    visitor.post("answers", json={"kind": "heats"}, headers=writer)


def test_every_table_and_column_in_the_lists_has_a_label():
    for table in {table for tables in TABLES_OF.values() for table in tables}:
        assert table in table_labels()
        assert set(TABLES[table].columns) <= column_labels(table).keys()


def test_a_daemon_whose_settings_are_lost_is_not_set_up_anew(cli, tmp_path):
    (tmp_path / "rollplan.db").touch()
    status, _, told = cli("serve", tmp_path, "--port", 0)
    assert (status, "plant.toml: there is no such file" in told) == (2, True)


@pytest.fixture
def address(tmp_path):
    command = [sys.executable, "-m", "rollplan", "serve", tmp_path / "plant", "--port", "0"]
    with subprocess.Popen([*command, "--policy", "edd"], stdout=subprocess.PIPE, text=True) as own:
        try:
            yield re.search(r"http://[\d.:]+", own.stdout.readline())[0]
        finally:
            own.terminate()


def test_from_exports_to_a_plan_in_the_browser(page, address, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    export = f"order;item;{markup};due\nA;{markup};{{}};2020-01-15\n"

    def drop(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        page.set_input_files("#chooser", file)

    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(address)
    page.get_by_label("Jobbing foundry").check()
    drop("cadastro.csv", f"item;alloy;weight\n{markup};steel;30\n")
    drop('"><i>ZSD.csv', export.format(markup))
    page.get_by_label("___i_ZSD.csv is read as").select_option(label="Orders")
    page.locator(f'[name="column.orders.{markup}"]').select_option(label="Quantity ordered")
    expect(page.locator(".cells .bad")).to_contain_text(f"C2 {markup} {markup}Expected a whole")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.get_by_role("button", name="Português").click()
    page.get_by_label("Nome do forno").focus()
    for text in markup, "1.200", "", "2":  # Each field's answer comes while the next is typed.
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    drop('"><i>ZSD.csv', export.format(10))
    expect(page.locator(".facts")).to_contain_text(re.compile(f"{re.escape(markup)}.*2 fornadas"))
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("img, i").count() == 0

    page.get_by_role("button", name="Gravar a fábrica e planejar").click()
    expect(page.locator("#view")).to_contain_text(markup)
    runs = page.request.get(f"{address}/api/v1/plans/latest").json()["runs"]
    assert {(run["resource"], run["item"]) for run in runs} == {(markup, markup)}
    assert load_plant(tmp_path / "plant").furnaces[markup].capacity == 1200
