"""A planner's day in a real browser, on a desk and on a phone, in English and in Portuguese."""

from datetime import date

import pytest
from build import foundry, named, order
from daemons import books, work
from playwright.sync_api import expect

from rollplan.daemon import questions
from rollplan.language import ENGLISH, PORTUGUESE, _, pgettext, speaking
from rollplan.models.forecast import Forecast
from rollplan.models.plant import Furnace, Item, Limit

NASTY = "<img src=x onerror=alert(1)>\"'&#?/%s"
ORDER, RUSH, ITEM, ALLOY, FURNACE = (f"{word}{NASTY}" for word in "ORIAF")
PLANT = foundry(
    order(ORDER, ITEM, 9, 1, customer=f"Fundição {NASTY}", whole=False),
    order("B", "flange", 1200, 30),
    name=NASTY,
    periods=4,
    items=foundry().items | named(Item(ITEM, (ALLOY,), 30, 1, 10, description=f"Válvula {NASTY}")),
    furnaces=named(Furnace(FURNACE, capacity=100, heats=(2,))),
    limits=(Limit(NASTY, (50,), {ITEM: 1}),),
    stock={"flange": 1200},
    forecast=(Forecast("flange", date(2027, 1, 6), date(2027, 1, 6), 2),),
)
"""Two heats a day make three each, so three of the nine that are due on Monday are late."""
WORDS = {
    ENGLISH: ("Run now: Mon 04 Jan", "is full", "1,200", "Next: Tue 05 Jan"),
    PORTUGUESE: ("Produzir agora: seg 04/01", "está lotado", "1.200", "ter 05/01"),
}
FLAWS = """[
  ...document.querySelectorAll("img"),
  ...[document.documentElement, ...document.querySelectorAll("main *, dialog[open]")]
    .filter((x) => x.scrollWidth > x.clientWidth + 1)
    .filter((x) => !x.parentElement || /auto|scroll/.test(getComputedStyle(x).overflowX)),
].map((x) => x.cloneNode().outerHTML)"""
"""Users' text that has become markup, and whatever scrolls sideways."""
CUT_WORDS = """(cells) => cells.filter((cell) => {
  const text = new Range();
  text.selectNodeContents(cell);
  return text.getClientRects().length > cell.textContent.split(" ").length;
}).map((cell) => cell.textContent)"""


class Planner:
    """Works by keyboard, and looks for flaws at each step."""

    def __init__(self, page, daemon):
        self.page, self.daemon = page, daemon
        self.view, self.dialog = page.locator("#view"), page.locator("dialog[open]")

    def reads(self, *texts, within=None):
        for text in texts:
            expect(within or self.view).to_contain_text(text)
        assert self.page.evaluate(FLAWS) == []

    def opens(self, tab, link=None):
        (link or self.page.locator(f"nav [href='#{tab}']")).first.press("Enter")
        expect(self.view).to_have_attribute("data-tab", tab)
        self.reads()

    def presses(self, button, within=None):
        (within or self.page).get_by_role("button", name=button, exact=True).first.press("Enter")

    def enters(self, form=None, **fields):
        for name, value in fields.items():
            field = (form or self.dialog).locator(f"[name='{name}']:enabled")
            field.select_option(value) if name in ("type", "to.period") else field.fill(value)
        self.reads()

    def confirms(self, button, **fields):
        self.enters(**fields)
        self.presses(button, self.dialog)
        expect(self.dialog).to_have_count(0)

    def reports(self, **fields):
        self.presses(pgettext("button", "Report"))
        self.confirms(pgettext("verb", "Record"), **fields)

    def waits(self, **time):
        """Gives the plan's work by then. The page is spared the wait for its next poll."""
        self.daemon.clock.advance(**time)
        plan = self.daemon.settle()
        self.page.evaluate("refresh()")
        return [run for run in work(plan) if run[1] != "flange"]


@pytest.mark.parametrize(("width", "language"), [(1280, ENGLISH), (390, PORTUGUESE)])
def test_a_planner_s_day(visit, page, width, language, monkeypatch):
    monkeypatch.setattr(questions, "_limits", lambda fields: (None, 1))  # Effort, not seconds.
    page.set_viewport_size({"width": width, "height": 844})
    planner = Planner(page, visit(PLANT))
    if language == PORTUGUESE:
        planner.presses("Português")
        expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
    with speaking(language):
        read_the_plan(planner, WORDS[language])
        take_an_order(planner)
        change_the_plan(planner)
        follow_the_floor(planner)
        report_the_day(planner, WORDS[language])


