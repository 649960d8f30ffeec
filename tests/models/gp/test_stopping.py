"""Stops are set off by what the solver has done, never by the time it took."""

import signal
import subprocess
import threading
from math import inf

import pytest

import rollplan.models.gp as gp
from rollplan.models.gp import GRB
from rollplan.models.gp.scip.pool import Pool
from rollplan.models.gp.scip.watch import Watch
from rollplan.models.gp.solving import solve


@pytest.fixture
def at_first_solution(monkeypatch):
    """Has another thread call a function once the start has reached the pool."""
    found, begin, add, own = threading.Event(), Pool.__init__, Pool.add, []

    def begin_and_note(pool, job):
        own.append(pool)  # An earlier test's thread may still be reading its last reports.
        begin(pool, job)

    def add_and_tell(pool, solutions):
        # A process's start counts only when it has been published, which the next report proves.
        in_thread = solutions and threading.current_thread().name == "scip"
        if pool in own and (pool.solutions() or in_thread):
            found.set()
        add(pool, solutions)

    monkeypatch.setattr(Pool, "__init__", begin_and_note)
    monkeypatch.setattr(Pool, "add", add_and_tell)
    return lambda act: threading.Thread(target=lambda: found.wait() and act(), daemon=True).start()


def send_to_main_thread(number):
    signal.pthread_kill(threading.main_thread().ident, number)


@pytest.mark.parametrize("how", ["terminate", "ctrl-c"])
def test_an_interrupt_keeps_the_incumbent(how, endless, anywhere, at_first_solution):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    ctrl_c = how == "ctrl-c"
    at_first_solution(lambda: send_to_main_thread(signal.SIGINT) if ctrl_c else endless.terminate())
    endless.optimize()
    signal.signal(signal.SIGINT, previous)
    assert endless.Status == GRB.INTERRUPTED
    assert endless.getObjective().getValue() == pytest.approx(endless.ObjVal)
    assert endless.ObjBound <= 0


def test_an_exit_from_a_signal_handler_stops_the_solver_too(endless, at_first_solution):
    def leave(*_):
        raise SystemExit

    previous = signal.signal(signal.SIGUSR1, leave)
    at_first_solution(lambda: send_to_main_thread(signal.SIGUSR1))
    with pytest.raises(SystemExit):
        endless.optimize()
    signal.signal(signal.SIGUSR1, previous)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("scip")]


def test_terminate_does_not_reach_a_later_solve(knapsack):
    model, _ = knapsack
    for _ in range(2):
        model.terminate()
        model.optimize()
        assert model.Status == GRB.OPTIMAL


def test_no_time_at_all(endless, anywhere):
    endless.Params.TimeLimit = 0
    endless.optimize()
    assert (endless.Status, endless.SolCount, endless.ObjBound) == (GRB.TIME_LIMIT, 0, -inf)


@pytest.mark.parametrize("vtype", "CI")
def test_the_time_limit_covers_the_hand_over(vtype, model, monkeypatch):
    x = model.addVars(2500, lb=1, obj=1, vtype=vtype)
    looks = iter(range(99))
    monkeypatch.setattr(Watch, "elapsed", lambda _: next(looks))  # a second passes at each look
    model.Params.TimeLimit = 1
    model.optimize()
    assert (model.Status, model.SolCount, model.Runtime) == (GRB.TIME_LIMIT, 0, 2)
    monkeypatch.undo()
    x[0].LB = x[2499].LB = 2  # one column that was handed over, and one that was not
    model.Params.TimeLimit = inf
    model.optimize()
    assert model.ObjVal == 2502


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen

    def start(*args, **kwargs):
        started.append(popen(*args, **kwargs))
        return started[-1]

    monkeypatch.setattr(solve, "LARGE", 0)
    monkeypatch.setattr(subprocess, "Popen", start)
    return started


def test_a_process_is_ended_when_the_time_is_up(endless, children, at_first_solution, monkeypatch):
    # Only the parent's clock runs out, as if the child were too busy to look at its own.
    at_first_solution(lambda: monkeypatch.setattr(Watch, "remaining", lambda _: -1))
    endless.optimize()
    assert endless.Status == GRB.TIME_LIMIT
    assert endless.getObjective().getValue() == pytest.approx(endless.ObjVal)
    assert children[0].wait() != 0


def test_a_process_that_dies_is_an_error(endless, children, at_first_solution):
    at_first_solution(lambda: children[0].kill())
    with pytest.raises(gp.GurobiError, match="exit code"):
        endless.optimize()
