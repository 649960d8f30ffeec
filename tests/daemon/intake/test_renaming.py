"""Everyday edits of a running plant's files need no new database."""

import re

import pytest
from daemons import books, export, made, report, ship, upload, work

from rollplan import InputError, load_plant

FILES = {
    "settings": 'kind = "bottling"\nline = [{ name = "L1" }]\n'
    'horizon = { start = 2027-01-04T07:00:00, period = "day", periods = 5, hours = 8 }\n',
    "items": "item,holding_cost,late_cost\ncola,0.01,1\nlemon,0.01,1\n",
    "rates": "item,resource,rate\ncola,L1,100\nlemon,L1,100\n",
    "orders": "order,item,quantity,due\nA,cola,500,2027-01-07\nD,cola,30,2027-01-05\n",
    "stock": "item,quantity\ncola,200\n",
}


@pytest.fixture
def edit(start, folder):
    files = dict(FILES)

    def restart(*changes, more=""):
        for old, new in changes:
            files.update({name: re.sub(old, new, text) for name, text in files.items()})
        tables = {name: text for name, text in files.items() if name != "settings"}
        return start(load_plant(folder(files["settings"] + more, **tables)))

    return restart


def test_an_item_and_a_line_keep_all_that_they_had(edit):
    daemon = edit()
    daemon.post("/events", made("p", 40, "cola", "L1"))
    ship(daemon, "s", 30, "D")
    (run,) = daemon.tick()["runs"]
    daemon.client.post("/pins", json={x: run[x] for x in ("resource", "period", "slot")})
    daemon = edit(("cola", "C-2000"), ("L1", "Filler"))
    assert books(daemon) == ({"A": 500}, {"C-2000": 210})
    assert daemon.get("/resources")["items"][0]["set_up_for"] == "C-2000"
    assert work(daemon.tick()) == [(run["period"], "C-2000", 290, "pinned")]
    daemon = edit()
    assert upload(daemon, export("D,cola,2,30", column="quantity"))["added"] == 0  # Delivered.
    daemon.post("/events", report(1, "reversed", of="s"), report(2, "reversed", of="p"))
    daemon.post("/events", made(3, 1, "cola", "L1"))
    assert books(daemon) == ({"A": 500, "D": 30}, {"C-2000": 201})


def test_a_name_that_was_given_up_starts_afresh(edit):
    edit().post("/events", made("p", 40, "cola", "L1"))
    edit(("cola", "cola-2l"))
    daemon = edit(("lemon", "cola"), more='renamed.lemon = "cola"')
    daemon.post("/events", made(1, 5, "cola", "L1"), made(2, 2, "cola", "L1"))
    daemon.post("/events", report(3, "reversed", of=1), report(4, "reversed", of="p"))
    assert books(daemon)[1] == {"cola-2l": 200, "cola": 2}


def test_another_item_in_its_place_is_not_guessed_to_be_the_same(edit):
    edit().post("/events", made(1, 40, "lemon", "L1"))
    with pytest.raises(InputError, match=r'add "lemon" = "that name" under \[renamed\]'):
        edit(("lemon", "lemon zero"))
    assert books(edit(more='renamed.lemon = "lemon zero"'))[1] == {"cola": 200, "lemon zero": 40}


def test_an_item_may_go_that_a_line_is_only_set_up_for(edit):
    edit().post("/events", report(1, "changed_over", resource="L1", to="lemon"))
    daemon = edit(("lemon.*\n", ""))
    assert (daemon.state.setups, len(daemon.tick()["runs"])) == ({}, 1)


@pytest.mark.parametrize(("days", "begins", "due"), [(0, "01-06T07", 2), (2, "01-06T06", 4)])
def test_the_start_may_move(edit, days, begins, due):
    edit().tick(days=days)
    daemon = edit(("01-04T07", begins))
    assert daemon.state.orders["A", "1", "cola"].due == due
    assert daemon.tick()["runs"][0]["start"].startswith("2027-01-07T" + begins[-2:])


def test_balances_in_the_plants_own_file_follow_the_reports(edit):
    daemon = edit(("item,quantity,due", "item,Saldo,due"))
    ship(daemon, 1, 150)
    assert books(edit(("A,cola,500", "A,cola,400")))[0]["A"] == 350  # The file lags behind.
    assert books(edit(("A,cola,400", "A,cola,300")))[0]["A"] == 300
    assert books(edit(("A,cola,300", "A,cola,450")))[0]["A"] == 450
