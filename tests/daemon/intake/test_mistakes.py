"""Reports that are wrong, late or sent twice."""

from contextlib import closing
from dataclasses import replace
from random import Random

import pytest
from build import bottler, foundry, order
from daemons import Clock, Daemon, books, each_database, export, made, report, ship, units, upload

from rollplan.models.state import State, setup_of

PLANT = bottler(order("A", "cola", 500, 2), order("B", "lemon", 200, 2), stock={"cola": 500})


def undo(daemon, identity, of):
    return daemon.post("/events", report(identity, "reversed", of=of))


def count(identity, quantity, item="cola", **more):
    return report(identity, "stock_counted", item=item, quantity=quantity, **more)


@each_database
def test_a_wrong_shipment_is_pointed_out_reversed_and_sent_again(start):
    daemon = start(PLANT)
    ship(daemon, "s1", 500)
    assert ship(daemon, "s1", 500.0, item="COLA") == {"recorded": 0, "seen_before": 1}
    assert "other contents (quantity 500)" in ship(daemon, "s1", 50)["warnings"][0]
    right = report("s2", "shipped", order="A", item="cola", quantity=50)
    daemon.post("/events", report("r", "reversed", of="s1"), right)
    for _ in range(2):
        assert books(daemon) == ({"A": 450, "B": 200}, {"cola": 450})
        daemon = start(PLANT)
    assert [x["id"] for x in daemon.get("/events")["items"] if x["id"]] == ["s1", "r", "s2"]
    assert "was reversed, and stays so" in ship(daemon, "s1", 500)["warnings"][0]
    assert undo(daemon, "r", "s1") == {"recorded": 0, "seen_before": 1}
    for of, words in ("s1", "not been reversed already"), ("s9", "a report that was recorded"):
        assert words in daemon.client.post("/events", json=[report(3, "reversed", of=of)]).text


def random_reports(random):
    for n in range(14):
        item, quantity = random.choice(["cola", "lemon"]), random.randint(1, 14)
        name = {"cola": "A", "lemon": "B"}[item]
        yield random.choice(
            [
                made(n, quantity, item, "L1") | {"scrap": quantity % 3},
                made(n, quantity, item, "L1"),
                report(n, "shipped", order=name, item=item, quantity=quantity),
                report(n, "rejected", item=item, quantity=quantity),
                count(n, quantity, item),
                report(n, "changed_over", resource="L1", to=item),
                report(n, random.choice(["resource_down", "resource_up"]), resource="L1"),
                report(
                    n,
                    "downtime_planned",
                    resource="L1",
                    start="2027-01-09",
                    end=f"2027-01-{10 + n}",
                ),
            ]
        )


def standing(daemon):
    state = daemon.state
    setup = setup_of(daemon.journal.plant, state, "L1")
    return books(daemon), setup, state.down, state.downtime, state.made


def after(path, reports):
    daemon = Daemon(replace(PLANT, stock={"cola": 5}), path, Clock())
    with closing(daemon.service):
        daemon.clock.advance(hours=20)
        for some in reports:
            daemon.post("/events", *some)
        with daemon.journal.store.reading() as records:
            assert State().after(event for _, event in records.events(0)) == daemon.state
        return standing(daemon)


@pytest.mark.parametrize("seed", range(8))
def test_the_books_become_what_they_would_be_without_a_report(tmp_path, seed):
    reports = list(random_reports(random := Random(seed)))
    *wrong, right = random.sample(range(len(reports)), 5)
    undoing = [[report(f"r{n}", "reversed", of=n)] for n in (right, *wrong)]
    found = after(tmp_path / "a.db", [reports, *undoing, [report("x", "reversed", of=f"r{right}")]])
    assert found == after(tmp_path / "b.db", [[x for x in reports if x["id"] not in wrong]])


@pytest.mark.parametrize("seed", range(8))
def test_reports_with_their_times_may_come_in_any_order(tmp_path, seed):
    reports = list(random_reports(random := Random(seed)))
    timed = [[x | {"at": f"2027-01-04 {x['id']:02}:30"}] for x in reports]
    random.shuffle(timed)
    assert after(tmp_path / "a.db", timed) == after(tmp_path / "b.db", [reports])


