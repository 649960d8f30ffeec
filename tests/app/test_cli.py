import json
import re
import signal
import subprocess
import sys

import httpx2
import pytest
from random_plants import KINDS

SETTINGS = """
kind = "heats"
horizon = { start = 2027-01-04, period = "day", periods = 2 }
furnace = [{ name = "F1", capacity = 100, heats = 1 }]
"""


@pytest.fixture
def small(folder):
    def write(settings="", item="valve", quantity=3):
        return folder(
            settings + SETTINGS,
            items=f"item,alloy,weight,late_cost\n{item},steel,30,10\n",
            orders=f"order,item,quantity,due_period\nA,{item},{quantity},1\n",
        )

    return write


@pytest.mark.parametrize("kind", KINDS)
def test_init_plan_check_and_simulate_agree(cli, tmp_path, kind):
    plant, plan, result = tmp_path / kind, tmp_path / "plan.json", tmp_path / "result.json"
    assert cli("init", kind, plant)[0] == cli("check", plant)[0] == 0
    status, shown, _ = cli("plan", plant, "--effort", 20, "--out", plan)
    cost = json.loads(plan.read_text())["cost"]
    assert (status, "First work: period 1" in shown) == (0, True)
    status, shown, _ = cli("check", plant, plan)
    assert (status, f"It costs {cost['total']:,.2f}" in shown) == (0, True)
    assert cli("simulate", plant, "--scenario", "calm", "--plan", plan, "--out", result)[0] == 0
    assert json.loads(result.read_text())["cost"] == pytest.approx(cost, rel=1e-12)


def test_the_closed_loop_writes_its_result(cli, example, tmp_path):
    out = tmp_path / "result.json"
    status, shown, _ = cli(
        "simulate", example("heats"), "--periods", 8, "--policy", "edd", "--out", out
    )
    result = json.loads(out.read_text())
    assert (status, result["format"], len(result["periods"])) == (0, 1, 8)
    assert result["cost"]["total"] == pytest.approx(
        sum(row["cost"]["total"] for row in result["periods"])
    )
    assert set(result["units"]) == {
        "ordered",
        "shipped",
        "cancelled",
        "open",
        "stock_start",
        "produced",
        "scrapped",
        "stock_end",
    }
    assert "scenario typical, policy edd" in shown


def test_an_invalid_plan_ends_with_1(cli, small, tmp_path):
    run = {"resource": "F1", "period": 1, "item": "valve", "quantity": 4}
    (tmp_path / "plan.json").write_text(json.dumps({"runs": [run], "shipments": []}))
    for command in ("check", small(quantity=4)), ("simulate", small(quantity=4), "--plan"):
        status, shown, _ = cli(*command, tmp_path / "plan.json")
        assert (status, "weighs 120 kg, 20 kg over" in shown) == (1, True)


def test_no_plan_ends_with_1(cli, small, tmp_path):
    status, shown, _ = cli(
        "plan",
        small("allow_late = false\n", quantity=4),
        "--effort",
        20,
        "--out",
        tmp_path / "p.json",
    )
    assert (status, shown.splitlines()[0]) == (1, "No plan exists.")
    assert json.loads((tmp_path / "p.json").read_text())["status"] == "infeasible"
    status, _, told = cli("check", tmp_path / "plant", tmp_path / "p.json")
    assert (status, "says that no plan was found" in " ".join(told.split())) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("plan", "nowhere"), "expected a folder with plant.toml"),
        (("plan", "{}", "--method", "mipp"), 'did you mean "mip"?'),
        (("plan", "{}", "--time-limit", "nan"), "expected seconds above 0"),
        (("plan", "{}", "--time-limit", 1, "--effort", 1), "expected one of them"),
        (("plan", "{}", "--out", "plan.pdf"), "ends in .json or .csv or .xlsx or .html"),
        (("plan", "{}", "--out", "nowhere/plan.json"), "there is no folder"),
        (("check", "{}", "nowhere.json"), "no such file"),
        (("simulate", "{}", "--scenario", "stormy"), "calm, next-day, peak"),
        (("simulate", "{}", "--periods", 0), "--periods"),
        (("serve", "{}", "--periods", 3), "need --simulate"),
        (("serve", "{}", "--host", "plant.invalid"), "a token is needed"),
        (("init", "bakery", "nowhere"), "heats, shifts, bottling"),
    ],
)
def test_bad_usage_ends_with_2(cli, small, arguments, words):
    status, shown, told = cli(*(str(argument).format(small()) for argument in arguments))
    assert (status, shown, words in told) == (2, "", True)


def test_a_bad_cell_ends_with_2_and_names_its_place(cli, small):
    status, _, told = cli("plan", small(quantity="three"))
    assert status == 2
    assert told.endswith(
        'orders.csv, row 2, column quantity: found "three", expected a whole number of 0 or more\n'
    )


def test_users_text_is_neither_markup_nor_a_terminal_command(cli, small):
    status, shown, _ = cli("plan", small(item="[/b]:zap:\x1b[2J"), "--method", "edd")
    assert (status, "[/b]:zap:\\x1b[2J" in shown) == (0, True)


def test_general_methods_are_listed(cli):
    assert re.findall(r"^  (\w+) +heats, shifts, bottling", cli("methods")[1], re.M) == [
        "auto",
        "edd",
        "mip",
    ]


def test_the_demo_replans_period_after_period(cli):
    status, shown, _ = cli("demo", "--periods", 2, "--pace", 0, "--kind", "heats")
    rows = [line.split() for line in shown.splitlines()[-2:]]
    assert (status, [row[0] for row in rows], rows[0][1] != rows[1][1]) == (0, ["1", "2"], True)
    assert "http://127.0.0.1:" in shown


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to send")
def test_the_daemon_serves_logs_and_stops_cleanly(small):
    command = [sys.executable, "-m", "rollplan", "serve", small(), "--port", "0", "--policy", "edd"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as daemon:
        try:
            address = re.search(r"http://[\d.:]+", daemon.stdout.readline())[0]
            logs = (json.loads(line) for line in daemon.stderr if line.startswith("{"))
            replanned = next(entry for entry in logs if entry["event"] == "replanned")
            with httpx2.Client(base_url=address, trust_env=False) as client:
                assert (
                    client.get("/healthz").status_code
                    == client.get("/openapi.json").status_code
                    == 200
                )
                assert client.get("/api/v1/plans/latest").json()["id"] == replanned["plan"]
        finally:
            daemon.send_signal(signal.SIGTERM)
        assert daemon.wait(60) == 0
