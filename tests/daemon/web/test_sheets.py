"""The shop floor's sheets on the page: chosen, printed and downloaded."""

import re
from dataclasses import replace

import openpyxl
from build import foundry, named, order
from playwright.sync_api import expect

from rollplan.daemon.web import sheets

NASTY = '=1+1 <img src=x onerror="alert(1)">&amp;'
PAGE = "http://127.0.0.1:8750/page/sheets"


def three_days():
    plant = foundry(order(NASTY, "valve", 15, 1, customer=NASTY * 5), name=NASTY)
    return replace(plant, furnaces=named(replace(plant.furnaces["F1"], name=NASTY)))


def test_a_planner_picks_the_days_and_the_sheets_and_prints_them(visit, page, tmp_path):
    def pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))

    daemon, titles = visit(three_days()), page.locator("#floor-sheets h2")
    page.goto(f"{page.url}#sheets")
    expect(titles).to_have_text(
        [f"{x} Mon 2027-01-04" for x in (NASTY, "Moulding", "Shipping list")]
    )
    page.get_by_label("First day").select_option("2027-01-05")
    expect(titles).to_have_text([re.compile("Tue 2027-01-05")] * 3)
    page.get_by_label("Last day").select_option("2027-01-06")
    expect(titles).to_have_count(6)
    page.get_by_label("Moulding").press("Space")
    expect(titles).to_have_count(4)
    expect(page.get_by_label("Moulding")).to_be_focused()
    assert pages() == 3  # The furnace's two days, and one list.
    with page.expect_download() as download:
        page.get_by_role("button", name="Download as a workbook").click()
    download.value.save_as(tmp_path / "plan.xlsx")
    *_, furnace, shipping = tabs = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets
    assert (len(tabs), shipping.title, furnace["A3"].value) == (
        6,
        "Shipping list",
        "Tue 2027-01-05",
    )
    assert (furnace["E5"].value, furnace["E5"].data_type) == (NASTY, "s")
    daemon.replan()
    expect(page.locator("#floor-sheets")).to_contain_text("Plan 2, of")
    expect(titles).to_have_count(4)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#view").evaluate("view => view.scrollWidth <= view.clientWidth")


def test_days_outside_the_plan_no_sheets_and_too_many(start, monkeypatch):
    def shown(**query):
        return daemon.client.get(PAGE, params=query).text

    def days(**query):
        return re.findall(r"<span>(\w+) 2027", shown(only="1", **query))

    daemon = start(three_days())
    assert "A plan is being made" in shown()
    assert daemon.client.get(f"{PAGE}.xlsx").status_code == 404
    daemon.tick()
    assert days(first="2020-01-01", last="2030-01-01") == ["Mon", "Tue", "Wed"]
    assert days(first="2030-01-01") == days(first="2027-01-06", last="2027-01-04") == ["Wed"]
    assert "Tick the sheets" in shown(only="")
    assert daemon.client.get(PAGE, params={"first": "soon"}).status_code == 422
    assert "Fornada 1" in daemon.client.get(PAGE, headers={"accept-language": "pt-BR"}).text
    monkeypatch.setattr(sheets, "_MOST_LINES", 5)
    assert days(last="2027-01-06") == ["Mon", "Tue"]
    assert "end with Tue 2027-01-05" in shown(only="1", last="2027-01-06")