def test_a_reversal_reopens_no_line_that_was_cancelled_or_that_an_export_has_closed(start):
    daemon = start(PLANT)
    ship(daemon, 1, 50)
    ship(daemon, 2, 200, "B", "lemon")
    daemon.post("/events", report(3, "order_cancelled", order="A"))
    upload(daemon, export("B,lemon,2,0"))
    undo(daemon, 4, 1)
    undo(daemon, 5, 2)
    assert books(daemon) == ({}, {"cola": 500})
    undo(daemon, 6, 3)
    assert books(daemon)[0] == {"A": 500}


def test_reversed_work_is_planned_again_and_leaves_its_periods_figures(start):
    daemon = start(foundry(order("A", "valve", 3, 3)))
    daemon.tick()
    daemon.post("/events", made(1, 3, "valve") | {"scrap": 1})
    assert not daemon.journal.current().plan.runs
    undo(daemon, 2, 1)
    assert sum(run.quantity for run in daemon.journal.current().plan.runs) == 3
    daemon.post("/events", made(3, 30, "valve"))
    assert units(daemon.tick(days=1)) == 0
    undo(daemon, 4, 3)
    plan, (row,) = daemon.settle(), daemon.get("/periods")["items"]
    assert (plan["trigger"], units(plan), row["produced"], row["scrapped"]) == (
        "correction",
        3,
        0,
        0,
    )


def test_a_whole_file_is_reversed_by_its_id(start):
    daemon = start(PLANT)
    taken = upload(daemon, "item,qty\nlemon,7\n", "stock", complete=True)
    daemon.post("/events", made(1, 10, "cola", "L1"))
    undo(daemon, 2, taken["id"])
    assert books(daemon)[1] == {"cola": 510}


def test_rejects_leave_the_stock_and_are_made_again(start):
    daemon = start(foundry(order("A", "flange", 50, 3)))
    daemon.post("/events", made(1, 50))
    daemon.tick()
    daemon.post("/events", report(2, "rejected", item="flange", quantity=6))
    assert (units(daemon.settle()), books(daemon)[1]) == (6, {"flange": 44})


@pytest.mark.parametrize(
    ("columns", "cells", "stock"),
    [
        ("date", "2027-01-04", 300),
        ("Data", "04/01/2027", 300),
        ("date,time", "2027-01-05,05:30", 300),
        ("date,time", "2027-01-05,06:30", 600),
        ("date", "2027-01-05", 600),
    ],
)
def test_a_sheet_from_before_the_count_does_not_change_it(start, tmp_path, columns, cells, stock):
    daemon = start(PLANT, inbox=tmp_path / "in")
    daemon.tick(days=1, hours=6)
    daemon.post("/events", count(1, 300))
    daemon.tick(hours=1)
    (tmp_path / "in/a.csv").write_text(f"{columns},resource,item,quantity\n{cells},L1,cola,300\n")
    daemon.settle()
    assert books(daemon)[1] == {"cola": stock}
    assert ("does not change that count" in (tmp_path / "in/done/a.csv.txt").read_text()) == (
        stock == 300
    )


def test_late_production_is_finished_from_the_day_on_which_it_was_made(start):
    daemon = start(foundry())
    daemon.tick(days=2, hours=1)
    daemon.post("/events", made(1, 5) | {"at": "2027-01-04"})
    assert (daemon.state.stock["flange"].layers, daemon.state.made) == (((1, 5),), {})
    future = daemon.client.post("/events", json=[count(2, 1, "flange", at="2028-01-04")])
    assert "a time that has passed" in future.text


def test_a_little_over_closes_the_line_with_a_warning(start):
    daemon = start(replace(PLANT, stock={"cola": 504}))
    assert "got 4 more than was ordered" in ship(daemon, 1, 504)["warnings"][0]
    assert books(daemon) == ({"B": 200}, {})


@pytest.mark.parametrize(
    ("plant", "item", "resource", "most"),
    [(PLANT, "cola", "L1", 80), (foundry(), "valve", "F1", 6)],
)
def test_a_report_of_far_more_than_can_be_made_is_booked_with_a_warning(
    start, plant, item, resource, most
):
    daemon = start(plant)
    assert "warnings" not in daemon.post("/events", made(1, 3 * most, item, resource))
    (warning,) = daemon.post("/events", made(2, 10 * most, item, resource))["warnings"]
    assert f"far more than the {most} that {resource} can make in a period" in warning
    assert daemon.state.stock_of(item).units() == plant.stock.get(item, 0) + 13 * most
