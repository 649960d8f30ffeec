"""`Model.optimize`: picks the solver and keeps the result."""

from operator import eq

from rollplan.models.gp.constants import GRB
from rollplan.models.gp.errors import invalid
from rollplan.models.gp.in_process import solve_in_process
from rollplan.models.gp.in_thread import solve_in_thread
from rollplan.models.gp.job import Job
from rollplan.models.gp.lp import KeptLp
from rollplan.models.gp.reduction import Reduction
from rollplan.models.gp.result import Result, unsolved
from rollplan.models.gp.store import Store
from rollplan.models.gp.watch import Stopped, Watch

LARGE = 100_000
"""Columns plus non-zeros from which a MIP is worth the start of a process."""


def optimize(store: Store) -> None:
    watch = store.watch = Watch(store.params.TimeLimit)
    store.update()
    store.result = None
    try:
        if store.integers or store.indicators:
            result = _solve_mip(store, watch)
        else:
            result = _solve_lp(store, watch)
    except Stopped as stop:
        result = unsolved(stop.status, store.problem.direction)
    except KeyboardInterrupt:
        store.lp = None  # it may have been cut off halfway through an edit
        result = unsolved(GRB.INTERRUPTED, store.problem.direction)
    result.runtime = watch.elapsed()
    store.result = result


def _solve_lp(store: Store, watch: Watch) -> Result:
    if store.lp is None or store.lp.direction != store.problem.direction:
        store.lp = KeptLp(store.problem.direction)
    return store.lp.solve(store.problem, store.params, watch)


def _solve_mip(store: Store, watch: Watch) -> Result:
    problem = store.problem
    for indicator in problem.indicators:
        if problem.vtypes[indicator.column] != "B":
            name = problem.column_name(indicator.column)
            raise invalid(f"{name} is the condition of an indicator, so it must be binary.")
    incumbent = store.incumbent if len(store.incumbent) == len(problem.lb) else ()
    job = Job(problem, store.params.copy(), watch, incumbent)
    if 4 * sum(map(eq, problem.lb, problem.ub)) > len(problem.lb):
        reduction = Reduction(job)
        result = _run(reduction.job)
        result.solutions = reduction.expanded(result.solutions)
    else:
        result = _run(job)
    if result.solutions:
        store.incumbent = result.solutions[0].values
    return result


def _run(job: Job) -> Result:
    size = len(job.problem.lb) + sum(map(len, job.problem.rows))
    return solve_in_process(job) if size >= LARGE else solve_in_thread(job)
