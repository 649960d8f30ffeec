"""The manual's examples work as printed."""

import re
from dataclasses import replace
from pathlib import Path

import rollplan
from rollplan.simulator.scenario import Scenario

DOCS = Path(__file__).parents[2] / "docs"


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_python_example(example):
    names = {"folder": example("heats")}
    exec(block("python.md", "python").replace('"my-foundry"', "folder"), names)
    assert names["tomorrow"].periods[0] == 2
    assert len(names["result"].periods) == 5


def test_every_public_name_is_documented_and_loads():
    page = (DOCS / "python.md").read_text("utf-8")
    assert all(f"`{name}" in page and getattr(rollplan, name) for name in rollplan.__all__)


def test_the_settings_and_the_plan_file(folder, tmp_path):
    items, orders = (
        "item,alloy,weight\nvalve,CF8M,20",
        "order,item,quantity,due\nA,valve,14,2027-01-04",
    )
    plant = rollplan.load_plant(folder(block("formats.md", "toml"), items=items, orders=orders))
    (tmp_path / "plan.json").write_text(block("formats.md", "json"))
    assert rollplan.check(plant, rollplan.load_plan(tmp_path / "plan.json", plant)).valid


def test_the_scenario_shown_is_typical(tmp_path):
    (tmp_path / "own.toml").write_text(block("simulation.md", "toml"))
    assert Scenario.load(tmp_path / "own.toml") == replace(Scenario.load("typical"), name="own")
