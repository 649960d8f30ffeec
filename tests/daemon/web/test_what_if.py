"""Asking what if through the API, the command and the page, and making the change real."""

import json
import time
from threading import Event

import pytest
from daemons import PATIENCE, units
from playwright.sync_api import expect

from rollplan import load_plant
from rollplan.daemon.intake.saved_files import marks_of
from rollplan.daemon.planning.worker import JobFailed, Stopping, Worker
from rollplan.daemon.web.access import Access

SETTINGS = """kind = "bottling"
line = [{name = "L1"}]
[horizon]
start = 2027-01-04 07:00:00
period = "day"
periods = 5
hours = 8
closed = ["saturday", "sunday"]
"""
NAME = "<i>A</i>"
SATURDAY = {"working_hours": [{"day": "2027-01-09", "from": "07:00", "to": "15:00"}]}
PAGE = "http://127.0.0.1:8750/page"


@pytest.fixture
def path(folder, monkeypatch):
    """Five days fill 4,000 of the 4,800 that are due on Saturday. Runs stay in this process."""
    monkeypatch.setattr(Worker, "run", lambda self, job, seconds, needs=None: job())
    return folder(
        SETTINGS,
        items="item,holding_cost,late_cost\ncola,0.01,1",
        orders=f"order,item,quantity,due\n{NAME},cola,4800,2027-01-09",
        rates="item,resource,rate\ncola,L1,100",
    )


@pytest.fixture
def daemon(start, path):
    running = start(load_plant(path), files=(path, marks_of(path)))
    running.tick()
    return running


def ended(daemon, answer):
    assert answer.is_success, answer.text
    deadline = time.monotonic() + PATIENCE
    while (found := daemon.get(f"/what-if/{answer.json()['id']}"))["status"] in (
        "queued",
        "running",
    ):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def ask(daemon, changes, **more):
    return daemon.client.post("/what-if", json={"changes": changes, "scenario": "calm"} | more)


def test_it_answers_from_the_present_state_and_changes_nothing(daemon, path, cli, database):
    daemon.post("/orders", {"order": NAME, "item": "cola", "quantity": 4500, "due": "2027-01-09"})
    before = daemon.get("/events"), daemon.get("/plans"), marks_of(path)
    answer = ask(daemon, SATURDAY)
    assert answer.status_code == 202
    found = ended(daemon, answer)
    assert (found["as_is"]["cost"]["late"], found["changed"]["cost"]["late"]) == (500, 0)
    assert (found["status"], found["summary"][0]) == ("done", f"It saves 1 order: {NAME}.")

    changes, out = path.parent / "changes.toml", path.parent / "answer.json"
    changes.write_text('scenario = "calm"\n[[working_hours]]\nday = 2027-01-09\nfrom = 7\nto = 15')
    status, shown, _ = cli("what-if", path, changes, "--db", database, "--out", out)
    written = json.loads(out.read_text())
    assert (status, written["policy"], found["summary"][0] in shown) == (0, "edd", True)
    assert written["as_is"]["cost"]["late"] == 500
    assert (daemon.get("/events"), daemon.get("/plans"), marks_of(path)) == before


def test_the_scenario_is_the_fitted_one_unless_a_bundled_one_is_named(daemon, path):
    found = ended(daemon, ask(daemon, {"demand": 1.2}, scenario=None, runs=3, periods=2))
    assert (found["scenario"], found["runs"], found["periods"]) == ("fitted", 3, 2)
    (path / "own.toml").write_text("")
    assert ask(daemon, {}, scenario=str(path / "own.toml")).status_code == 422
    assert daemon.client.get("/what-if/0").status_code == 404


