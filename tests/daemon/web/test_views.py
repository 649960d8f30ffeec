"""What the views keep across updates, and what they say of chances and delivered orders."""

import re
from dataclasses import replace

from build import foundry, named, order
from daemons import inline, made, ship
from playwright.sync_api import expect

import rollplan
from rollplan.models.plant import Furnace
from rollplan.reports.plan_files import PLAN_FORMATS

PLANT = foundry(order("A", "valve", 9, 1, customer="Fundição Aço"), order("B", "grate", 2, 3))


def follow(page, link, tab):
    link.first.press("Enter")
    expect(page.locator("#view")).to_have_attribute("data-tab", tab)


def test_a_search_and_a_begun_form_outlast_updates_and_other_tabs(visit, page):
    daemon, view = visit(PLANT), page.locator("#view")
    follow(page, page.get_by_role("link", name="Ask"), "ask")
    view.get_by_label("Quantity").fill("7")
    follow(page, page.get_by_role("link", name="Orders", exact=True), "orders")
    page.get_by_role("searchbox").fill("valve FUNDICAO")
    expect(view.locator("tbody th")).to_have_text(["A"])
    follow(page, view.get_by_role("link", name="A", exact=True), "order")
    page.go_back()
    expect(view.locator("tbody th")).to_have_text(["A"])
    follow(page, page.get_by_role("link", name="Ask"), "ask")
    expect(view.get_by_label("Quantity")).to_have_value("7")
    follow(page, page.get_by_role("link", name="Day's report"), "day")
    view.locator("#count [name=quantity]").fill("5")
    page.get_by_role("link", name="Day's report").focus()
    daemon.post("/events", made(1, 1, "valve"))
    expect(view.locator("form[id^=report-]")).to_have_count(1)
    expect(view.locator("#count [name=quantity]")).to_have_value("5")


def part(daemon, name, **query):
    return daemon.client.get(f"http://127.0.0.1:8750/page/{name}", params=query).text


def test_an_order_s_chance_is_in_the_list_and_the_story(start):
    daemon = start(foundry(order("A", "valve", 6, 1)))
    daemon.tick()
    daemon.service.twin_worker.run = inline
    before = re.search('data-version="[^"]*"', part(daemon, "head"))[0]
    for _ in range(5):
        daemon.service.chances.tick()
    assert before not in part(daemon, "head")
    daemon.journal.show_chances(1, {"A": 0.62})
    for text in part(daemon, "now"), part(daemon, "orders"), part(daemon, "order", order="A"):
        assert "62%" in text and "of 5 simulated runs" in text
    (listed,) = daemon.get("/orders")["items"]
    assert (listed["chance"], daemon.post("/orders", listed)["unchanged"]) == (0.62, 1)


def test_a_delivered_order_keeps_its_story_and_others_have_none(start):
    daemon = start(foundry(order("A", "valve", 2, 1), stock={"valve": 2}))
    assert "A plan is being made" in part(daemon, "week")
    daemon.tick()
    ship(daemon, 1, 2, item="valve")
    assert "See what became of order A" in part(daemon, "orders", search="A")
    assert "Shipped: 2 × valve" in part(daemon, "order", order="A")  # noqa: RUF001
    assert "no such order" in part(daemon, "order", order="Z")
    assert "no such item" in part(daemon, "item", item="Z")
    assert "Nothing is made" in part(daemon, "week", week=99, offset=999)


def test_a_bound_of_nothing_is_no_proven_gap():
    plan = rollplan.plan(PLANT, method="edd")
    for bound, said in (0.0, "no gap proven"), (plan.cost.total / 2, "proven gap 50"):
        assert said in PLAN_FORMATS[".html"](PLANT, replace(plan, bound=bound))


def test_a_heat_under_way_counts_once_in_the_week_s_room(start):
    furnaces = named(Furnace("F1", capacity=100, heats=(3,), heat_minutes=150))
    daemon = start(replace(PLANT, furnaces=furnaces))
    daemon.tick()
    daemon.clock.advance(minutes=10)
    daemon.post("/orders", {"order": "N", "item": "flange", "quantity": 1, "due_period": 3})
    assert daemon.replan()["runs"][0]["hold"] == "under_way"
    assert re.search(r"\d of \d", part(daemon, "week"))[0] == "3 of 3"


def test_an_order_s_story_keeps_its_dates_when_a_day_is_opened(start):
    def story(*closed):
        calendar = replace(PLANT.calendar, closed_weekdays=frozenset(closed))
        daemon = start(foundry(calendar=calendar))
        daemon.post("/orders", {"order": "N", "item": "valve", "quantity": 1, "due": "2027-01-12"})
        daemon.tick()
        return re.findall(r"(Ordered|Changed).*, due (.*)", part(daemon, "order", order="N"))

    assert story(5, 6) == story(6) == [("Ordered", "Tue 12 Jan")]
