"""Branch and bound in SCIP."""

from array import array
from collections.abc import Callable

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from rollplan.models.gp.data.checks import HUGE, as_bound
from rollplan.models.gp.data.constants import GRB
from rollplan.models.gp.data.result import Result, Solution, beats, relative_gap, unsolved
from rollplan.models.gp.scip.callback_plugin import CallbackPlugin
from rollplan.models.gp.scip.handover import exclude, load
from rollplan.models.gp.scip.job import Job
from rollplan.models.gp.scip.pool import Pool
from rollplan.models.gp.scip.settings import configure, set_limits
from rollplan.models.gp.scip.starts import offer_starts
from rollplan.models.gp.scip.watch import Stopped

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


class Search:
    """Solves one job in a fresh SCIP model, so that nothing lingers from earlier solves.

    `report`, if given, hears of each better solution and bound while the search runs.
    """

    def __init__(
        self, scip: pyscipopt.Model, job: Job, report: Callable[[Result], None] | None = None
    ) -> None:
        self._scip = scip
        self._job = job
        self._report = report
        self._direction = job.problem.direction
        self._cutoff = job.params.cutoff(self._direction)
        self._pool = Pool(job)
        self._variables: list[pyscipopt.Variable] = []
        self._result = unsolved(GRB.INPROGRESS, self._direction)
        self._excluding = self._out_of_iterations = False

    def run(self) -> Result:
        scip, job, result = self._scip, self._job, self._result
        configure(scip, job.params)
        try:
            self._variables = load(scip, job.problem, job.watch)
        except Stopped as stop:
            return unsolved(stop.status, self._direction)
        if job.listener:
            plugin = CallbackPlugin(scip, self._variables, job)
            plugin.install()
        starts = offer_starts(scip, self._variables, job)
        if job.listener:
            for start in starts:
                plugin.accept(*start)
        self._pool.add(starts)
        if self._report:
            self._report(Result(result.status, result.bound, starts))
            events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
            scip.attachEventHandlerCallback(self._on_event, events)
        if job.params.IterationLimit < HUGE:
            scip.attachEventHandlerCallback(self._count_iterations, [SCIP_EVENTTYPE.NODESOLVED])

        result.status, best = self._search(self._cutoff)
        result.bound = self._bound(result.status)
        if best is None and result.status == GRB.INFEASIBLE and abs(self._cutoff) < HUGE:
            result.status = GRB.CUTOFF
        if best and result.status == GRB.OPTIMAL and job.params.PoolSearchMode:
            result.status = self._find_runners_up(best)
        if result.status not in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            result.solutions = self._pool.solutions()
        return result

    def _search(self, cutoff: float) -> tuple[int, Solution | None]:
        """Looks for the best solution that beats the cutoff; INFEASIBLE says there is none."""
        scip, params = self._scip, self._job.params
        if abs(cutoff) < HUGE:
            scip.setObjlimit(cutoff)
        set_limits(scip, params, self._job.watch.remaining(), self._result.nodes)
        try:
            scip.optimizeNogil()
            status = self._close_gap(cutoff) if scip.getStatus() == "gaplimit" else self._status()
        except Exception as error:  # PySCIPOpt has no narrower class for the LP solver giving up
            if "error in LP solver" not in str(error):
                raise
            status = GRB.NUMERIC
        self._result.nodes += scip.getNTotalNodes()
        if scip.getStage() >= pyscipopt.SCIP_STAGE.SOLVING:
            self._result.iterations += scip.getNLPIterations()

        found = [self._copied(each) for each in self._better_than(cutoff)[: params.PoolSolutions]]
        self._pool.add(found)
        if not found:
            return GRB.INFEASIBLE if status == GRB.OPTIMAL else status, None
        return status, found[0]

    def _close_gap(self, cutoff: float) -> int:
        """Goes on where SCIP's idea of a small enough gap is not gurobipy's."""
        scip, params = self._scip, self._job.params
        gap = relative_gap(scip.getPrimalbound(), scip.getDualbound())
        if gap > params.MIPGap and "limits/gap" not in params.native():
            self._resume({"limits/gap": params.MIPGap})
        # SCIP measures the gap from the cutoff too, when it has no solution to measure from.
        while scip.getStatus() in ("gaplimit", "bestsollimit") and not self._better_than(cutoff):
            one_more = scip.getNBestSolsFound() + 1
            self._resume({"limits/gap": 0, "limits/absgap": 0, "limits/bestsol": one_more})
            if scip.getStatus() == "bestsollimit" and self._better_than(cutoff):
                return GRB.OPTIMAL
        return self._status()

    def _resume(self, limits: dict[str, float]) -> None:
        scip = self._scip
        # The node that SCIP broke off will be counted again, and deserves to be finished.
        nodes = max(scip.getParam("limits/totalnodes"), scip.getNTotalNodes() + 1)
        scip.setParams({**limits, "limits/totalnodes": nodes})
        scip.optimizeNogil()

    def _find_runners_up(self, best: Solution) -> int:
        """Fills the pool in order of objective: shuts the last solution out and solves again."""
        job, last = self._job, best
        self._excluding = True
        cutoff = min(self._cutoff, self._pool.worst_allowed(), key=lambda x: self._direction * x)
        for _ in range(job.params.PoolSolutions - 1):
            if stop := job.watch.verdict():
                return stop
            if self._result.nodes >= job.params.NodeLimit:
                return GRB.NODE_LIMIT
            self._scip.freeTransform()
            exclude(self._scip, self._variables, job.problem, last.values)
            status, found = self._search(cutoff)
            if status != GRB.OPTIMAL or found is None:
                return GRB.OPTIMAL if status == GRB.INFEASIBLE else status
            last = found
        return GRB.OPTIMAL

    def _count_iterations(self, scip: pyscipopt.Model, event: pyscipopt.scip.Event) -> None:
        """SCIP has no limit on a whole search's pivots, so the one on nodes is lowered."""
        if self._result.iterations + scip.getNLPIterations() >= self._job.params.IterationLimit:
            self._out_of_iterations = True
            scip.setParam("limits/totalnodes", scip.getNTotalNodes())

    def _status(self) -> int:
        status = _STATUSES.get(self._scip.getStatus(), GRB.NUMERIC)
        stopped = status == GRB.NODE_LIMIT and self._out_of_iterations
        return GRB.ITERATION_LIMIT if stopped else status

    def _better_than(self, cutoff: float) -> list[pyscipopt.scip.Solution]:
        objective = self._scip.getSolObjVal
        return [s for s in self._scip.getSols() if beats(objective(s), cutoff, self._direction)]

    def _copied(self, solution: pyscipopt.scip.Solution) -> Solution:
        """SCIP's own solution is freed with the search tree."""
        values = array("d", [solution[variable] + 0.0 for variable in self._variables])
        objective = self._job.problem.corrected(self._scip.getSolObjVal(solution), values)
        return Solution(objective, values)

    def _bound(self, status: int) -> float:
        """SCIP's bound says nothing of the solutions that the cutoff made it ignore."""
        if status in (GRB.INFEASIBLE, GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            bound = unsolved(status, self._direction).bound
        else:
            bound = as_bound(self._scip.getDualbound())
        return min(bound, self._cutoff, key=lambda x: self._direction * x)

    def _on_event(self, scip: pyscipopt.Model, event: pyscipopt.scip.Event) -> None:
        assert self._report
        status = GRB.INPROGRESS
        news = Result(status, self._result.bound, nodes=self._result.nodes + scip.getNTotalNodes())
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            news.solutions.append(self._copied(scip.getBestSol()))
        elif not self._excluding:
            news.bound = self._result.bound = self._bound(status)
        self._report(news)
