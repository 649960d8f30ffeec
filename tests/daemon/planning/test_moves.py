"""POST /moves. In `foundry`, F1 has two heats of 100 kg a day, and a valve weighs 30 kg."""

from dataclasses import replace

import pytest
from build import bottler, foundry, moulding_shop, named, order
from daemons import made, units, work

from rollplan.models.plant import Batch, Furnace, Item, Limit, Tank

ORDERS = order("A", "valve", 3, 1), order("B", "grate", 2, 2), order("C", "bell", 4, 3)
ITEMS = foundry().items | named(Item("bell", ("bronze",), 10, holding_cost=1, late_cost=5))
PLANT = foundry(*ORDERS, items=ITEMS)
ONE_HEAT = named(Furnace("F1", capacity=100, heats=(1,)))
TIGHT = replace(PLANT, furnaces=ONE_HEAT)  # Valves, grates and bells, a day each.


def send(daemon, item, to, status=200, query=None, **more):
    run = next(run for run in daemon.get("/plans/latest")["runs"] if run["item"] == item)
    body = {name: run[name] for name in ("resource", "period", "slot")} | {"to": to} | more
    answer = daemon.client.post("/moves", json=body, params=query)
    assert answer.status_code == status, answer.text
    return answer.json() if status == 200 else " ".join(answer.json()["detail"])


def running(start, plant, **options):
    daemon = start(plant, **options)
    daemon.tick()
    return daemon


def test_a_preview_changes_nothing_and_is_what_is_then_published(start):
    daemon = running(start, PLANT)
    before = daemon.get("/plans/latest")
    preview = send(daemon, "valve", {"period": 3}, query={"preview": "true"})
    assert preview == send(daemon, "valve", {"period": 3}, preview=True)
    assert daemon.settle() == before
    assert preview["added_cost"] == 60  # Three valves are two days late, at 10 a day.
    assert [(x["order"], x["before"], x["after"]) for x in preview["delayed"]] == [("A", 1, 3)]
    assert send(daemon, "valve", {"period": 3}, plan=1) == preview | {"id": 2}
    plan = daemon.settle()
    assert (plan["id"], plan["trigger"], plan["cost"]) == (2, "move", preview["cost"])
    assert plan["cost"]["total"] == before["cost"]["total"] + 60
    assert "Plan 1 is not the latest" in send(daemon, "valve", {"period": 2}, 422, plan=1)


def test_a_moved_heat_stays_one_heat_in_its_slot_through_replans_and_restarts(start):
    plant = foundry(
        order("A", "valve", 2, 1), order("A", "flange", 3, 1), order("B", "grate", 2, 3)
    )
    plant = replace(
        plant, items=plant.items | named(replace(plant.items["flange"], materials=("steel",)))
    )
    daemon = running(start, plant)
    assert send(daemon, "valve", {"period": 3, "slot": 1})["to"]["slot"] == 1
    daemon.post("/orders", {"order": "N", "item": "grate", "quantity": 1, "due_period": 2})
    for plan in daemon.replan(), start(plant).tick(days=1):
        pinned = [(x["period"], x["slot"], x["item"]) for x in plan["runs"] if x.get("hold")]
        assert sorted(pinned) == [(3, 1, "flange"), (3, 1, "valve")]
        assert (3, 2, "grate") in [(x["period"], x["slot"], x["item"]) for x in plan["runs"]]
        assert units(plan) == 8


def test_a_full_day_makes_room_and_pinned_work_does_not(start):
    daemon = running(start, TIGHT)
    answer = send(daemon, "grate", {"period": 1})
    assert work(daemon.tick())[:2] == [(1, "grate", 2, "pinned"), (2, "valve", 3, None)]
    assert answer["added_cost"] == 34  # The valves are a day late, and the grates wait for one.
    refusal = send(daemon, "valve", {"period": 1}, 422)
    assert "1 more than the 1 it can" in refusal and "pinned" in refusal


@pytest.mark.parametrize(
    ("changes", "to", "words"),
    [
        (
            {"furnaces": ONE_HEAT | named(Furnace("F2", capacity=40, heats=(1,)))},
            {"resource": "F2"},
            "50 kg over",
        ),
        ({"limits": (Limit("moulds", (9, 2, 9), {"valve": 1}),)}, {}, "3 moulds, 1 more than"),
        ({"allow_late": False}, {}, "allows no late orders"),
        ({}, {"period": 4}, "ends with period 3"),
        ({}, {"period": 0}, "is over"),
        ({}, {"resource": "F11"}, 'did you mean "F1"'),
        ({}, {"slot": 0}, "field slot"),
        ({}, {"day": 2}, 'unknown field "day"'),
    ],
)
def test_a_move_that_breaks_a_rule_is_refused_with_it(start, changes, to, words):
    daemon = running(start, foundry(ORDERS[0], **changes))
    assert words in send(daemon, "valve", {"period": 2} | to, 422)
    assert daemon.settle()["id"] == 1


def test_work_that_is_frozen_begun_or_made_stays_and_is_not_made_again(start):
    daemon = running(start, PLANT, policy={"method": "edd", "frozen": 1})
    assert "frozen" in send(daemon, "valve", {"period": 2}, 422)
    assert "frozen" in send(daemon, "grate", {"period": 1}, 422)
    daemon = running(start, PLANT)
    daemon.clock.advance(hours=1)
    assert "has begun" in send(daemon, "valve", {"period": 2}, 422)
    assert "before work that has begun" in send(daemon, "grate", {"period": 1, "slot": 1}, 422)
    daemon.post("/events", made(1, 1, "valve"))
    assert send(daemon, "grate", {"period": 1})["to"]["slot"] == 2
    assert work(daemon.tick())[:2] == [(1, "valve", 2, "under_way"), (1, "grate", 2, "pinned")]


