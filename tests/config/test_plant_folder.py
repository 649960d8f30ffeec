from datetime import date

import pytest

from rollplan import InputError, load_plant
from rollplan.models.plant import Batch, Changeover, Furnace, Item, Line, Rate

HORIZON = '[horizon]\nstart = 2027-01-04\nperiod = "day"\nperiods = 3\n'
HEATS = f'kind = "heats"\n{HORIZON}[[furnace]]\nname = "F1"\ncapacity = 100\nheats = 2\n'
BOTTLING = f'kind = "bottling"\n{HORIZON}[[line]]\nname = "L1"\n'
SHIFTS = f'kind = "shifts"\n{HORIZON}[[furnace]]\nname = "F"\nrate = 5\n'
ITEMS = "item,alloy,weight,late_cost\nvalve,steel,30,10\nflange,steel|iron,10,5\n"
ORDERS = "order,item,quantity,due_period\nA,valve,3,1\n"


@pytest.fixture
def faults(folder):
    def read(settings=HEATS, **tables):
        path = folder(settings, **{"items": ITEMS, "orders": ORDERS, **tables})
        with pytest.raises(InputError) as refused:
            load_plant(path, strict=True)
        return [fault.removeprefix(str(path))[1:] for fault in refused.value.faults]

    return read


def test_a_foundry_is_read_in_full(folder):
    plant = load_plant(
        folder(
            "storage = 9\nlate_growth = 0.1\n"
            + HEATS
            + 'min_load = 40\ningot_cost = 0.5\nset_up_for = "iron"\n',
            items=(
                "\ufeffItem, alloy ,weight,late_cost,colour\r\n\r\nflange, "
                "steel | iron ,10,5,red\r\n,,,,\r\n"
            ),
            orders=(
                "order,item,quantity,due,release,customer\n007,flange,3,2027-01-06,2027-01-05,Zé\n"
            ),
            alloys="alloy,setup_cost\nsteel,7\niron,\n",
            changeovers="from,to,minutes,cost\niron,steel,20,\nsteel,iron,,2\n",
            patterns="pattern,F1\nnight,1\n",
            production_costs="item,period,cost\nflange,2,0.5\n",
            stock="item,quantity\nflange,1\n",
        )
    )
    assert plant.furnaces == {"F1": Furnace("F1", "iron", 100, 40, (2,), 0, 0.5)}
    assert plant.items == {"flange": Item("flange", ("steel", "iron"), 10, late_cost=5)}
    (line,) = plant.orders
    assert (line.key, line.due, line.release, line.whole, line.customer) == (
        ("007", "1", "flange"),
        3,
        2,
        True,
        "Zé",
    )
    assert plant.changeover("F1", "iron", "steel") == Changeover(20, 7)  # No cost: the alloy's.
    assert (plant.patterns, plant.production_costs) == ({"night": {"F1": 1}}, {("flange", 2): 0.5})
    assert (plant.stock, plant.storage, plant.late_growth, plant.notes) == (
        {"flange": 1},
        9,
        0.1,
        (),
    )


def test_a_bottling_plant_is_read_in_full(folder):
    plant = load_plant(
        folder(
            BOTTLING + "lots = [8, 24]\n",
            items="item,syrup,syrup_per_unit,late_cost\ncola,dark,2,1\nsoda,,,1\ntea,leaf,,1\n",
            orders="order,item,quantity,due_period\nA,cola,30,1\n",
            rates="item,resource,rate,min_lot\ncola,L1,10,5\nsoda,L1,9,\ntea,L1,0,\n",
            syrups="syrup,min_batch,max_batch\ndark,20,100\n",
            changeovers="from,to,minutes,cost\ncola,soda,30,4\n",
        )
    )
    assert plant.lines == {"L1": Line("L1", None, (8, 24))}
    assert plant.rates == {("cola", "L1"): Rate(10, 0, 5), ("soda", "L1"): Rate(9)}
    assert (plant.batch("cola"), plant.batch("soda"), plant.orders[0].whole) == (
        Batch(20, 100),
        Batch(),
        False,
    )
    assert [note.rpartition(": ")[2] for note in plant.notes] == ["tea.", "leaf.", "soda to cola."]


