from rollplan import load_plant
from rollplan.models.orders import PastOrder

SETTINGS = """kind = "bottling"
horizon = { start = 2027-01-04, period = "day", periods = 3, closed = ["sunday"] }
line = [{ name = "L1" }]
"""
TABLES = {
    "items": "item,late_cost\ncola,1",
    "rates": "item,resource,rate\ncola,L1,10",
    "orders": "order,item,quantity,due\nA,cola,5,2027-01-04",
}


def test_past_orders_add_up_by_period_without_cancelled_lines_and_former_items(folder):
    history = """order,item,quantity,placed,due,status
H1,cola,12,2026-12-30,2027-01-01,closed
H2,cola,3,2026-12-30,2027-01-01,closed
H3,cola,9,2026-12-30,2027-01-01,cancelled
H4,tea,7,2026-12-30,2027-01-01,closed
H5,cola,5,2027-01-03,2027-01-04,open
"""
    plant = load_plant(folder(SETTINGS, history=history, **TABLES))
    assert plant.history == (PastOrder("cola", -3, -1, 15), PastOrder("cola", 0, 1, 5))


def test_a_faulty_history_is_pointed_out_and_the_plant_still_loads(folder):
    history = "order,item,quantity,placed,due\nH1,cola,12,soon,2027-01-01"
    plant = load_plant(folder(SETTINGS, history=history, **TABLES))
    assert plant.history == ()
    assert any("not used for forecasts" in note and "row 2" in note for note in plant.notes)
