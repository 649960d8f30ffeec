"""An ERP's open orders and its stock report, every morning."""

from dataclasses import replace

import pytest
from build import bottler, foundry, order
from daemons import books, each_database, export, made, report, ship, upload

from rollplan.models.reading import Exports, InboxRules

BOOK = order("A", "cola", 500, 2), order("B", "lemon", 200, 2)
PLANT = bottler(*BOOK, stock={"cola": 450, "lemon": 200})
DAILY = Exports(inbox=InboxRules(frozenset({"orders", "stock"}), "shipped"))
SHIPPED = {"complete": True, "gone": "shipped"}


@each_database
@pytest.mark.parametrize("gone", ["cancelled", "shipped"])
def test_a_balance_is_not_reduced_twice_and_the_preview_is_what_happens(start, gone):
    daemon = start(PLANT)
    ship(daemon, 1, 300)
    text, before = export("A,cola,2,200", "B,lemon,2,150"), books(daemon)
    preview = upload(daemon, text, preview=True, gone=gone)
    assert books(daemon) == before
    assert upload(daemon, text, gone=gone) == preview
    lemon = 150 if gone == "shipped" else 200
    assert books(daemon) == ({"A": 200, "B": 150}, {"cola": 150, "lemon": lemon})
    assert preview["totals"] == {"orders": 2, "lines": 2, "units": 350} | dict.fromkeys(
        ("first_due", "last_due"), "2027-01-05"
    )


def test_a_quantity_that_closes_a_line_says_so(start):
    ship(daemon := start(PLANT), 1, 300)
    found = upload(daemon, export("A,cola,2,200", column="quantity"), preview=True)
    assert found["changes"][0]["after"]["open"] == 0
    assert "name its column as open" in found["notes"][0]


@pytest.mark.parametrize(
    ("column", "rows", "stock"),
    [
        ("open", ["A,cola,2,200"], {"cola": 150}),
        ("quantity", ["A,cola,2,200"], {"cola": 150}),
        ("qty,delivered", ["A,cola,2,400,200"], {"cola": 250}),  # 100 fewer are wanted.
        ("open,status", ["A,cola,2,200,", "B,lemon,2,200,Invoiced"], {"cola": 150}),
        ("open,status", ["A,cola,2,200,", "B,lemon,2,0,Cancelled"], {"cola": 150, "lemon": 200}),
        ("open,status", ["A,cola,2,200,", "B,lemon,2,200,On hold"], {"cola": 150, "lemon": 200}),
    ],
)
def test_what_has_gone_was_shipped_once(start, column, rows, stock):
    daemon = start(PLANT)
    for _ in range(2):
        upload(daemon, export(*rows, column=column), **SHIPPED)
        assert books(daemon) == ({"A": 200}, stock)


@pytest.mark.parametrize("hours", [0, 24])
@pytest.mark.parametrize("firsts", ["ooo", "sss", "oss", "sos"])
def test_the_order_of_the_mornings_files_does_not_matter(start, tmp_path, firsts, hours):
    daemon = start(replace(PLANT, exports=DAILY), inbox=(inbox := tmp_path / "in"))
    for left, first in zip((400, 300, 200), firsts, strict=True):
        files = {"orders.csv": export(f"A,cola,2,{left}")}
        files["2027 estoque.csv"] = f"item,batch,qty\ncola,1,{left - 60}\ncola,2,10\nsugar,3,9\n"
        for name in sorted(files, reverse=first == "o"):
            (inbox / name).write_text(files[name])
            daemon.settle()
        assert books(daemon) == ({"A": left}, {"cola": left - 50})
        daemon.clock.advance(hours=hours)
    upload(daemon, export("A,cola,2,120"), **SHIPPED)  # No count comes with this one.
    assert books(daemon) == ({"A": 120}, {"cola": 70})


def test_an_export_ships_what_was_made_just_before_it(start):
    daemon = start(bottler(*BOOK))
    daemon.post("/events", made(1, 500, "cola", "L1"))
    upload(daemon, export("A,cola,2,200"), **SHIPPED)
    assert books(daemon) == ({"A": 200}, {"cola": 200})


