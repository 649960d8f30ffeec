"""The week, the stock and the orders, on a desk and on a phone, in a real browser."""

import re
from datetime import date

import pytest
from build import foundry, named, order
from daemons import inline, made, ship
from playwright.sync_api import expect

from rollplan.models.forecast import Forecast
from rollplan.models.plant import Furnace, Item, Limit

NASTY = "<img src=x onerror=alert(1)>\"'&#?/%s"
ORDER, ITEM, ALLOY, FURNACE = (f"{word}{NASTY}" for word in ("O", "I", "A", "F"))
PLANT = foundry(
    order(ORDER, ITEM, 9, 1, customer=f"Fundição {NASTY}"),
    order("B", "grate", 2000, 30, customer="Acme"),
    name=NASTY,
    items=foundry().items
    | named(Item(ITEM, (ALLOY,), 30, 1, 10, description=f"Válvula {NASTY}", min_stock=1)),
    furnaces=named(Furnace(FURNACE, capacity=100, heats=(2,))),
    limits=(Limit(NASTY, (50,), {ITEM: 1}),),
    stock={"flange": 1200},
    forecast=(Forecast(ITEM, date(2027, 1, 6), date(2027, 1, 6), 2),),
)
SCROLLS_SIDEWAYS = """[document.documentElement, ...document.querySelectorAll("main *")]
  .filter((x) => x.scrollWidth > x.clientWidth + 1)
  .filter((x) => !x.parentElement || /auto|scroll/.test(getComputedStyle(x).overflowX))
  .map((x) => x.className)"""


def follow(page, link, tab):
    link.first.press("Enter")
    expect(page.locator("#view")).to_have_attribute("data-tab", tab)
    assert page.evaluate(SCROLLS_SIDEWAYS) == [], tab
    expect(page.locator("main img")).to_have_count(0)


@pytest.mark.parametrize(
    ("width", "switch", "words"),
    [
        (1280, None, ("2 of 2", "Why it is late", "1,200", "Done")),
        (390, "Português", ("2 de 2", "Por que está atrasado", "1.200", "Feito")),
    ],
)
def test_every_view_by_keyboard_with_users_text_as_text(visit, page, width, switch, words):
    page.set_viewport_size({"width": width, "height": 844})
    daemon, view = visit(PLANT), page.locator("#view")
    if switch:
        page.get_by_role("button", name=switch).press("Enter")
        expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
    expect(view.locator("button.open").first).to_be_in_viewport()
    view.locator("button.open").first.press("Enter")
    page.locator("#detail button.main").press("Enter")
    expect(view).to_contain_text(words[3])
    assert daemon.state.stock_of(ITEM).units() == 3
    follow(page, page.locator("nav [href='#week']"), "week")
    expect(view.locator("#loads tbody tr").first).to_contain_text(words[0])
    view.get_by_role("link", name=ALLOY).press("Enter")
    expect(page.get_by_role("searchbox")).to_have_value(ALLOY)
    follow(page, view.get_by_role("link", name=ITEM), "item")
    expect(view.locator("h2").first).to_contain_text(f"{ITEM} Válvula {NASTY}")
    follow(page, view.get_by_role("link", name=ORDER), "order")
    for text in words[1], f"Fundição {NASTY}", FURNACE:
        expect(view).to_contain_text(text)
    expect(view).to_be_focused()
    follow(page, page.locator("nav [href='#stock']"), "stock")
    expect(view.locator("tr", has_text="flange")).to_contain_text(words[2])
    follow(page, page.locator("#to-history"), "history")
    for tab in "orders", "ask", "schedule", "day", "sheets", "what-if":
        follow(page, page.locator(f"nav [href='#{tab}']"), tab)


def test_a_search_and_a_begun_form_outlast_updates_and_other_tabs(visit, page):
    daemon, view = visit(PLANT), page.locator("#view")
    follow(page, page.get_by_role("link", name="Ask"), "ask")
    view.get_by_label("Quantity").fill("7")
    follow(page, page.get_by_role("link", name="Orders", exact=True), "orders")
    page.get_by_role("searchbox").fill("valvula FUNDICAO")
    expect(view.locator("tbody th")).to_have_text([ORDER])
    follow(page, view.get_by_role("link", name=ORDER), "order")
    page.go_back()
    expect(view.locator("tbody th")).to_have_text([ORDER])
    follow(page, page.get_by_role("link", name="Ask"), "ask")
    expect(view.get_by_label("Quantity")).to_have_value("7")
    follow(page, page.get_by_role("link", name="Day's report"), "day")
    view.locator("#count [name=quantity]").fill("5")
    page.get_by_role("link", name="Day's report").focus()
    daemon.post("/events", made(1, 1, ITEM, FURNACE))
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
