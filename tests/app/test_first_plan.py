"""What a command shows and keeps when no kernels have been compiled yet."""

import json
import signal
from dataclasses import replace

import pytest
from cold_start import pretend_cold

from rollplan.cli import planning
from rollplan.heuristics.methods.first_plan import the_better
from rollplan.models.plan import Cost, Plan


@pytest.fixture
def plant(example):
    return example("bottling")


def cost_line(text):
    (line,) = (line.strip() for line in text.splitlines() if line.startswith("Cost "))
    return line


def test_the_first_plan_is_progress_and_an_effort_gives_the_same_bytes(
    cli, plant, tmp_path, monkeypatch
):
    def planned():
        status, shown, told = cli("plan", plant, "--effort", 1, "--out", tmp_path / "plan.csv")
        return status, shown, (tmp_path / "plan.csv").read_bytes(), told

    *warm, told = planned()
    assert "first plan" not in told
    compilation = pretend_cold(monkeypatch)
    *cold, told = planned()
    assert cold == warm
    assert "That is a first plan" in told
    assert cost_line(told) != cost_line(cold[1])  # It had twelve times the effort, and is not used.
    assert compilation.closed


def test_ctrl_c_during_the_compiling_keeps_the_first_plan(cli, plant, tmp_path, monkeypatch):
    def interrupted(*given):
        signal.raise_signal(signal.SIGINT)
        wait_for(*given)

    compilation, wait_for = pretend_cold(monkeypatch, finishes=False), planning.wait_for
    monkeypatch.setattr(planning, "wait_for", interrupted)
    status, shown, told = cli("plan", plant, "--out", tmp_path / "plan.json")
    assert (status, cost_line(shown), compilation.closed) == (0, cost_line(told), True)
    assert f"{json.loads((tmp_path / 'plan.json').read_text())['cost']['total']:,.2f}" in shown
    assert cli("check", plant, tmp_path / "plan.json")[0] == 0


def test_a_short_search_does_not_end_above_the_first_plan():
    def plan(cost, bound=None):
        return Plan("feasible", "auto", cost=Cost(late=cost), bound=bound)

    none = replace(plan(0, 3), status="unknown", cost=None)
    assert the_better(plan(9, 5), plan(8)) == plan(8, 5)
    assert the_better(plan(8, 5), plan(8)) == plan(8, 5)
    assert the_better(plan(7), plan(8, 6)) == plan(7)
    assert the_better(none, plan(8)) == plan(8, 3)
    assert the_better(plan(9), none) == plan(9)