def test_moves_are_undone_one_by_one_and_also_after_a_replan(start):
    daemon = running(start, TIGHT)
    first = daemon.get("/plans/latest")
    ids = [send(daemon, item, {"period": t})["id"] for item, t in (("grate", 1), ("valve", 3))]
    for number in reversed(ids):
        assert daemon.client.delete(f"/moves/{number}").status_code == 200
    assert (daemon.tick()["runs"], daemon.tick()["cost"]) == (first["runs"], first["cost"])
    assert [daemon.client.delete(f"/moves/{n}").status_code for n in (1, ids[0])] == [422, 422]
    number = send(daemon, "grate", {"period": 3})["id"]
    daemon.replan()
    assert daemon.client.delete(f"/moves/{number}").status_code == 200
    assert (2, "grate", 2, None) in work(daemon.tick())


def test_the_page_offers_no_undo_once_the_period_that_was_left_is_over(start):
    daemon = running(start, PLANT)
    send(daemon, "valve", {"period": 3})
    for offered in True, False:
        page = daemon.client.get("http://127.0.0.1:8750/page/schedule").text
        assert ("Undo the move" in page) == offered
        daemon.tick(days=1)


def test_news_before_a_move_still_brings_a_replan_and_a_solve_does_not_overwrite_it(start):
    daemon = running(start, PLANT)
    daemon.post("/orders", {"order": "N", "item": "flange", "quantity": 1, "due_period": 3})
    assert send(daemon, "valve", {"period": 2})["replan_follows"]

    def solve_while_a_planner_moves(job, seconds, needs=None):
        daemon.service.solver.run = inline
        send(daemon, "grate", {"period": 3})
        return job()

    inline, daemon.service.solver.run = daemon.service.solver.run, solve_while_a_planner_moves
    plan = daemon.settle()
    assert {(2, "valve", 3, "pinned"), (3, "grate", 2, "pinned")} < set(work(plan))
    assert units(plan) == 10


def test_a_run_joins_a_shift_of_its_alloy_and_otherwise_takes_its_shift_along(start):
    plant = moulding_shop(
        order("A", "drum", 40, 1), order("B", "hub", 50, 2), order("C", "drum", 4, 3)
    )
    daemon = running(start, plant)
    assert "M2 has no rate" in send(daemon, "hub", {"period": 2, "resource": "M2"}, 422)
    send(daemon, "drum", {"period": 2})
    for plan in daemon.get("/plans/latest"), daemon.replan():
        assert (
            sum(n for t, item, n, hold in work(plan) if (t, item, hold) == (2, "drum", "pinned"))
            == 40
        )
        assert units(plan) == 94
    send(daemon, "hub", {"period": 1})
    body = {"resource": "M1", "period": 2, "slot": 1, "to": {"period": 3}}
    changes = daemon.client.post("/moves", json=body).json()["changes"]
    assert {(x["period"], x["resource"]) for x in changes if x["after"] < x["before"]} >= {
        (2, "M1")
    }
    assert any(t == 2 for t, *_ in work(daemon.tick()))  # M2's run stays.


def test_a_lot_gets_a_tank_and_other_lots_give_way(start):
    tank = Tank("T1", Batch(0, 100), minutes=60)
    daemon = running(
        start, bottler(order("A", "cola", 50, 2), order("B", "lemon", 60, 3), tanks=(tank,))
    )
    before = daemon.get("/plans/latest")
    send(daemon, "lemon", {"period": 2})
    for plan in daemon.get("/plans/latest"), daemon.replan():
        (lot,) = (run for run in plan["runs"] if run["item"] == "lemon")
        assert (lot["period"], lot["quantity"], lot["hold"], lot["tank"]) == (2, 60, "pinned", "T1")
        assert units(plan) == units(before)


@pytest.mark.parametrize("why", ["min_stock", "safety_stock"])
def test_a_moved_lot_for_stock_is_not_made_twice(start, why):
    plant, policy = bottler(order("A", "cola", 15, 1)), {"method": "edd"}
    if why == "min_stock":
        cola = replace(plant.items["cola"], min_stock=30, shortfall_cost=5)
        plant = replace(plant, items=plant.items | named(cola))
    else:
        policy["safety_stock"] = 6
    daemon = running(start, plant, policy=policy)
    assert work(daemon.get("/plans/latest")) == [(1, "cola", 45, None)]
    send(daemon, "cola", {"period": 2})
    assert work(daemon.replan()) == [(2, "cola", 45, "pinned")]


def test_a_move_onto_an_idle_furnace_can_be_undone_for_some_minutes(start):
    daemon = running(start, replace(PLANT, orders=ORDERS[1:]))
    before = work(daemon.tick(hours=1, microseconds=400))
    for minutes, status in (2, 200), (20, 422):
        number = send(daemon, "grate", {"period": 1})["id"]
        daemon.clock.advance(minutes=minutes)
        assert daemon.client.delete(f"/moves/{number}").status_code == status
        assert (work(daemon.tick()) == before) == (status == 200)


def test_pinned_lots_keep_their_order_where_another_would_not_fit(start):
    # Cola and then lemon take all 8 hours. The other way round, the changeovers take two more.
    daemon = running(start, bottler(order("A", "cola", 35, 1), order("B", "lemon", 35, 3)))
    send(daemon, "cola", {"period": 2})
    send(daemon, "lemon", {"period": 2, "slot": 2})
    assert work(daemon.replan()) == [(2, "cola", 35, "pinned"), (2, "lemon", 35, "pinned")]
