"""Monday ends with a changeover, because Tuesday's lemon fills the day."""

import pytest
from build import bottler, order

DAY = "http://127.0.0.1:8750/page/day?period=1"
PLANT = bottler(order("A", "cola", 30, 1), order("B", "lemon", 80, 2, release=2))
ROWS = [{"resource": "L1", "item": "cola", "quantity": 30}, {"resource": "L1", "to": "lemon"}]


@pytest.mark.parametrize("hours", [9, 24], ids=["that evening", "the next morning"])
def test_the_days_table_books_the_changeover_that_ends_it(start, hours):
    daemon = start(PLANT, policy={"method": "mip", "effort": 1000})
    daemon.tick()
    daemon.tick(hours=hours)
    assert "checked> It was then changed over to lemon" in daemon.client.get(DAY).text
    assert "2 reports are booked" in daemon.client.post(DAY, json=ROWS).text
    assert "already" in daemon.client.post(DAY, json=ROWS).text
    assert "changed over to lemon</label>" not in daemon.client.get(DAY).text
    runs = daemon.tick(hours=24 - hours)["runs"]
    assert [(run["period"], run["item"], run["quantity"]) for run in runs] == [(2, "lemon", 80)]


def test_todays_work_calls_it_a_changeover_and_not_a_lot_of_nothing(start):
    daemon = start(PLANT, policy={"method": "mip", "effort": 1000})
    daemon.tick()
    page = daemon.client.get("http://127.0.0.1:8750/page/now").text
    assert "Change over to lemon, for the next lot" in page
    assert '"made">0 ' not in page