def read_the_plan(planner, words):
    view = planner.view
    planner.reads(words[0], words[1], f"Fundição {NASTY}")
    expect(view.locator("button.open").first).to_be_in_viewport()
    planner.opens("sheets")
    planner.reads(FURNACE, f"{ITEM} (Válvula {NASTY})", ORDER)
    assert view.locator("th").evaluate_all(CUT_WORDS) == []
    planner.opens("week")
    planner.reads("100%", within=view.locator("#loads tbody tr").first)
    view.get_by_role("link", name=ALLOY).press("Enter")
    expect(planner.page.get_by_role("searchbox")).to_have_value(ALLOY)
    planner.opens("item", view.get_by_role("link", name=ITEM))
    planner.reads(f"{ITEM} Válvula {NASTY}", within=view.locator("h2").first)
    planner.opens("order", view.get_by_role("link", name=ORDER))
    planner.reads(words[1], f"Fundição {NASTY}", FURNACE)
    expect(view).to_be_focused()
    planner.opens("stock")
    planner.reads(words[2], within=view.locator("tr", has_text="flange"))
    planner.opens("what-if")


def take_an_order(planner):
    planner.opens("ask")
    planner.enters(planner.view.locator("#ask-promise"), item="grate", quantity="2")
    planner.presses(_("Find the date"))
    planner.reads("2027", within=planner.view.locator("#ask-promise output"))
    planner.presses(_("Take the order…"))
    expect(planner.dialog.locator("[name=due]")).to_have_value("2027-01-04")
    planner.confirms(_("Add the order"), order=RUSH, customer=NASTY)
    assert (1, "grate", 2, None) in planner.waits()
    planner.opens("orders")
    planner.view.locator("tr", has_text=RUSH).locator("[data-open=change]").press("Enter")
    planner.confirms(_("Change the line"), due="2027-01-06")
    assert planner.waits() == [*[(1, ITEM, 3, None)] * 2, (2, ITEM, 3, None), (3, "grate", 2, None)]


def change_the_plan(planner):
    planner.opens("schedule")
    planner.view.locator("button.bar", has_text="iron").first.press("Enter")
    planner.presses(_("Move…"))
    planner.enters(**{"to.period": "4"})
    planner.reads(RUSH, within=planner.dialog)  # It would be late.
    planner.confirms(_("Move and pin"), **{"to.period": "2"})
    assert (2, "grate", 2, "pinned") in planner.waits()
    planner.presses(_("Plan a stop"))
    planner.confirms(_("Plan the stop"), start="2027-01-06T00:00", end="2027-01-06T08:00")
    planner.reads(_("Planned stops"))


def follow_the_floor(planner):
    head = planner.page.locator("#head")
    planner.opens("now")
    planner.waits(hours=4)
    planner.view.locator("button.open").first.press("Enter")
    planner.confirms(_("Report all of it as made"))
    planner.reads(f"✓ {_('Done')}")
    planner.reports(type="resource_down")
    planner.reads(FURNACE, within=head)
    planner.reports(type="resource_up")
    expect(head).not_to_contain_text(FURNACE)
    planner.reports(item="grate", quantity="20")
    planner.opens("day")
    planner.view.locator("#latest-reports li", has_text="grate").get_by_role("button").press(
        "Enter"
    )
    expect(planner.view.locator("#latest-reports")).not_to_contain_text("grate")
    assert books(planner.daemon)[1] == {"flange": 1200, ITEM: 3}


def report_the_day(planner, words):
    planner.waits(hours=5)
    made, shipped = (planner.view.locator("tr[data-row]:not([data-other])").nth(n) for n in (0, -1))
    planner.enters(made, quantity="4", scrap="1")
    planner.enters(shipped, quantity="6")
    planner.presses(_("Send"))
    planner.reads(ITEM, within=planner.view.locator("form.day output .bad"))
    planner.enters(shipped, quantity="4")
    planner.presses(_("Send"))
    planner.reads(_("This has been sent. To correct it, change the totals and send it again."))
    planner.enters(planner.view.locator("#count"), item="flange", quantity="1202")
    planner.presses(_("Book the count"))
    planner.reads("flange", within=planner.view.locator("#latest-reports"))
    assert books(planner.daemon) == ({ORDER: 5, RUSH: 2, "B": 1200}, {"flange": 1202})
    assert sum(run[2] for run in planner.waits() if run[0] > 1 and run[1] == ITEM) == 5
    planner.opens("now")
    planner.reads(words[3], within=planner.view.locator("h2").first)
    planner.opens("history", planner.page.locator("#to-history"))
