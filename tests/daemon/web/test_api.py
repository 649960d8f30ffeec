from datetime import UTC, datetime

import pytest
from build import bottler, foundry, order
from daemons import each_database, made, report, units, work
from structlog.testing import capture_logs

from rollplan import InputError
from rollplan.daemon.web.access import Access
from rollplan.models.state import Setup

PLANT = foundry(order("A", "flange", 34, 1, whole=True))
NEW = {"order": "B", "item": "valve", "quantity": 3, "due": "2027-01-05"}
ROOT = "http://127.0.0.1:8750"


@pytest.fixture
def daemon(start):
    return start(PLANT)


@each_database
def test_14_of_34_are_made_and_20_remain_whatever_is_sent_twice(start):
    daemon = start(PLANT, policy={"like": "default", "method": "edd"})
    assert daemon.client.get("/plans/latest").status_code == 404
    daemon.tick()
    assert daemon.post("/events", *[made("r1", 14)] * 2) == {"recorded": 1, "seen_before": 1}
    assert daemon.post("/events", made("r1", 14)) == {"recorded": 0, "seen_before": 1}
    assert [units(daemon.replan()), units(plan := daemon.replan())] == [20, 20]
    assert daemon.get(f"/plans/{plan['id']}") == plan
    assert daemon.client.get(f"/plans/{2**40}").status_code == 404


def test_orders_are_added_updated_listed_and_cancelled(daemon):
    assert daemon.post("/orders", NEW) == {"added": 1, "updated": 0, "unchanged": 0}
    assert daemon.post("/orders", NEW)["unchanged"] == 1
    assert daemon.post("/orders", NEW | {"quantity": 5})["updated"] == 1
    (row,) = daemon.get("/orders", order="B")["items"]
    assert (row["open"], row["due_period"], row["delivery"]) == (5, 2, "whole")
    assert daemon.get("/orders", limit=1, offset=1) == {"items": [row], "total": 2}
    assert daemon.get("/orders", search="VÁLV")["items"] == [row]
    daemon.post("/orders", NEW | {"order": "12/27"})
    answers = [daemon.client.delete("/orders/12/27").status_code for _ in range(2)]
    assert (answers, daemon.get("/orders")["total"]) == ([200, 404], 2)


def test_a_named_line_may_change_its_item_and_change_back(daemon):
    for item in "valve", "grate", "valve":
        daemon.post("/orders", NEW | {"line": "7", "item": item})
        assert [row["item"] for row in daemon.get("/orders", order="B")["items"]] == [item]


@each_database
def test_a_delivered_order_closes_until_more_is_ordered(daemon, start):
    daemon.post("/orders", NEW)
    daemon.post(
        "/events", made(1, 3, "valve"), report(2, "shipped", order="B", item="valve", quantity=3)
    )
    daemon = start(PLANT)
    assert daemon.post("/orders", NEW)["unchanged"] == 1
    assert daemon.get("/orders", order="B")["total"] == 0
    daemon.post("/orders", NEW | {"quantity": 9})
    assert daemon.get("/orders", order="B")["items"][0]["open"] == 6


def test_reports_change_the_state_and_outlive_a_restart(daemon, start):
    daemon.post(
        "/events",
        made(1, 1, "grate") | {"scrap": 2},
        report(2, "resource_down", resource="F1", until="2027-01-05 08:00"),
        report(3, "stock_counted", item="valve", quantity=7),
        report("long" * 9999, "order_cancelled", order="A"),
    )
    daemon = start(PLANT)
    assert daemon.state.setups == {"F1": Setup("iron")}
    assert daemon.state.down == {"F1": datetime(2027, 1, 5, 8, tzinfo=UTC)}
    assert daemon.get("/stock")["items"][1] == {"item": "valve", "quantity": 7}
    types = [row["type"] for row in daemon.get("/events", after=1, limit=3)["items"]]
    assert (types, daemon.state.orders) == (["changed_over", "produced", "scrapped"], {})


def test_planned_downtime_is_kept_free_until_it_is_cancelled(daemon):
    day = {"resource": "F1", "start": "2027-01-04"}
    daemon.post("/events", report(1, "downtime_planned", **day, end="2027-01-04"))
    assert {run["period"] for run in daemon.tick()["runs"]} == {2, 3}
    assert len(daemon.get("/resources")["items"][0]["downtime"]) == 1
    daemon.post("/events", report(2, "downtime_cancelled", **day))
    assert work(daemon.settle())[0][0] == 1


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        (
            "/orders",
            [NEW, NEW | {"order": "C", "quantity": "many"}],
            'line 2, field quantity: found "many"',
        ),
        ("/orders", NEW, "expected a JSON list"),
        ("/orders", [NEW | {"order": "a\0b"}], "expected a name"),
        ("/events", [made(1, 1), made(2, 1, "flang")], 'did you mean "flange"?'),
        ("/events", [made(1, 1) | {"qty": 2}], 'unknown field "qty"'),
        ("/events", [made(None, 1)], "field id: found nothing"),
        ("/events", [report(1, "exploded")], "field type"),
        (
            "/events",
            [report(1, "shipped", order="A", item="flange", quantity=38)],
            "the 34 still open",
        ),
        ("/events", [report(1, "order_cancelled", order="Z")], "an order with such an open line"),
        ("/pins", {"resource": "F1", "period": 1, "slot": 9}, "no work left in slot 9"),
        ("/promise", {"lines": [{"item": "valve", "quantity": 0}]}, "more than 0"),
    ],
)
def test_a_bad_request_changes_nothing(daemon, route, body, words):
    before = daemon.journal.current()
    answer = daemon.client.post(route, json=body)
    assert (answer.status_code, daemon.journal.current()) == (422, before)
    assert words in answer.json()["detail"][0]