def test_lines_without_names_are_numbered_item_by_item(folder):
    orders = (
        "order,item,quantity,due_period,delivery\nA,valve,1,1,\n"
        "A,flange,1,1,partial\nA,valve,1,2,\n"
    )
    plant = load_plant(folder(HEATS, items=ITEMS, orders=orders))
    assert [line.key for line in plant.orders] == [
        ("A", "1", "valve"),
        ("A", "1", "flange"),
        ("A", "2", "valve"),
    ]
    assert not any(line.whole for line in plant.orders)


def test_the_calendar_turns_dates_into_periods(folder):
    settings = HEATS.replace("periods = 3", 'periods = 3\nclosed = ["Sat", "sunday", 2027-01-05]')
    orders = "order,item,quantity,due\nA,valve,1,2027-01-11\nB,valve,1,2026-12-31 10:00\n"
    plant = load_plant(folder(settings, items=ITEMS, orders=orders))
    assert [line.due for line in plant.orders] == [5, -1]
    assert plant.calendar.closed_dates == {date(2027, 1, 5)}


def test_late_costs_fall_back_to_the_margin_and_then_to_a_named_default(folder):
    plant = load_plant(
        folder(
            HEATS + "heat_cost = 10\n",
            items=(
                "item,alloy,weight,price,yield,holding_cost\nvalve,steel,30,9,0.5,\n"
                "flange,steel,10,,,2\n"
            ),
            orders=ORDERS + "B,flange,4,1\n",
            alloys="alloy,metal_cost,setup_cost\nsteel,4,6\n",
        )
    )
    assert plant.items["valve"].late_cost == (9 - 4) * 0.5 * 30
    assert plant.items["flange"].late_cost == 10 * 2 + 2 * (10 + 6) / 4
    assert plant.notes[0].endswith("by default, per unit and period: flange 28.")


def test_all_faults_come_at_once_with_their_place_value_and_expectation(faults):
    assert faults(
        HEATS.replace("capacity = 100", "capacty = 100"),
        items=ITEMS + "grate,iron,heavy,1\n",
        orders=ORDERS + "\nB,vlave,2.5,1\nC,valve,1,\n",
    ) == [
        (
            "plant.toml, [[furnace]] 1, setting capacity: found nothing, "
            "expected a number above 0, such as 13.75"
        ),
        'plant.toml, [[furnace]] 1: unknown setting "capacty"; did you mean "capacity"?',
        'items.csv, row 4, column weight: found "heavy", expected a number above 0, such as 13.75',
        (
            'orders.csv, row 4, column item: found "vlave", '
            'expected an item of the items table; did you mean "valve"?'
        ),
        'orders.csv, row 4, column quantity: found "2.5", expected a whole number of 0 or more',
        (
            "orders.csv, row 5, column due: found nothing, "
            "expected a date from 1970 to 2199, such as 2027-01-04 or 2027-01-04 14:00, "
            "or a number under due_period"
        ),
    ]


