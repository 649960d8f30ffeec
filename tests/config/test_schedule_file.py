"""A plan's workbook is read back, also after a planner has moved its heats and lots."""

from dataclasses import replace

import openpyxl
import pytest
from build import bottler, foundry, moulding_shop, named, order, planned

from rollplan import check, load_plan
from rollplan.language import ENGLISH, PORTUGUESE, speaking
from rollplan.models.plan import by_slot
from rollplan.models.plant import Batch, Furnace, Tank
from rollplan.reports.plan_files import PLAN_FORMATS

FOUNDRY = foundry(
    *(order(item, item, n, 3) for item, n in (("valve", 6), ("flange", 4), ("grate", 2))),
    furnaces=named(
        *(Furnace(name, capacity=100, min_load=50, heats=(3,)) for name in ("F1", "F2"))
    ),
)
HEATS = {
    "a": ("F1,1,1,steel,valve,2,2027-01-04 00:00", "F1,1,1,steel,flange,2,2027-01-04 00:00"),
    "b": ("F1,1,2,steel,valve,2,2027-01-04 03:00", "F1,1,2,steel,flange,2,2027-01-04 03:00"),
    "c": ("F1,2,1,iron,grate,2,2027-01-05 00:00",),
    "d": ("F2,2,1,steel,valve,2,2027-01-05 00:00",),
}
COLUMNS = "resource", "period", "slot", "material", "item", "quantity", "start"


@pytest.fixture
def edited(tmp_path):
    """Edits are by heat, as a, or by its row, as a2. It gives the rows' places and the breaches."""

    def read(plant=FOUNDRY, batches=HEATS, **edits):
        rows = {
            f"{name}{at}": dict(zip(COLUMNS, row.split(","), strict=True))
            | edits.get(name, {})
            | edits.get(f"{name}{at}", {})
            for name, own in batches.items()
            for at, row in enumerate(own, 1)
        }
        lines = (",".join(map(str, row)) for row in (COLUMNS, *map(dict.values, rows.values())))
        (tmp_path / "plan.csv").write_text("\n".join(lines))
        plan = load_plan(tmp_path / "plan.csv", plant)
        read.notes, names = plan.notes, dict(zip(map(id, plan.runs), rows, strict=True))
        found = (" ".join(names[id(run)] for run in own) for own in by_slot(plan.runs).values())
        return list(found), {breach.rule for breach in check(plant, plan).breaches}

    return read


@pytest.mark.parametrize(
    ("edits", "heats"),
    [
        ({"a": {"period": 2, "slot": ""}}, ["b1 b2", "c1", "a1 a2", "d1"]),
        ({"a": {"period": 2, "slot": "", "material": "", "start": ""}, "a2": {"material": "steel"}},
         ["b1 b2", "c1", "a1 a2", "d1"]),
        ({"a": {"period": 3, "slot": ""}, "a1": {"slot": 2}}, ["b1 b2", "c1", "a1 a2", "d1"]),
        ({"a": {"period": 2}}, ["b1 b2", "c1", "a1 a2", "d1"]),  # Its slot is c's.
        ({"a": {"period": 2, "resource": "F2"}}, ["b1 b2", "c1", "d1", "a1 a2"]),
        ({"b": {"resource": "F2", "slot": ""}}, ["a1 a2", "c1", "b1 b2", "d1"]),
        ({"d": {"resource": "F1", "slot": ""}}, ["a1 a2", "b1 b2", "c1", "d1"]),
        ({"a": {"period": 3}, "c": {"period": 3}}, ["b1 b2", "a1 a2", "c1", "d1"]),
        ({x: {"period": 3, "slot": ""} for x in "ab"}, ["c1", "a1 a2", "b1 b2", "d1"]),
        ({x: {"slot": ""} for x in "abcd"}, ["a1 a2", "b1 b2", "c1", "d1"]),
        ({x: {"slot": "", "start": ""} for x in "abcd"}, ["a1 a2", "b1 b2", "c1", "d1"]),
        ({"a2": {"resource": "F2", "period": 2}}, ["a1", "b1 b2", "c1", "a2 d1"]),
    ],
)  # fmt: skip
def test_a_moved_heat_stays_one_heat(edited, edits, heats):
    assert edited(**edits) == (heats, set())


@pytest.mark.parametrize(
    ("edits", "rule"),
    [
        ({"a1": {"slot": 2}}, "heat-capacity"),
        ({"b": {"slot": 1}}, "heat-capacity"),
        ({"a2": {"period": 2}}, "one-alloy"),
        ({"a2": {"material": "iron"}}, "one-alloy"),
        ({"a": {"period": 3, "slot": ""}, "a1": {"quantity": 3}, "d": {"quantity": 2},
          "b1": {"quantity": 1}}, "heat-capacity"),
    ],
)  # fmt: skip
def test_rows_that_are_put_into_one_heat_are_judged_as_one(edited, edits, rule):
    assert rule in edited(**edits)[1]


def test_what_is_assumed_is_said_once_for_a_heat(edited):
    edited(a={"period": 3, "slot": ""})
    assert [note.partition("plan.csv, ")[2] for note in edited.notes] == [
        "row 2: 2 rows without a slot are read as one heat, number 1 of F1 in period 3.",
        "row 2: its start is not in period 3. Only period and slot place a run.",
    ]


def test_a_moved_lot_goes_after_the_one_that_has_its_slot(edited):
    plant = bottler(order("A", "cola", 40, 3))
    lots = {
        "a": ["L1,1,1,dark,cola,20,2027-01-04 00:00"],
        "b": ["L1,2,1,dark,cola,20,2027-01-05 00:00"],
    }
    assert edited(plant, lots, a={"period": 2}) == (["b1", "a1"], set())
    assert "slot 1 of L1 is taken in period 2, so this goes last, as slot 2." in edited.notes[0]
    assert edited(plant, lots, a={"period": 2, "start": "2027-01-05 00:00"})[1] == {"one-lot"}


@pytest.mark.parametrize("language", [ENGLISH, PORTUGUESE])
@pytest.mark.parametrize(
    "plant",
    [
        replace(FOUNDRY, furnaces=named(Furnace("Entregas", capacity=100, heats=(3,)))),
        moulding_shop(order("A", "drum", 50, 1, line="7"), order("B", "hub", 9.5, 2)),
        bottler(
            order("A", "cola", 30, 2),
            order("B", "lemon", 20, 2),
            tanks=(Tank("T1", Batch(0, 100), 60), Tank("T2", Batch(0, 100), 60)),
        ),
    ],
    ids=lambda plant: plant.kind,
)
def test_a_workbook_is_read_back_in_either_language(tmp_path, plant, language):
    made, path = planned(plant, "edd"), tmp_path / "plan.xlsx"
    with speaking(language):
        path.write_bytes(PLAN_FORMATS[".xlsx"](plant, made))
    book = openpyxl.load_workbook(path)
    book.worksheets[1].append([cell.value for cell in book.worksheets[1][2]])
    book.worksheets[1].delete_rows(2)  # So only its slot says that it is the first.
    book.save(path)
    found = load_plan(path, plant)

    def work(plan):
        return {
            (r.resource, r.period, r.slot, r.material, r.item, r.quantity, r.tank)
            for r in plan.runs
        }

    assert (work(found), found.shipments, found.notes) == (work(made), made.shipments, ())
