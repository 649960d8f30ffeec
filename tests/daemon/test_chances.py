"""Each order's chance of being on time, and the date that a promise holds with 90% confidence."""

from build import bottler, foundry, order
from daemons import inline, report


def twinned(start, plant, scenario, **options):
    daemon = start(plant, **options)
    daemon.service.twin_worker.run = inline
    daemon.service.fitted.content = lambda: scenario
    daemon.tick()
    return daemon


def played(daemon, runs):
    for _ in range(runs):
        daemon.service.chances.tick()
    return {x["order"]: x["chance"] for x in daemon.get("/chances")["items"]}


def at_risk(daemon):
    return [each.order for each in daemon.journal.current().board.at_risk]


def test_the_twin_gives_each_order_its_chance_and_a_new_plan_takes_them_away(start):
    plant = foundry(
        order("big", "flange", 9, 1), order("easy", "flange", 2, 3), order("old", "flange", 1, 0)
    )
    daemon = twinned(start, plant, {"scrap": {"rate": 0.1}})
    assert (played(daemon, 4), at_risk(daemon)) == ({}, [])  # Half of the day is to spare.
    chances = played(daemon, 36)
    # Ten castings in ten come good with a chance of 0.9 ** 10 = 0.35, give or take 0.08.
    assert (chances["old"], 0.2 < chances["big"] < 0.5, chances["easy"] > 0.6) == (0, True, True)
    assert at_risk(daemon)[0] == "big"
    assert daemon.get("/status")["chances"] == {"runs": 40, "done": False}
    assert [x["order"] for x in daemon.get("/chances", order="big")["items"]] == ["big"]
    daemon.post("/events", report("stop", "resource_down", resource="F1"))
    daemon.settle()
    assert daemon.get("/chances") == {"plan": 2, "runs": 0, "done": False, "items": []}
    assert played(daemon, 5)["big"] == 0


def test_a_plan_with_no_time_to_spare_is_not_at_risk_in_a_plant_where_nothing_goes_wrong(start):
    daemon = twinned(start, foundry(order("A", "flange", 20, 1)), {})
    assert at_risk(daemon) == ["A"]
    events = daemon.get("/status")["last_event"]
    assert (played(daemon, 5), at_risk(daemon)) == ({"A": 1}, [])
    assert daemon.get("/status")["last_event"] == events


def test_a_promise_gives_a_later_date_where_the_earliest_is_unlikely_to_hold(start):
    def promised(scenario):
        daemon = twinned(start, bottler(), scenario)
        asked = {"lines": [{"item": "cola", "quantity": 50}], "effort": 5}
        found = daemon.client.post("/promise", json=asked).json()
        return found["period"], found["confident"]

    sure = {"period": 1, "date": "2027-01-04", "chance_of_earliest": 1, "runs": 39}
    assert promised({}) == (1, sure | {"confidence": 0.9})
    # At half speed the lot takes ten hours, and the day has eight.
    earliest, confident = promised({"bottling": {"speed": 0.5}})
    assert (earliest, confident["period"], confident["chance_of_earliest"]) == (1, 2, 0)
    never = {"breakdowns": {"mtbf_hours": 0.01, "mttr_hours": 1000, "repair_spread": 0}}
    assert promised(never)[1]["date"] is None


def test_a_date_that_jumps_the_backlog_is_not_confident_if_the_policy_serves_that_first(start):
    daemon = twinned(start, foundry(order("old", "flange", 40, 0)), {})
    asked = {"lines": [{"item": "valve", "quantity": 3}], "effort": 5}
    found = daemon.client.post("/promise", json=asked).json()
    assert (found["period"], found["later_still"], found["confident"]["period"]) == (1, ["old"], 3)