@pytest.mark.parametrize(
    "cell",
    ["nan", "inf", "1e999", "-1", "1_000", "0x10", "5 t", "\u0663", "5%", "1 2", "#N/A", "0"],
)
def test_a_weight_is_a_plain_positive_number(faults, cell):
    (fault,) = faults(items=f"item,alloy,weight\nvalve,steel,{cell}\n")
    assert fault.startswith("items.csv, row 2, column weight: found")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"items": ITEMS + "valve,steel,1,1\n"},
            'row 4, column item: found "valve", expected each item once, but row 2 has it too',
        ),
        (
            {"items": "item,alloy,weight\nvalve,steel,13,75\n"},
            "row 2: found 4 cells, expected the 3 of the header",
        ),
        (
            {"items": "item,alloy,wieght\nvalve,steel,1\n"},
            'row 1: the header has no column weight; is it "wieght"?',
        ),
        ({"items": "item,alloy,weight,Weight\n"}, "the column weight more than once"),
        ({"items": ""}, "the file is empty"),
        ({"items": "item,alloy,weight\n"}, "expected at least one item"),
        (
            {"items": b"item,alloy,weight\nv\x81lvula,steel,1\n"},
            "line 2: is neither UTF-8 nor cp1252",
        ),
        ({"items": 'item,alloy,weight\n"valve,steel,1\n'}, "row 2: not valid CSV"),
        ({"items": "item,alloy,weight\nvalve,steel|,1\n"}, "expected an alloy, or several as A|B"),
        ({"orders": "order,item,quantity\n"}, "no column due or due_period"),
        (
            {"orders": "order,item,quantity,due\nA,valve,1,04/01/2027\n"},
            "could be 4 January or 1 April, and the other dates do not settle it; set dates = ",
        ),
        ({"orders": "order,item,quantity,due\nA,valve,1,2027-02-30\n"}, 'found "2027-02-30"'),
        (
            {"orders": "order,item,quantity,due,due_period\nA,valve,1,2027-01-05,1\n"},
            "or 2 to agree with the due date",
        ),
        (
            {"orders": "order,line,item,quantity,due_period\nA,1,valve,1,1\nA,1,flange,1,1\n"},
            "each line of an order once",
        ),
        (
            {
                "orders": "order,item,quantity,due_period,delivery\n"
                "A,valve,1,1,whole\nA,flange,1,1,partial\n"
            },
            "the same on every line of order A",
        ),
        ({"stock": "item,quantity\nbell,1\n"}, 'stock.csv, row 2, column item: found "bell"'),
        ({"patterns": "pattern,F2\na,1\n"}, "no column F1"),
        ({"changeovers": "resource,from,to\nF2,steel,iron\n"}, "expected a furnace of plant.toml"),
    ],
)
def test_a_bad_table_gives_one_fault(faults, tables, words):
    (fault,) = faults(**tables)
    assert words in fault


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("kind = heats", "not valid TOML"),
        (
            HEATS.replace('"heats"', '"heat"'),
            'expected heats, shifts or bottling; did you mean "heats"?',
        ),
        ("alow_late = false\n" + HEATS, 'unknown setting "alow_late"; did you mean "allow_late"?'),
        ('allow_late = "no"\n' + HEATS, 'found "no", expected true or false'),
        (HEATS.replace('"day"', '"month"'), '[horizon], setting period: found "month"'),
        (HEATS.replace("periods = 3", "periods = 0"), "from 1 to 1,000"),
        (
            HEATS.replace("periods = 3", 'periods = 3\ntimezone = "Europe/Lisboa"'),
            'did you mean "Europe/Lisbon"?',
        ),
        (
            HEATS.replace(
                "periods = 3",
                'periods = 3\nclosed = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]',
            ),
            "one weekday with work",
        ),
        (HEATS.replace("heats = 2", "heats = []"), "or a list of such by period"),
        (HEATS + "min_load = 101\n", "no more than the capacity of 100"),
        (HEATS + "rate = 5\n", 'unknown setting "rate"'),
        (HEATS.partition("[[")[0], "at least one section that begins [[furnace]]"),
    ],
)
def test_a_bad_setting_gives_one_fault(faults, settings, words):
    (fault,) = faults(settings)
    assert words in fault


def test_an_automated_foundry_has_one_furnace_and_some_machine(faults):
    assert (
        "no second furnace"
        in faults(SHIFTS + '[[furnace]]\nname = "G"\nrate = 1\n', rates="item,resource,rate\n")[0]
    )
    assert "not the furnace" in faults(SHIFTS, rates="item,resource,rate\nvalve,F,1\n")[0]
    assert "at least one machine" in faults(SHIFTS, rates="item,resource,rate\nvalve,M,0\n")[0]


def test_a_misnamed_table_is_pointed_out(folder):
    plant = folder(
        'kind = "heats"\nhorizon = { start = 2027-01-04, period = "day", periods = 1 }\n'
        'furnace = [{ name = "F1", capacity = 9, heats = 1 }]',
        items="item,alloy,weight\nvalve,steel,1",
        orders="order,item,quantity,due_period",
        alloy="alloy,setup_cost\nsteel,20",
        plan="resource,period",
    )
    assert load_plant(plant).notes == (
        f'{plant / "alloy.csv"} is not read; did you mean "alloys"?',
    )
