from datetime import UTC, datetime

import pytest
from build import foundry, order
from fastapi.testclient import TestClient

from rollplan.daemon.api import create_app
from rollplan.models.state import Setup

PLANT = foundry(order("A", "flange", 34, 1, whole=True))
NEW = {"order": "B", "item": "valve", "quantity": 3, "due": "2027-01-05"}


@pytest.fixture
def planner(start):
    return start(PLANT)


@pytest.fixture
def client(planner):
    app = create_app(planner.journal, lambda: planner.replan("request"))
    return TestClient(app, base_url="http://127.0.0.1:8750/api/v1")


def report(identity, kind, **fields):
    return {"id": identity, "type": kind, **fields}


def made(identity, quantity, item="flange"):
    return report(identity, "produced", resource="F1", item=item, quantity=quantity)


def test_reported_castings_are_not_planned_again_and_count_once(client):
    assert client.get("/plans/latest").status_code == 404
    assert client.post("/events", json=[made("r1", 14)] * 2).json() == {
        "recorded": 1,
        "seen_before": 1,
    }
    assert client.post("/events", json=[made("r1", 14)]).json() == {"recorded": 0, "seen_before": 1}
    assert client.post("/replan").status_code == 202
    plan = client.get("/plans/latest").json()
    assert sum(run["quantity"] for run in plan["runs"]) == 20
    assert client.get(f"/plans/{plan['id']}").json() == plan


def test_orders_are_added_updated_and_listed(client):
    assert client.post("/orders", json=[NEW]).json()["added"] == 1
    assert client.post("/orders", json=[NEW]).json()["unchanged"] == 1
    assert client.post("/orders", json=[NEW | {"quantity": 5}]).json()["updated"] == 1
    (row,) = client.get("/orders", params={"order": "B"}).json()["items"]
    assert (row["open"], row["due_period"], row["delivery"]) == (5, 2, "whole")
    page = client.get("/orders", params={"limit": 1, "offset": 1}).json()
    assert page == {"items": [row], "total": 2}


def test_a_named_line_may_change_its_item_and_change_back(client):
    for item in "valve", "grate", "valve":
        client.post("/orders", json=[NEW | {"line": "7", "item": item}])
        assert [row["item"] for row in client.get("/orders?order=B").json()["items"]] == [item]


def test_a_delivered_order_closes_until_more_is_ordered(client):
    client.post("/orders", json=[NEW])
    client.post(
        "/events",
        json=[made(1, 3, "valve"), report(2, "shipped", order="B", item="valve", quantity=3)],
    )
    assert client.post("/orders", json=[NEW]).json()["unchanged"] == 1
    assert client.get("/orders?order=B").json()["total"] == 0
    client.post("/orders", json=[NEW | {"quantity": 9}])
    assert client.get("/orders?order=B").json()["items"][0]["open"] == 6


def test_reports_change_the_state_and_outlive_a_restart(client, start):
    events = [
        made(1, 1, "grate"),
        report(2, "resource_down", resource="F1", until="2027-01-05 08:00"),
        report(3, "stock_counted", item="valve", quantity=7),
        report(4, "order_cancelled", order="A"),
    ]
    assert client.post("/events", json=events).json()["recorded"] == 4
    state = start(PLANT).journal.state
    assert (state.setups, state.down) == (
        {"F1": Setup("iron")},
        {"F1": datetime(2027, 1, 5, 8, tzinfo=UTC)},
    )
    assert (state.stock_of("valve").units(), state.orders) == (7, {})


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        (
            "/orders",
            [NEW, NEW | {"order": "C", "quantity": "many"}],
            'order line 2, field quantity: found "many"',
        ),
        ("/orders", NEW, "expected a JSON list"),
        ("/events", [made(1, 1), made(2, 1, "flang")], 'did you mean "flange"?'),
        ("/events", [made(1, 1) | {"qty": 2}], 'unknown field "qty"'),
        ("/events", [made(None, 1)], "field id: found nothing"),
        ("/events", [report(1, "exploded")], "field type"),
        (
            "/events",
            [report(1, "shipped", order="A", item="flange", quantity=35)],
            "no more than the 34 still open",
        ),
        ("/events", [report(1, "order_cancelled", order="Z")], "an order with such an open line"),
    ],
)
def test_a_bad_batch_changes_nothing(client, planner, route, body, words):
    before = planner.journal.snapshot()
    answer = client.post(route, json=body)
    assert (answer.status_code, planner.journal.snapshot()) == (422, before)
    assert words in answer.json()["detail"][0]


def test_other_sites_and_huge_bodies_are_turned_away(client, monkeypatch):
    assert client.post("/replan", headers={"origin": "http://localhost:9999"}).status_code == 403
    assert client.get("/orders", headers={"host": "plant.invalid"}).status_code == 403
    assert client.post("/orders", content=b"[").status_code == 422
    monkeypatch.setattr("rollplan.daemon.api.LARGEST_BODY", 10)
    assert client.post("/orders", json=[NEW]).status_code == 413
