"""The plant's files, while other programs have them open."""

import sys
from pathlib import Path

import openpyxl
import pytest

from rollplan import load_plant
from rollplan.daemon.intake.saved_files import marks_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it must see who has a file open")

SETTINGS = """
kind = "heats"
horizon = { start = 2027-01-04, period = "day", periods = 1 }
furnace = [{ name = "F1", capacity = 100, heats = 1 }]
"""
HEADER = "order,item,quantity,due_period\n"


@pytest.fixture
def path(folder):
    items = "item,alloy,weight,late_cost\nvalve,steel,30,10"
    return folder(SETTINGS, items=items, orders=f"{HEADER}A,valve,3,2\nB,valve,4,2\n")


@pytest.fixture
def daemon(start, path):
    return start(load_plant(path), files=(path, marks_of(path)))


def quantities(daemon):
    return [line.quantity for line in daemon.state.orders.values()]


@pytest.mark.parametrize("held", ["items.csv", "orders.csv", "plant.toml"])
def test_a_saved_edit_is_read_while_a_file_is_open(daemon, path, held):
    with (path / held).open("r+"):
        (path / "orders.csv").write_text(f"{HEADER}A,valve,30,2\nB,valve,4,2\n")
        daemon.settle()
        assert (quantities(daemon), daemon.get("/status")["troubles"]) == ([30, 4], [])


def test_a_row_that_is_deleted_in_an_open_workbook_is_read(daemon, path):
    book = openpyxl.Workbook()
    for row in HEADER.strip().split(","), ["A", "valve", 5, 2]:
        book.active.append(row)
    (path / "orders.csv").unlink()
    book.save(path / "orders.xlsx")
    with (path / "orders.xlsx").open("rb+"):
        daemon.settle()
        assert quantities(daemon) == [5]


@pytest.mark.parametrize("written", [12, 10, 21])  # After a row, in a row, and in the last row.
def test_an_export_that_stalls_changes_nothing_and_says_so(daemon, path, written):
    rows = "A,valve,6,2\nB,valve,7,2\n"
    with (path / "orders.csv").open("w") as export:
        print(HEADER, rows[:written], sep="", end="", file=export, flush=True)
        daemon.settle()
        (trouble,) = daemon.get("/status")["troubles"]
        assert (quantities(daemon), "orders.csv is open" in trouble) == ([3, 4], True)
        export.write(rows[written:])
    daemon.settle()
    assert (quantities(daemon), daemon.get("/status")["troubles"]) == ([6, 7], [])


def test_a_shorter_file_that_stays_open_is_read_in_the_end(daemon, path):
    with (path / "orders.csv").open("r+"):
        (path / "orders.csv").write_text(f"{HEADER}A,valve,3,2\n")
        daemon.settle()
        daemon.tick(seconds=30)
        assert (quantities(daemon), daemon.get("/status")["troubles"]) == ([3], [])


def test_a_locked_file_is_named_and_read_when_it_is_let_go(daemon, path, monkeypatch):
    (path / "orders.csv").write_text(f"{HEADER}A,valve,30,2\nB,valve,4,2\n")
    really_open = Path.open

    def locked(file, *given, **named):
        if file.name == "orders.csv":
            raise PermissionError(13, "Permission denied")
        return really_open(file, *given, **named)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        daemon.settle()
    assert "orders.csv: cannot be read" in daemon.get("/status")["troubles"][0]
    daemon.settle()
    assert (quantities(daemon), daemon.get("/status")["troubles"]) == ([30, 4], [])