def test_the_queue_is_bounded_and_goes_on_after_a_cancellation_and_a_crash(daemon, monkeypatch):
    began, inline = Event(), Worker.run

    def endless(self, *job):
        began.set()
        self._stop.wait(PATIENCE)
        raise Stopping

    def crash(*job):
        raise JobFailed("crashed")

    monkeypatch.setattr(Worker, "run", endless)
    answers = [ask(daemon, {}) for _ in range(5)]
    assert [answer.status_code for answer in answers] == [202] * 4 + [503]
    assert began.wait(PATIENCE)
    assert units(daemon.replan()) == 4000
    monkeypatch.setattr(Worker, "run", crash)
    for answer in answers[2::-1]:
        daemon.client.delete(answer.headers["location"].removeprefix("/api/v1"))
    assert [ended(daemon, x)["status"] for x in answers[:4]] == ["cancelled"] * 3 + ["failed"]
    monkeypatch.setattr(Worker, "run", inline)
    assert ended(daemon, ask(daemon, {}))["status"] == "done"


def test_a_reading_token_may_ask_and_cancel_but_not_apply(start, path):
    daemon = start(load_plant(path), access=Access("127.0.0.1", {"reader": False}))
    daemon.client.headers["authorization"] = "Bearer reader"
    identity = ended(daemon, ask(daemon, SATURDAY))["id"]
    assert daemon.client.delete(f"/what-if/{identity}").status_code == 200
    for route in f"what-if/{identity}/apply", "extra-day":
        assert daemon.client.post(f"{PAGE}/{route}", json={}).status_code == 403


def test_a_change_from_the_form_is_applied_once(daemon):
    form = {
        "scenario": "calm",
        "overtime": {"from": "2027-01-05", "to": "2027-01-06", "hours": "2"},
        "down": {"resource": "L1", "from": "2027-01-08", "to": "2027-01-08"},
        "order": {"order": "B", "item": "cola", "quantity": "10", "due": "2027-01-11"},
    }
    found = ended(daemon, daemon.client.post(f"{PAGE}/what-if", json=form))
    assert (found["to"], found["changed"]["periods"][4]["backlog"]) == ("2027-01-11", 1200)
    statuses = [daemon.client.post(f"{PAGE}/what-if/{found['id']}/apply").status_code for _ in "12"]
    assert statuses == [200, 409]
    daemon.settle()
    assert units(daemon.replan()) == 3600  # Two days of 8 hours and two of 10.
    assert [x["order"] for x in daemon.get("/orders")["items"]] == [NAME, "B"]


def test_a_working_day_is_not_shortened_by_adding_it(daemon, path):
    day = {"day": "2027-01-05", "from": "07:00", "to": "09:00"}
    (fault,) = daemon.client.post(f"{PAGE}/extra-day", json=day).json()["detail"]
    assert fault == 'the body, field day: found "2027-01-05", expected a day without work'
    assert not (path / "working_hours.csv").exists()


def test_where_hours_cannot_be_written_nothing_is_booked_and_it_says_what_to_edit(daemon, path):
    order = {"orders": [{"order": "B", "item": "cola", "quantity": 1, "due_period": 1}]}
    identity = ended(daemon, ask(daemon, SATURDAY | order))["id"]
    (path / "plant.toml").write_text(SETTINGS.replace("= 8", "= [8, 7]"))
    refusal = daemon.client.post(f"{PAGE}/what-if/{identity}/apply")
    assert "day,from,to,resource\n2027-01-09,07:00,15:00," in refusal.json()["detail"]
    assert daemon.get("/orders")["total"] == 1


def test_a_planner_asks_about_a_saturday_on_a_phone_and_adds_it(visit, page, path):
    page.set_viewport_size({"width": 390, "height": 800})
    daemon = visit(load_plant(path), files=(path, marks_of(path)))
    page.get_by_role("link", name="What if", exact=True).click()
    page.get_by_label("We work a Saturday").first.check()
    page.get_by_text("How it is played").click()
    page.get_by_label("Scenario").select_option("calm")
    page.get_by_role("button", name="Find out").click()
    expect(page.locator("#what-if .summary")).to_contain_text(f"It saves 1 order: {NAME}.")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Add a Saturday without asking").click()
    page.get_by_role("button", name="Add the day").click()
    expect(page.locator("#toast")).to_contain_text("Plans now cover 6 periods")
    daemon.settle()
    assert units(daemon.replan()) == 4800
