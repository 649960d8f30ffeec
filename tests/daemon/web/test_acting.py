"""Changing the plan on its chart, in a real browser."""

from dataclasses import replace

from build import foundry, named, order
from daemons import work
from playwright.sync_api import expect

from rollplan.models.plant import Furnace, Item

NASTY = "<img src=x onerror=alert(1)>"
ITEM, OVEN = f"v{NASTY}", f"F\"'{NASTY}"
PLANT = foundry(
    order(NASTY, ITEM, 3, 1, customer=NASTY),
    order("B", "grate", 2, 2),
    items=named(
        Item(ITEM, (NASTY,), 30, holding_cost=1, late_cost=10, description=NASTY),
        foundry().items["grate"],
    ),
    furnaces=named(Furnace(OVEN, capacity=100, heats=(1,)), Furnace("small", None, 20, heats=(1,))),
)


def middle(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def lane(page, period, at=0):
    return page.locator(f'[data-resource][data-period="{period}"] .track').nth(at)


def test_a_heat_is_moved_by_mouse_by_keyboard_and_from_a_dialog(visit, page):
    daemon, view, panel = visit(PLANT), page.locator("#view"), page.locator("#move-panel")
    first = work(daemon.tick())
    page.get_by_role("link", name="Schedule").click()
    page.mouse.move(*middle(page.locator("button.bar").first))
    page.mouse.down()
    page.mouse.move(*middle(lane(page, 1, 1)), steps=2)
    expect(panel).to_contain_text("small on Mon 04 Jan weighs 90 kg, 70 kg over")
    page.mouse.move(*middle(lane(page, 3)), steps=2)
    expect(panel).to_contain_text("It costs 60.00 more")
    expect(panel).to_contain_text(f"{NASTY} {NASTY} {ITEM} ({NASTY})")
    expect(panel).to_contain_text("ships Wed 06 Jan in place of Mon 04 Jan")
    assert work(daemon.tick()) == first
    page.mouse.up()
    expect(page.locator("button.bar:focus")).to_contain_text("pinned")
    expect(view).to_contain_text(f"▲ 3 {ITEM} ({NASTY}) from {OVEN}, Mon 04 Jan")
    assert (3, ITEM, 3, "pinned") in work(daemon.tick())
    for key in "m", "ArrowUp", "ArrowUp":
        page.keyboard.press(key)
    expect(panel).to_contain_text("Other work is planned again: grate")
    page.keyboard.press("Enter")
    expect(view).to_contain_text("Plan 3 moved")
    assert work(daemon.tick()) == [(1, "grate", 2, None), (2, ITEM, 3, "pinned")]
    page.keyboard.press("Control+z")
    expect(view).to_contain_text("Plan 4 moved")
    page.get_by_role("button", name="Undo the move").click()
    expect(page.locator("#undo-move")).to_have_count(0)
    assert work(daemon.tick()) == first
    page.locator("button.bar").last.click()
    page.get_by_role("button", name="Move…").click()
    page.locator("#move").get_by_label("When").select_option("3")
    expect(page.locator("#move")).to_contain_text("It costs 40.00 more")
    page.get_by_role("button", name="Move and pin").click()
    expect(view).to_contain_text("Plan 6 moved")


def test_a_stop_is_planned_from_the_chart_which_then_says_what_it_changed(visit, page):
    daemon, view = visit(PLANT), page.locator("#view")
    page.get_by_role("link", name="Schedule").click()
    expect(page.locator("#stop")).to_be_attached()
    page.get_by_role("button", name=f"Plan a stop of {OVEN}, Tue 05 Jan").click()
    page.get_by_role("button", name="Plan the stop").click()
    expect(view).to_contain_text(f"{OVEN}, from Tue 05 Jan 00:00 to Tue 05 Jan 08:00")
    daemon.settle()
    expect(view).to_contain_text(f"▼ 2 grate to {OVEN}, Wed 06 Jan: {OVEN} to stop from Tue 05 Jan")
    page.get_by_role("button", name="Call it off").click()
    expect(view).not_to_contain_text("Planned stops")
    assert not daemon.state.downtime


def test_on_a_phone_a_heat_is_moved_by_touch(visit, page):
    page.set_viewport_size({"width": 390, "height": 844})
    visit(replace(PLANT, furnaces=named(PLANT.furnaces[OVEN])))
    view, touch = page.locator("#view"), page.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def finger(does, *at):
        points = [{"x": x, "y": y} for x, y in at]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{does}", "touchPoints": points})

    page.get_by_role("link", name="Schedule").click()
    lane(page, 2).evaluate("lane => lane.scrollIntoView({block: 'center'})")
    target = middle(lane(page, 3))
    finger("Start", middle(page.locator("button.bar").last))
    expect(page.locator("#move-panel")).to_be_visible()
    finger("Move", target)
    expect(page.locator("#move-panel")).to_contain_text("It costs 40.00 more")
    finger("End")
    expect(view).to_contain_text("Plan 2 moved")
