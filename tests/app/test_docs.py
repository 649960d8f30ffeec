"""The manual's examples work as printed."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import rollplan
from rollplan.daemon.web.app import create_app
from rollplan.simulator.studies.design import load_design

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def block(page, language):
    return blocks(page, language)[0]


def test_the_python_example(example):
    names = {"folder": example("heats")}
    for code in blocks("python.md", "python"):
        exec(code.replace('"my-foundry"', "folder"), names)
    assert names["tomorrow"].periods[0] == 2
    assert names["result"].policy == "Patient"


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


def test_the_scenario_and_the_policy(example):
    scenario, policy = map(tomllib.loads, blocks("simulation.md", "toml"))
    plant = rollplan.load_plant(example("heats"))
    result = rollplan.simulate(plant, 1, scenario=scenario, policy=policy)
    assert result.periods[0].tally.heats > 10  # One furnace has ten.


def test_the_studies(example):
    own, confirming = map(tomllib.loads, blocks("studies.md", "toml"))
    assert len(load_design(own | {"plant": str(example("heats"))}).policies) == 5
    for kind in "heats", "shifts", "bottling":
        chosen = load_design(kind)
        default = load_design(confirming | {"like": kind}).policies["default"]
        assert replace(chosen.policies[chosen.foresight], name="default", effort=100) == default


def test_the_file_settings_and_the_matrices(folder):
    settings = (
        'kind = "bottling"\nhorizon = { start = 2027-01-04, period = "week", periods = 3 }\n'
        'line = [{ name = "L1" }, { name = "L2" }]\n' + block("spreadsheets.md", "toml")
    )
    tables = dict(
        zip(("rates", "demand", "changeovers"), blocks("spreadsheets.md", "csv"), strict=True)
    )
    plant = rollplan.load_plant(folder(settings, items="item\ncola\nlemon", **tables))
    assert (len(plant.rates), len(plant.orders)) == (3, 4)
    assert plant.changeover("L1", "lemon", "cola").minutes == 40


def test_every_route_and_every_link_is_in_the_manual():
    page = (DOCS / "operations.md").read_text("utf-8")
    paths = create_app(None, None).openapi()["paths"]
    assert [path for path in paths if f"{path.removeprefix('/api/v1')}`" not in page] == []
    for source in DOCS.parent / "README.md", *DOCS.glob("*.md"):
        for file, anchor in re.findall(r"\]\(([\w/.]*)#?([\w-]*)\)", source.read_text("utf-8")):
            text = (source.parent / (file or source.name)).read_bytes().lower()
            assert not anchor or f"# {anchor.replace('-', ' ')}\n".encode() in text, (
                source,
                anchor,
            )
