"""One branch-and-bound run in SCIP."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf

import pyscipopt

from rollplan.models.gp.checks import HUGE, as_bound
from rollplan.models.gp.constants import GRB
from rollplan.models.gp.handover import load, offer_part, offer_whole
from rollplan.models.gp.params import Parameters
from rollplan.models.gp.problem import Problem
from rollplan.models.gp.result import Result, Solution, beats, relative_gap
from rollplan.models.gp.settings import configure
from rollplan.models.gp.watch import Stopped, Watch

_STATUSES = {
    "optimal": GRB.OPTIMAL,
    "gaplimit": GRB.OPTIMAL,
    "infeasible": GRB.INFEASIBLE,
    "inforunbd": GRB.INF_OR_UNBD,
    "unbounded": GRB.UNBOUNDED,
    "timelimit": GRB.TIME_LIMIT,
    "nodelimit": GRB.NODE_LIMIT,
    "totalnodelimit": GRB.NODE_LIMIT,
    "stallnodelimit": GRB.NODE_LIMIT,
    "sollimit": GRB.SOLUTION_LIMIT,
    "bestsollimit": GRB.SOLUTION_LIMIT,
    "primallimit": GRB.USER_OBJ_LIMIT,
    "duallimit": GRB.USER_OBJ_LIMIT,
    "restartlimit": GRB.WORK_LIMIT,
    "memlimit": GRB.MEM_LIMIT,
    "userinterrupt": GRB.INTERRUPTED,
}


def solve_mip(
    problem: Problem, params: Parameters, watch: Watch, incumbent: Sequence[float]
) -> Result:
    scip = pyscipopt.Model()
    try:
        configure(scip, params)
        variables = load(scip, problem, watch)
        cutoff = params.cutoff(problem.direction)
        if abs(cutoff) < inf:
            scip.setObjlimit(cutoff)
        start = problem.start
        if len(incumbent) == len(variables):
            offer_whole(scip, variables, incumbent)
        if start and not (
            len(start) == len(variables)
            and offer_whole(scip, variables, map(start.__getitem__, range(len(start))))
        ):
            offer_part(scip, variables, start)
        scip.setParam("limits/time", min(max(watch.remaining(), 0), HUGE))
        _run(scip, watch)
        if scip.getStatus() == "gaplimit" and (
            relative_gap(scip.getPrimalbound(), scip.getDualbound()) > params.MIPGap
        ):
            scip.setParam("limits/gap", params.MIPGap)
            _run(scip, watch)
        status = _STATUSES[scip.getStatus()]
        solutions = [
            Solution(scip.getSolObjVal(each), [each[v] + 0.0 for v in variables])
            for each in scip.getSols()[: params.PoolSolutions]
            if beats(scip.getSolObjVal(each), cutoff, problem.direction)
        ]
        bound = as_bound(scip.getDualbound())
        if status in (GRB.INFEASIBLE, GRB.OPTIMAL) and not solutions and abs(cutoff) < inf:
            status, bound = GRB.CUTOFF, cutoff
        return Result(status, bound, solutions, scip.getNTotalNodes())
    except Stopped as stop:
        return Result(stop.status, -problem.direction * inf)
    finally:
        scip.free()


def _run(scip: pyscipopt.Model, watch: Watch) -> None:
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(scip.optimizeNogil)
        while not running.done():
            try:
                wait([running], 0.02)
                if watch.interrupted:
                    scip.interruptSolve()
            except KeyboardInterrupt:
                watch.interrupted = True
        running.result()
