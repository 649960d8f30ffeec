"""What a method works in: the problem, the best checked plan so far, and the best proven bound."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import Any

from rollplan.heuristics.budget import Allowance, Budget, Clock
from rollplan.heuristics.dispatch import dispatch
from rollplan.models import gp
from rollplan.models.checker import check
from rollplan.models.gp import GRB
from rollplan.models.jobs import Job, jobs_of
from rollplan.models.plan import Cost, Plan, Run, Shipment
from rollplan.models.problem import Problem

CLOSED_GAP = 1e-6
"""A plan this close to the bound, relative to its cost, is optimal."""


class OutOfTime(Exception):
    """A model was still being built when its allowance ran out."""


@dataclass(frozen=True)
class Candidate:
    runs: list[Run]
    shipments: list[Shipment]
    cost: Cost


class Search:
    """Threads share one. Nothing becomes `best` without passing the checker."""

    def __init__(self, problem: Problem, budget: Budget, previous: Plan | None = None) -> None:
        self.problem, self.budget, self.previous = problem, budget, previous
        self.clock = Clock(budget)
        self.best: Candidate | None = None
        self.bound = -math.inf
        """Infinite once it is proved that no plan exists."""
        self._lock = Lock()
        self._models: set[gp.Model] = set()

    @cached_property
    def jobs(self) -> list[Job]:
        return jobs_of(self.problem)

    @property
    def cost(self) -> float:
        return self.best.cost.total if self.best else math.inf

    @property
    def closed(self) -> bool:
        """Whether the best plan is proved optimal, or it is proved that there is none."""
        if self.best is None:
            return self.bound == math.inf
        return self.cost - self.bound <= CLOSED_GAP * max(1.0, abs(self.cost))

    @property
    def checking_time(self) -> float:
        """About how long one `offer` takes."""
        problem = self.problem
        return (
            5e-4
            + 2e-5 * len(problem.state.orders)
            + 2e-6 * len(problem.plant.items) * len(problem.periods)
        )

    def start(self, *, warm: bool = False) -> list[Run]:
        """Runs to search from: the best so far or, if `warm`, what is left of the previous plan."""
        if warm and self.previous:
            return [run for run in self.previous.runs if run.period in self.problem.periods]
        return self.best.runs if self.best else []

    def offer(self, runs: list[Run], shipments: list[Shipment] | None = None) -> float:
        """Keeps a valid plan if it is the cheapest yet. Returns its cost, infinite if invalid.

        Without `shipments`, everything ships as soon as it can.
        """
        if shipments is None:
            shipments = dispatch(self.problem, self.jobs, runs)
        verdict = check(self.problem, runs, shipments)
        self.clock.charge(self.checking_time)
        if not verdict.valid:
            return math.inf
        with self._lock:
            if verdict.cost.total < self.cost:
                self.best = Candidate(runs, shipments, verdict.cost)
        self._stop_if_closed()
        return verdict.cost.total

    def prove(self, bound: float) -> None:
        """Records that no valid plan costs less than `bound`."""
        with self._lock:
            self.bound = max(self.bound, bound)
        self._stop_if_closed()

    def _stop_if_closed(self) -> None:
        if self.closed:
            self.stop()

    def stop(self) -> None:
        """Ends every allowance, and interrupts the solves under way."""
        self.clock.stopped.set()
        with self._lock:
            for model in self._models:
                model.terminate()

    def together(self, allowance: Allowance, *tasks: Callable[[Allowance], None]) -> None:
        """Runs tasks side by side. With one thread or an effort limit, they share it in turn."""
        if not self.clock.real or self.budget.threads < len(tasks):
            for position, task in enumerate(tasks):
                task(allowance.part(1 / (len(tasks) - position)))
            return
        with ThreadPoolExecutor(len(tasks)) as pool:
            for outcome in [pool.submit(task, allowance.part()) for task in tasks]:
                outcome.result()

    @contextmanager
    def model(self, allowance: Allowance) -> Iterator["LimitedModel"]:
        """A model for one `with` block, which is left early if time runs out during building."""
        with LimitedModel(allowance, self.budget.seed) as model:
            with self._lock:
                self._models.add(model)
            try:
                with suppress(OutOfTime):
                    yield model
            finally:
                with self._lock:
                    self._models.remove(model)


class LimitedModel(gp.Model):
    """A silent model that keeps within an allowance."""

    _allowance: Allowance
    _added: int

    def __init__(self, allowance: Allowance, seed: int) -> None:
        super().__init__()
        self._allowance, self._added = allowance, 0
        self.Params.OutputFlag = 0
        self.Params.Seed = seed % 2**31
        self.Params.MIPGap = CLOSED_GAP / 10

    def addVar(self, *arguments: Any, **named: Any) -> gp.Var:
        self._added += 1
        if not self._added % 1000 and self._allowance.clock.real and not self._allowance.left:
            raise OutOfTime
        return super().addVar(*arguments, **named)

    def solve(self, allowance: Allowance | None = None) -> bool:
        """Optimises, and says whether there is a solution. Effort counts nodes by their size."""
        allowance = allowance or self._allowance
        self.update()
        size = self.NumVars + self.NumConstrs
        root, node = (0.01 + 2e-4 * size, 2e-4 + 2e-6 * size) if self.IsMIP else (5e-6 * size, 0)
        if allowance.clock.real:
            self.Params.TimeLimit = allowance.left
        elif self.IsMIP:
            self.Params.NodeLimit = max(1, (allowance.left - root) // node)
        self.optimize()
        allowance.clock.charge(root + node * self.NodeCount)
        return self.SolCount > 0

    def cut_off_at(self, cost: float) -> None:
        """Asks only for solutions that are cheaper than `cost` by enough to matter."""
        if cost < math.inf:
            self.Params.Cutoff = cost - CLOSED_GAP / 2 * max(1.0, abs(cost))

    def hurry(self) -> None:
        """For a neighbourhood, where a good solution soon is worth more than a proof."""
        self.Params.MIPGap = 1e-4
        self.setParam("scip/presolving/maxrestarts", 0)
        self.setParam("scip/separating/maxroundsroot", 5)
        self.setParam("scip/separating/maxrounds", 0)
        self.setParam("scip/branching/pscost/priority", 100_000)

    def proven(self) -> float:
        """A cost below which the last solve showed that there is no solution."""
        if self.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):  # No plant's cost is unbounded.
            return math.inf
        return self.ObjBound