def test_other_sites_and_huge_bodies_are_turned_away(daemon, monkeypatch):
    client = daemon.client
    for headers in (
        {"origin": "http://localhost:9999"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ):
        assert client.post("/replan", headers=headers).status_code == 403
    assert client.post("/replan", headers={"origin": ROOT}).status_code == 202
    assert client.get("/orders", headers={"host": "plant.invalid"}).status_code == 403
    assert client.post("/orders", content=b"[").status_code == 422
    monkeypatch.setattr("rollplan.daemon.web.bodies.LARGEST_BODY", 10)
    assert client.post("/orders", json=[NEW]).status_code == 413
    assert (
        client.post("/orders/file", content=iter([b"order,item", b",quantity"])).status_code == 413
    )


def test_tokens_are_for_reading_or_for_writing_and_are_never_told(start, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="a token is needed"):
        Access.of("0.0.0.0", None, [])
    (tmp_path / "tokens").write_text("# The ERP\nwrite w-secret\n")
    monkeypatch.setenv("ROLLPLAN_READ_TOKEN", "r-secret")
    client = start(PLANT, access=Access.of("0.0.0.0", tmp_path / "tokens", ["plan.test"])).client

    def statuses(token):
        headers = {"authorization": f"Bearer {token}", "host": "plan.test"}
        reads = (f"{ROOT}/healthz", f"{ROOT}/", f"{ROOT}/page/head", f"{ROOT}/metrics", "/orders")
        writes = (client.post(route, headers=headers, json={}) for route in ("/why", "/replan"))
        return [x.status_code for x in (*(client.get(r, headers=headers) for r in reads), *writes)]

    with capture_logs() as logs:
        assert statuses("guess") == [200, 200, 401, 401, 401, 401, 401]
        assert statuses("r-secret") == [200, 200, 200, 200, 200, 200, 403]
        assert statuses("w-secret") == [200, 200, 200, 200, 200, 200, 202]
    (tmp_path / "tokens").write_text("writ w-secret\n")
    with pytest.raises(InputError, match="line 1") as refused:
        Access.of("0.0.0.0", tmp_path / "tokens", [])
    assert "secret" not in f"{logs}{refused.value}"


def test_an_upload_is_previewed_and_then_applied(daemon):
    book = (
        "Pedido;Peça;Qtd;Prazo\na;FLANGE;40;04/01/2027\nC;sino;1;15/01/2027\nD;valve;2;15/01/2027"
    )
    daemon.post("/orders", NEW)

    def send(**query):
        found = daemon.client.post(
            "/orders/file", content=book.encode("cp1252"), params=query
        ).json()
        return [found.get(name, 0) for name in ("added", "updated", "cancelled")], found[
            "set_aside"
        ]

    counts, (unknown,) = send(preview=True, complete=True)
    assert (counts, unknown["item"], len(daemon.state.orders)) == ([1, 1, 1], "sino", 2)
    assert [send()[0], send()[0], send(complete=True)[0]] == [[1, 1, 0], [0, 0, 0], [0, 0, 1]]
    assert [(line.order, line.open) for line in daemon.state.orders.values()] == [
        ("A", 40),
        ("D", 2),
    ]


def test_questions_are_answered_from_the_state_as_it_is(start):
    daemon = start(foundry(order("A", "valve", 9, 1, whole=True)), policy={"effort": 5})
    daemon.tick()
    (cause,) = daemon.client.post("/why", json={"effort": 40}).json()["late"]
    assert (cause["kind"], cause["saving"]) == (
        "full",
        9 * 10 + 3,
    )  # Lateness, and three held a day.
    asked = {"lines": [{"item": "grate", "quantity": 4}], "effort": 50}
    assert daemon.client.post("/promise", json=asked).json()["date"] == "2027-01-04"
    daemon.post("/events", report(1, "resource_down", resource="F1", until="2027-01-06"))
    assert daemon.client.post("/promise", json=asked).json()["date"] == "2027-01-06"


def test_a_promise_repeats_while_the_clock_runs_and_leaves_an_accepted_order_its_room(start):
    daemon = start(bottler(order("A", "cola", 20, 3)))
    daemon.tick()
    daemon.clock.advance(hours=1)
    asked = {"lines": [{"item": "cola", "quantity": 60}], "effort": 1}
    first = daemon.client.post("/promise", json=asked).json()
    daemon.clock.advance(minutes=2)
    assert (first["period"], daemon.client.post("/promise", json=asked).json()) == (1, first)
    daemon.clock.advance(hours=2)  # Five of the day's eight hours are too few for 60.
    assert daemon.client.post("/promise", json=asked).json()["period"] == 2
    daemon.post("/orders", {"order": "B", "item": "cola", "quantity": 100, "due_period": 2})
    assert daemon.client.post("/promise", json=asked).json()["period"] == 3  # Before any replan.


def test_the_page_shows_the_gap_that_was_solved_apart_from_what_the_allowances_cost(start):
    policy = {"effort": 20, "scrap_allowance": 0.2}
    daemon = start(foundry(order("A", "flange", 10, 1)), policy=policy)
    plan, head = daemon.tick(), daemon.client.get(f"{ROOT}/page/head").text
    assert plan["solved"] == pytest.approx({"gap": 0, "allowances_cost": 6})
    assert "proven gap 0.00%" in head and "about 6.00 for allowances" in head
    assert "100.0%" not in head + daemon.client.get(f"{ROOT}/page/history").text
    assert "rollplan_plan_allowances_cost 6" in daemon.client.get(f"{ROOT}/metrics").text
