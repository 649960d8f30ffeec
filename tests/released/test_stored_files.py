"""What commit 58f597b stored opens whole. README.md says what the files are."""

import csv
import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
from daemons import books, made, report

import rollplan
from rollplan.daemon.service import SimulationOptions
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

STOPPED_AT = {
    "bottler": datetime(2026, 12, 23, 6, tzinfo=UTC),
    "foundry": datetime(2027, 1, 7, 10, 1, tzinfo=UTC),
}


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(Path(__file__).with_name("58f597b"), tmp_path / "released")


@pytest.fixture
def resume(released, start):
    def begin(name, **options):
        plant = rollplan.load_plant(released / name / "plant")
        database, at = released / name / "rollplan.db", STOPPED_AT[name]
        policy = "edd"
        if name == "bottler":  # It ran the default of its day, which now has another name.
            (policy := released / "default.toml").write_text('like = "orders-only"')
        return start(plant, database=database, at=at, policy=policy, **options)

    return begin


def as_far_as(found, stored):
    """What was found, without any fields that have been added since."""
    if isinstance(found, dict) and isinstance(stored, dict):
        return {name: as_far_as(found[name], x) for name, x in stored.items() if name in found}
    if isinstance(found, list) and isinstance(stored, list) and len(found) == len(stored):
        return list(map(as_far_as, found, stored))
    return found


def read_json(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("name", STOPPED_AT)
def test_the_daemon_gives_the_same_answers(released, resume, name):
    daemon = resume(name)
    for route, stored in read_json(released / name / "expected.json").items():
        assert as_far_as(daemon.client.get(route).json(), stored) == stored, route


@pytest.mark.parametrize("name", STOPPED_AT)
def test_the_fingerprints_still_match_so_the_last_plan_stands(resume, name):
    daemon = resume(name)
    stored = daemon.get("/plans/latest")
    replanned = daemon.replan()
    inputs = [daemon.get(f"/plans/{plan['id']}/inputs") for plan in (stored, replanned)]
    assert replanned["id"] == stored["id"] + 1
    for part in "plant", "policy_settings":
        assert inputs[0][part] == inputs[1][part]
    assert [run for run in stored["runs"] if run.get("hold") == "pinned"]
    assert [run for run in replanned["runs"] if run.get("hold") == "pinned"]


def test_the_present_default_takes_over_a_database_and_keeps_its_pins(released, start):
    plant = rollplan.load_plant(released / "bottler" / "plant")
    database, at = released / "bottler" / "rollplan.db", STOPPED_AT["bottler"]
    policy = {"like": "default", "effort": 5}
    replanned = start(plant, database=database, at=at, policy=policy).replan()
    assert [run for run in replanned["runs"] if run.get("hold") == "pinned"]


def test_a_database_with_closed_periods_goes_on(resume, tmp_path):
    daemon = resume("foundry", rules={"assume_done": True}, inbox=tmp_path / "inbox")
    before = daemon.get("/stock")
    assert daemon.post("/events", made("r-9", 1, "valve")) == {"recorded": 0, "seen_before": 1}
    report = "resource,item,quantity,scrap\nF1,valve,2,1\n"  # It took this file in period 1.
    (tmp_path / "inbox" / "production.csv").write_text(report)
    daemon.settle()
    assert (tmp_path / "inbox" / "done" / "production.csv").exists()
    assert daemon.get("/stock") == before
    assert daemon.tick(days=1)["first_period"] == 5
    assert [row["period"] for row in daemon.get("/periods")["items"]] == [1, 2, 3, 4]


def test_a_report_that_it_stored_can_be_reversed(resume):
    daemon = resume("foundry")
    before, events = books(daemon), daemon.get("/events", limit=1000)["items"]
    last = next(x for x in reversed(events) if x["type"] == "produced" and x["id"])
    daemon.post("/events", report("undo", "reversed", of=last["id"]))
    held = before[1][last["item"]]
    assert books(daemon)[1].get(last["item"], 0) == max(0, held - last["quantity"]) < held
    daemon.post("/events", report("redo", "reversed", of="undo"))
    assert books(daemon) == before


def test_a_simulated_daemon_goes_on(released, start):
    plant = rollplan.load_plant(released / "foundry" / "plant")
    simulated = SimulationOptions(World(Scenario.load("typical", plant), 0), last=5)
    daemon = start(plant, database=released / "foundry" / "simulated.db", simulated=simulated)
    daemon.tick()
    rows = daemon.get("/periods")["items"]
    assert [row["period"] for row in rows] == [1, 2, 3, 4, 5]
    assert [row["cost"] for row in rows[:4]] == pytest.approx([606, 583, 913, 901])


def test_the_plans_are_valid_at_the_same_cost(released):
    plant = rollplan.load_plant(released / "bottler" / "plant")
    stored = read_json(released / "bottler" / "plan.json")
    plan = rollplan.load_plan(released / "bottler" / "plan.json", plant)
    verdict = rollplan.check(plant, plan)
    assert verdict.valid
    assert verdict.cost.to_dict() == pytest.approx(stored["cost"])
    assert (len(plan.runs), len(plan.shipments)) == (len(stored["runs"]), len(stored["shipments"]))
    plant = rollplan.load_plant(released / "foundry" / "plant")
    verdict = rollplan.check(plant, rollplan.load_plan(released / "foundry" / "plan.xlsx", plant))
    assert (verdict.valid, verdict.cost.total) == (True, 2468.5)


def test_a_result_has_the_same_fields_and_figures(released):
    stored = read_json(released / "foundry" / "result.json")
    result = rollplan.simulate(rollplan.load_plant(released / "foundry" / "plant"), 4, policy="edd")
    found = as_far_as(json.loads(json.dumps(result.to_dict())), stored)
    for content in stored, found:
        for part in content["figures"], *content["periods"]:
            del part["solve_seconds"]
    assert found == stored


def test_a_study_folder_is_read_and_nothing_is_run_again(released):
    folder, to_make = released / "foundry" / "study", []

    def table():
        return list(csv.DictReader((folder / "runs.csv").read_text("utf-8-sig").splitlines()))

    stored = table()
    rollplan.study(
        released / "foundry" / "study.toml",
        folder,
        workers=1,
        progress=lambda done, total: to_make.append(total),
    )
    assert to_make == [0]
    assert len(stored) == 8
    assert as_far_as(table(), stored) == stored
