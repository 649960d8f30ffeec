"""The manual's commands and examples work as printed."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest
from servers import lacking

import rollplan
from rollplan.daemon.web.app import create_app
from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.studies.design import load_design

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
ADDRESS = "http://127.0.0.1:8750"


def blocks(page, language):
    found = BLOCK.findall((DOCS / page).read_text("utf-8"))
    return [text for own, _, text in found if own == language]


class Reader:
    """Types a page's commands. A search is given an effort, and a daemon a free port."""

    def __init__(self, cli, daemons):
        self._cli, self._daemons, self._address = cli, daemons, ADDRESS

    def run(self, command):
        program, *words = shlex.split(command.replace(ADDRESS, self._address), comments=True)
        if program != "rollplan":
            if not shutil.which(program):
                lacking(program)
            return subprocess.check_output([program, *words], text=True)
        if words[0] == "serve":
            return self._serve(words)
        if words[0] in ("plan", "promise", "why") and "--effort" not in words:
            words += ["--effort", "200"]
        status, output, messages = self._cli(*words)
        assert status == output.startswith("No plan exists"), messages
        return output

    def _serve(self, words):
        command = [sys.executable, "-m", "rollplan", *words, "--port", "0"]
        daemon = self._daemons.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        )
        self._daemons.callback(daemon.terminate)
        said = daemon.stdout.readline()
        self._address = re.search(r"http://[\d.:]+", said)[0]
        return said.replace(self._address, ADDRESS)


@pytest.fixture
def reader(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    shutil.copytree(DOCS / "example", "docs/example")
    with ExitStack() as daemons:
        yield Reader(cli, daemons)


def is_shown(line, output):
    pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("..."))
    return any(re.fullmatch(pattern, " ".join(real.split())) for real in output.splitlines())


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "console")],
    ids=lambda page: page.stem,
)
def test_each_command_prints_what_its_page_shows(reader, page):
    if page.name != "start.md":
        shutil.copytree("docs/example", "my-foundry")
    for language, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, "utf-8")
        for entry in (
            re.split(r"^\$ ", text, flags=re.MULTILINE)[1:] if language == "console" else ()
        ):
            command, *shown = entry.splitlines()
            output = reader.run(command)
            assert [x for x in shown if x and not is_shown(x, output)] == [], output


def test_no_command_stands_where_it_would_not_be_run():
    assert not [x for page in PAGES for x in blocks(page, "sh") if x.startswith("rollplan")]


def test_the_readme(reader):
    lines = "".join(blocks(ROOT / "README.md", "sh")).splitlines()
    commands = [line.removeprefix("uv run ") for line in lines if line.startswith("uv run ")]
    outputs = [reader.run(command) for command in commands]
    assert len(outputs) == 5
    assert all(outputs)


def test_the_python_examples():
    names = {"folder": DOCS / "example"}
    for code in blocks("developer/python.md", "python"):
        exec(code.replace('"my-foundry"', "folder"), names)
    assert names["tomorrow"].periods[0] == 2
    assert names["result"].policy == "Patient"


def test_every_public_name_is_documented_and_loads():
    page = (DOCS / "developer/python.md").read_text("utf-8")
    assert all(f"`{name}" in page and getattr(rollplan, name) for name in rollplan.__all__)


def test_the_settings_and_the_plan_file(folder, tmp_path):
    items, orders = (
        "item,alloy,weight\nvalve,CF8M,20",
        "order,item,quantity,due\nA,valve,14,2027-01-04",
    )
    plant = rollplan.load_plant(folder(blocks("formats.md", "toml")[0], items=items, orders=orders))
    (tmp_path / "plan.json").write_text(blocks("formats.md", "json")[0])
    assert rollplan.check(plant, rollplan.load_plan(tmp_path / "plan.json", plant)).valid


def test_the_studies():
    own, grid = map(tomllib.loads, blocks("analyst/studies.md", "toml"))
    assert len(load_design(own | grid | {"plant": str(DOCS / "example")}).policies) == 4
    for kind in "heats", "shifts", "bottling":
        chosen = load_design(kind)
        bundled = Policy.load("orders-only", kind)
        assert replace(chosen.policies[chosen.foresight], name="orders-only", effort=100) == bundled


def test_the_file_settings_and_the_matrices(folder):
    page = "planner/spreadsheets.md"
    settings = (
        'kind = "bottling"\nhorizon = { start = 2027-01-04, period = "week", periods = 3 }\n'
        'line = [{ name = "L1" }, { name = "L2" }]\n' + blocks(page, "toml")[0]
    )
    tables = dict(zip(("rates", "demand", "changeovers"), blocks(page, "csv")[-3:], strict=True))
    plant = rollplan.load_plant(folder(settings, items="item\ncola\nlemon", **tables))
    assert (len(plant.rates), len(plant.orders)) == (3, 4)
    assert plant.changeover("L1", "lemon", "cola").minutes == 40


def test_every_route_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in (DOCS / "operator").glob("*.md"))
    paths = create_app(None, None).openapi()["paths"]
    assert [path for path in paths if f"{path.removeprefix('/api/v1')}`" not in manual] == []


def test_every_link_leads_somewhere():
    for source in ROOT / "README.md", *PAGES:
        for file, anchor in re.findall(r"\]\(([\w/.]*)#?([\w-]*)\)", source.read_text("utf-8")):
            text = (source.parent / (file or source.name)).read_bytes().decode(errors="ignore")
            titles = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
            anchors = [re.sub(r"[^\w-]", "", title.replace(" ", "-")) for title in titles]
            assert not anchor or anchor in anchors, (source, anchor)