def test_a_count_that_is_not_complete_says_what_it_keeps(start):
    found = upload(daemon := start(PLANT), "item,qty\ncola,-3\n", "stock")
    assert books(daemon)[1] == {"lemon": 200}
    assert "not complete: lemon" in found["notes"][1]


def test_a_complete_count_holds_the_late_production_of_what_it_lacks(start):
    daemon = start(bottler(*BOOK))
    daemon.clock.advance(hours=9)
    upload(daemon, "item,qty\ncola,5\n", "stock", complete=True)
    daemon.post("/events", made(1, 40, "lemon", "L1") | {"at": "2027-01-04 08:00"})
    assert books(daemon)[1] == {"cola": 5}


def test_a_line_that_comes_back_had_not_been_shipped(start):
    daemon = start(PLANT)
    for rows in ["A,cola,2,500"], ["A,cola,2,500", "B,lemon,2,200"]:
        upload(daemon, export(*rows, column="quantity"), **SHIPPED)
    assert books(daemon) == ({"A": 500, "B": 200}, PLANT.stock)


def test_call_offs_keep_their_lines_when_the_first_is_gone(start):
    lines = order("A", "valve", 25, 1), order("A", "valve", 40, 3, line="2")
    daemon = start(foundry(*lines, stock={"valve": 30}))
    upload(daemon, export("A,valve,3,40"), **SHIPPED)
    upload(daemon, export("A,valve,2,7", "A,valve,3,40"), **SHIPPED)
    assert books(daemon) == ({"A2": 40, "A3": 7}, {"valve": 5})


@pytest.mark.parametrize(
    ("column", "rows", "stock"),
    [
        ("open", ["A,cola,2,200", "A,cola,4,300", "B,lemon,2,200"], 450),
        ("line,open", ["A,cola,2,10,500", "B,lemon,2,10,200"], 450),
        ("line,open", ["A,cola,2,10,400", "B,lemon,2,10,200"], 350),
        ("open,status", ["A,cola,2,400,Closed", "B,lemon,2,200,Open"], 350),
        ("open", ["A,cola-2l,2,500", "B,lemon,2,200"], 450),
    ],
    ids=["split", "named", "named and shipped", "closed short", "unknown code"],
)
def test_what_was_only_rearranged_has_not_left_the_stock(start, column, rows, stock):
    upload(daemon := start(PLANT), export(*rows, column=column), **SHIPPED)
    assert books(daemon)[1] == {"cola": stock, "lemon": 200}


def test_a_stale_export_between_two_right_ones_ships_nothing_twice(start):
    daemon = start(PLANT)
    for left in 400, 500, 400:
        upload(daemon, export(f"A,cola,2,{left}"), gone="shipped")
    assert books(daemon)[1]["cola"] == 350


def test_an_export_with_a_time_leaves_later_orders_and_exports_alone(start):
    daemon = start(PLANT)
    daemon.clock.advance(hours=7)
    daemon.post("/orders", {"order": "N", "item": "cola", "quantity": 70, "due_period": 3})
    upload(daemon, export("A,cola,2,500"), complete=True, at="2027-01-04 06:00")
    assert books(daemon)[0] == {"A": 500, "N": 70}
    upload(daemon, export("D,cola,2,9"), status=422, at="2027-01-04 05:00")


def test_a_reversal_reopens_nothing_that_a_later_complete_export_lacked(start):
    ship(daemon := start(PLANT), 1, 200, "B", "lemon")
    upload(daemon, export("A,cola,2,500"), **SHIPPED)
    daemon.post("/events", report(2, "reversed", of=1))
    assert books(daemon) == ({"A": 500}, {"cola": 450})


def test_the_right_count_can_be_sent_again_after_a_wrong_one(start):
    daemon = start(PLANT)
    skipped = [upload(daemon, f"item,qty\ncola,{n}", "stock")["seen_before"] for n in (9, 9, 4, 9)]
    assert (skipped, books(daemon)[1]["cola"]) == ([0, 1, 0, 0], 9)


