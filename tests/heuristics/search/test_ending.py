"""Every search ends, and one that did not could not keep a command alive."""

import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest
from random_plants import KINDS
from watched_search import fault_in_search

from rollplan.heuristics.search.annealing import rounds
from rollplan.heuristics.search.budget import Budget, Clock, Quota

CYCLING = Path(__file__).parents[2] / "plants" / "shifts-cycling"


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_ends_with_a_valid_plan_on_random_plants(kind):
    assert [fault for seed in range(4) if (fault := fault_in_search(kind, 20, seed))] == []


def test_rounds_end_when_one_of_them_counts_no_work():
    quota = Quota(Clock(Budget(effort=1)), 0.01)
    assert len(list(islice(rounds(quota, 0.001), 5))) == 1


def test_crumbs_of_weight_do_not_make_the_transport_problem_cycle():
    command = [sys.executable, "-m", "rollplan", "plan", CYCLING, "--effort", "100"]
    assert "472.39" in subprocess.check_output(command, text=True, timeout=300)


def test_a_stuck_thread_does_not_keep_the_command_alive():
    script = (
        "import sys, threading\n"
        "from rollplan.cli import main\n"
        "from rollplan.heuristics.shifts import auto\n"
        "auto.explore = lambda *arguments: threading.Event().wait()\n"
        "main(['plan', sys.argv[1], '--time-limit', '0.5'])"
    )
    shown = subprocess.check_output([sys.executable, "-c", script, CYCLING], text=True, timeout=300)
    assert "cost" in shown.lower()
