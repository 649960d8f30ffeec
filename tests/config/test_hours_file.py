"""Added hours go into a plant's own files, and the rest of those stays as it was."""

from datetime import date

import pytest

from rollplan import load_plant
from rollplan.config.added_hours import overtime
from rollplan.config.hours_file import EditByHand, write_hours
from rollplan.models.working_time.working_hours import Stretch

SETTINGS = """kind = "bottling"
line = [{name = "L1"}, {name = "L2"}]
[horizon]
start = 2027-01-04 07:00:00
period = "day"
periods = 5  # a week
closed = ["saturday", "sunday"]
"""
TABLES = {
    "items": "item\ncola",
    "orders": "order,item,quantity,due_period\nA,cola,1,1",
    "rates": "item,resource,rate\ncola,L1,1\ncola,L2,1",
}
SATURDAY = Stretch(date(2027, 1, 9), 7 * 60, 15 * 60)


def hours(path, resource="L1"):
    return [load_plant(path).calendar.hours(period, resource) for period in range(1, 8)]


@pytest.mark.parametrize(("setting", "usual"), [("hours = 9", 9), ("", 24)])
def test_a_plant_without_the_table_gets_one_and_keeps_its_week(folder, setting, usual):
    path = folder(SETTINGS + setting, **TABLES)
    write_hours(path, [SATURDAY], periods=6)
    assert hours(path) == [usual] * 5 + [8, usual]
    assert (path / "plant.toml").read_text() == SETTINGS.replace("= 5 ", "= 6 ") + setting


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_table_keeps_its_encoding_its_columns_and_its_remarks(folder, encoding):
    before = "Observação;Dia;Entrada;Saída\r\nturno único;Seg-Sex;07:00;16:00\r\n"
    before += "mutirão;2027-01-09;07:00;11:00"
    path = folder(SETTINGS, horarios=before.encode(encoding), **TABLES)
    write_hours(path, [SATURDAY, *overtime(load_plant(path), date(2027, 1, 5), 90, ["L2"])])
    assert (path / "horarios.csv").read_bytes() == (
        before.replace("Saída", "Saída;resource").replace("11:00", "15:00;")
        + "\r\n;2027-01-05;07:00;17:30;L2\r\n"
    ).encode(encoding)
    assert (hours(path)[1], hours(path, "L2")) == (9, [9, 10.5, 9, 9, 9, 8, 9])


@pytest.mark.parametrize(
    ("setting", "tables", "added"),
    [
        ("hours = [8, 8, 8, 8, 5]", {}, SATURDAY),
        ("hours = 8", {}, Stretch(5, 7 * 60, 15 * 60)),  # `closed` would win.
        ("hours = 8", {"working_hours": "day,from,to\n2027-01-09,7,9\n2027-01-09,10,11"}, SATURDAY),
    ],
)
def test_nothing_is_written_that_would_not_be_read_as_meant(folder, setting, tables, added):
    path = folder(SETTINGS + setting, **TABLES, **tables)
    before = {file: file.read_bytes() for file in path.iterdir()}
    with pytest.raises(EditByHand):
        write_hours(path, [added], periods=6)
    assert {file: file.read_bytes() for file in path.iterdir()} == before