def test_an_export_from_before_a_shipment_does_not_undo_it(start):
    daemon = start(PLANT)
    daemon.clock.advance(hours=7)
    ship(daemon, 1, 100)
    upload(daemon, export("A,cola,2,450"), gone="shipped", at="2027-01-04 06:00")
    assert books(daemon) == ({"A": 350, "B": 200}, {"cola": 300, "lemon": 200})


@pytest.mark.parametrize("more", [{}, {"at": "2027-01-04 05:00"}])
def test_a_shipment_that_an_export_has_shown_counts_once(start, more):
    daemon = start(PLANT)
    daemon.clock.advance(hours=7)
    upload(daemon, export("A,cola,2,200"), **SHIPPED)
    ship(daemon, 1, 300, **more)
    ship(daemon, 2, 200, "B", "lemon", **more)
    assert books(daemon) == ({"A": 200}, {"cola": 150})
    assert daemon.tick(days=1) and daemon.get("/periods")["items"][0]["shipped"] == 500


def test_a_unit_cannot_change_between_mornings(start):
    daemon = start(bottler())
    upload(daemon, export("A,cola,2,5,CX", column="qty,unit"))
    refused = upload(daemon, export("A,cola,2,60,UN", column="qty,unit"), status=422)
    assert "cola counts, which is case" in refused["detail"][0]


def test_a_listed_line_that_is_sent_back_with_another_quantity_is_changed(start):
    daemon = start(foundry(order("A", "valve", 9, 1, whole=True, by_date=True)))
    (line,) = daemon.get("/orders")["items"]
    ship(daemon, 1, 2, item="valve")
    assert daemon.post("/orders", line)["unchanged"] == 1
    daemon.post("/orders", daemon.get("/orders")["items"][0] | {"quantity": 5})
    assert books(daemon)[0] == {"A": 3}
    daemon.post("/orders", daemon.get("/orders")["items"][0] | {"open": 1})
    assert books(daemon)[0] == {"A": 1}


MANY = bottler(*(order(f"S{n}", "cola", 10, 1 + n // 8) for n in range(10)), exports=DAILY)


def test_a_file_that_would_close_most_of_the_book_waits(start):
    daemon, text = start(MANY), export("S0,cola,1,10")
    assert "lacks 9 of the 10" in upload(daemon, text, preview=True, **SHIPPED)["unconfirmed"]
    upload(daemon, text, status=409, **SHIPPED)
    assert len(daemon.state.orders) == 10
    assert upload(daemon, text, confirm=True, **SHIPPED)["shipped"] == 9


def test_yesterdays_orders_may_all_be_gone(start):
    daemon = start(MANY)
    daemon.tick(days=1)
    upload(daemon, export(), status=409, **SHIPPED)
    assert upload(daemon, export("S9,cola,2,10"), **SHIPPED)["shipped"] == 9


def test_a_waiting_file_is_confirmed_or_gives_way_to_a_newer_one(start, tmp_path):
    def drop(name, count):
        (inbox / name).write_text(export(*(f"S{n},cola,{1 + n // 8},10" for n in range(count))))
        daemon.settle()
        return len(daemon.state.orders), [x["name"] for x in daemon.get("/status")["waiting"]]

    daemon = start(MANY, inbox=(inbox := tmp_path / "in"))
    assert drop("a.csv", 1) == (10, ["a.csv"])
    assert drop("b.csv", 9) == (9, [])
    assert "b.csv has taken its place" in (inbox / "refused/a.csv.txt").read_text()
    assert drop("c.csv", 2) == (9, ["c.csv"])
    daemon = start(MANY, inbox=inbox)
    assert "lacks 7 of the 9 open lines" in daemon.get("/status")["troubles"][0]
    assert daemon.client.post("/inbox/confirm?name=../done/b.csv").status_code == 404
    assert daemon.client.post("/inbox/confirm?name=c.csv").status_code == 202
    daemon.settle()
    assert (len(daemon.state.orders), daemon.get("/status")["troubles"]) == (2, [])
