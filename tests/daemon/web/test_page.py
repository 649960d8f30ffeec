"""The planner's page, in a real browser."""

from dataclasses import replace

from build import foundry, order
from daemons import books, export, made, work
from playwright.sync_api import expect

import rollplan
from rollplan.models.plant import RawMaterial
from rollplan.reports.plan_files import PLAN_FORMATS

NASTY = "<img src=x onerror=alert(1)>"
PLANT = foundry(
    order("A", "valve", 9, 1, customer=NASTY),
    order("B", "grate", 2, 3),
    raw_materials={"scrap": RawMaterial(2, None, {"C": 1})},
    specs={"steel": {"C": (0, 2)}},
)


def fill(page, opener, action, **fields):
    expect(page.locator("#forms dialog").first).to_be_attached()
    page.get_by_role("button", name=opener).first.click()
    dialog = page.locator("dialog[open]")
    for name, value in fields.items():
        field = dialog.locator(f"[name={name}]:enabled")
        field.select_option(value) if name == "type" else field.fill(value)
    dialog.get_by_role("button", name=action, exact=True).click()


def test_the_first_screen_follows_reports_and_a_rush_order(visit, page):
    daemon, view = visit(PLANT), page.locator("#view")
    expect(page.locator("#head")).to_contain_text("Next replan Tue 05 Jan 00:00")
    fill(page, "Report", "Record", type="scrapped", item="vlave", quantity="1")
    expect(page.locator("dialog[open]")).to_contain_text('did you mean "valve"?')
    page.keyboard.press("Escape")
    fill(page, "Report", "Record", type="resource_down", until="2027-01-05T00:00")
    expect(page.locator("#head")).to_contain_text("F1 is down until Tue 05 Jan 00:00")
    fill(page, "Rush order", "Add the order", order="R", item="grate", quantity="2", late_cost="99")
    expect(view).to_contain_text("new or changed since this plan")
    page.get_by_role("button", name="Replan now").click()
    expect(page.locator("#toast")).to_contain_text("A replan is under way")
    assert (2, "grate", 2, None) in work(daemon.tick())
    expect(view).to_contain_text("Nothing to run now. Next: Tue 05 Jan")  # By itself.


def test_a_run_is_pinned_by_keyboard_and_the_charts_are_drawn(visit, page):
    daemon = visit(PLANT)
    page.get_by_role("link", name="Schedule").press("Enter")
    page.locator('button.bar[tabindex="0"]').focus()
    for key in "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#detail")).to_contain_text("Heat 1 of F1, Tue 05 Jan")
    page.keyboard.press("Enter")
    expect(page.locator("button.bar:focus")).to_contain_text("pinned")
    assert (2, "valve", 3, "pinned") in work(daemon.tick(days=1))
    page.get_by_role("link", name="and earlier ones").click()
    expect(page.locator(".js-plotly-plot .barlayer")).to_have_count(1)
    expect(page.locator("#view")).to_contain_text("of the units moved")


def test_4000_lines_are_searched_and_a_file_is_previewed(visit, page):
    lines = (order(f"SO-{n}", "flange", 1, 2 + n // 20) for n in range(4000))
    daemon, view = visit(replace(PLANT, orders=tuple(lines))), page.locator("#view")
    page.get_by_role("link", name="Orders", exact=True).click()
    expect(view.locator("tbody th")).to_have_count(50)
    page.get_by_role("searchbox").fill("so-3999")
    expect(view.locator("tbody th")).to_have_count(1)
    fill(page, "Cancel order SO-3999", "Cancel the line")
    expect(view).to_contain_text("0 order lines")
    page.get_by_role("button", name="Upload orders").click()
    book = b"order;item;qty;due\nSO-1;flange;5;15/01/2027\nN;valve;1;15/01/2027\n"
    page.locator("[name=file]").set_input_files({"name": "o.csv", "mimeType": "", "buffer": book})
    expect(page.locator("#upload")).to_contain_text("would add 1 line, change 1 and cancel 0")
    assert len(daemon.state.orders) == 3999
    page.get_by_role("button", name="Apply these changes").click()
    expect(page.locator("#toast")).to_contain_text("1 added, 1 changed")


def test_a_wrong_report_is_undone_and_a_doubtful_export_is_confirmed(visit, page):
    daemon = visit(replace(PLANT, orders=tuple(order(f"S{n}", "flange", 2, 3) for n in range(8))))
    daemon.post("/events", made(1, 500), made(2, 3))
    page.get_by_role("button", name="Report", exact=True).click()
    page.get_by_label("What happened").select_option("reversed")
    page.get_by_label("Undo").select_option(index=1)
    page.get_by_role("button", name="Record").click()
    expect(page.locator("#toast")).to_contain_text("Recorded")
    assert books(daemon)[1] == {"flange": 3}
    dialog, file = page.locator("#upload"), {"name": "o.csv", "mimeType": ""}
    page.get_by_role("button", name="Upload orders or stock").click()
    dialog.get_by_label("It is the whole order book").check()
    page.locator("[name=file]").set_input_files(file | {"buffer": export("S0,flange,3,2").encode()})
    expect(dialog).to_contain_text("lacks 7 of the 8 open lines")
    dialog.get_by_label("It is right").check()
    page.get_by_role("button", name="Apply these changes").click()
    expect(page.locator("#toast")).to_contain_text("7 cancelled")
    page.get_by_role("button", name="Upload orders or stock").click()
    dialog.get_by_label("It lists").select_option("stock")
    dialog.get_by_label("It is all of the stock").check()
    page.locator("[name=file]").set_input_files(file | {"buffer": b"item,qty\nvalve,1\nvalve,3\n"})
    expect(dialog).to_contain_text("1 item, 4 castings, 120 kg")
    page.get_by_role("button", name="Apply these changes").click()
    expect(page.locator("#toast")).to_contain_text("2 counted")
    assert books(daemon) == ({"S0": 2}, {"valve": 4})


def test_questions_behind_a_token(visit, page):
    visit(PLANT, tokens={"r-token": False})
    page.get_by_label("Token", exact=True).fill("r-token")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Ask").click()
    view = page.locator("#view")
    view.get_by_label("Weight in kg").fill("50")
    for button, answer in (
        ("Work it out", "One more heat on F1 on Mon 04 Jan would save 30.00"),
        ("Find the cheapest charge", "costs 100.00"),
    ):
        view.get_by_role("button", name=button).click()
        expect(view).to_contain_text(answer)
    page.get_by_role("button", name="Replan now").click()
    expect(page.locator("#sign-in")).to_contain_text("does not allow this")


def test_the_report_and_the_api_reference_work_offline(visit, page, tmp_path):
    visit(PLANT)
    page.goto(f"{page.url}docs")
    expect(page.locator("main")).to_contain_text("POST /api/v1/promise")
    report = PLAN_FORMATS[".html"](PLANT, rollplan.plan(PLANT, method="edd"))
    (tmp_path / "plan.html").write_text(report, "utf-8")
    page.goto((tmp_path / "plan.html").as_uri())
    expect(page.locator(".barlayer")).to_have_count(1)
    page.locator("button.bar").first.click()
    expect(page.locator("#detail")).to_contain_text("90 of 100 kg")
