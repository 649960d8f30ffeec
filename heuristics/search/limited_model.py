"""A SCIP model that keeps within a quota, of time or of effort."""

import math
from collections.abc import Callable
from typing import Any

from rollplan.heuristics.search.budget import Quota
from rollplan.models import gp
from rollplan.models.gp import GRB

CLOSED_GAP = 1e-6
"""A plan this close to the bound, relative to its cost, is optimal."""
_BUILDING = 6e-5
"""The work of building a MIP and handing it to SCIP, for each variable and constraint."""
_OVERDRAFT = 2.0
"""Under an effort limit, work that cannot be stopped midway may go so far beyond its quota."""


class OutOfTime(Exception):
    """A model was still being built when its quota ran out."""


class LimitedModel(gp.Model):
    """A SCIP model whose building and solving stop when its quota ends."""

    _quota: Quota
    _added: int
    _branches_soon: bool
    _watching: Callable[[gp.Model, int], None] | None

    def __init__(self, quota: Quota, seed: int) -> None:
        super().__init__()
        self._quota, self._added, self._branches_soon = quota, 0, False
        self._watching = None
        self.Params.OutputFlag = 0
        self.Params.Seed = seed % 2**31
        self.Params.MIPGap = CLOSED_GAP / 10
        self.setParam("scip/numerics/feastol", 1e-6)  # The checker judges plans, so `gp` need not.

    def addVar(self, *arguments: Any, **named: Any) -> gp.Var:
        self._added += 1
        if not self._added % 1000 and self._is_too_large():
            self._quota.clock.charge(_BUILDING * self._added)
            raise OutOfTime
        return super().addVar(*arguments, **named)

    def _is_too_large(self) -> bool:
        quota = self._quota
        return (
            not quota.left
            if quota.clock.real
            else _BUILDING * self._added > quota.left + _OVERDRAFT
        )

    def solve(self, quota: Quota | None = None) -> bool:
        """Optimises, and says whether there is a solution. Effort counts pivots by their size."""
        quota = quota or self._quota
        self.update()
        size = self.NumVars + self.NumConstrs
        start = 2e-3 + _BUILDING * size if self.IsMIP else 8e-6 * size
        pivot = 5e-5 + 7e-8 * size if self.IsMIP else 5e-6 + 8e-9 * size
        if quota.clock.real:
            self.Params.TimeLimit = quota.left
        elif self.IsMIP and pivot * size / 4 > quota.left + _OVERDRAFT:
            self.Params.TimeLimit = 0  # SCIP always solves the root, which alone would cost more.
        elif self.IsMIP:
            self.Params.TimeLimit = GRB.INFINITY
            self._ration((quota.left - start) / pivot, size)
        else:
            self.Params.IterationLimit = max(100, quota.left // pivot)
        self.optimize(self._watching)
        quota.clock.charge(start + pivot * (self.IterCount + 5 * self.NodeCount))
        return self.SolCount > 0

    def solve_soon(self, quota: Quota, share: float) -> bool:
        """Within a share of the quota, or as soon after that as there is a solution."""
        if not quota.clock.real:
            return self.solve(quota.part(share))
        handover = 2e-5 * (self.NumVars + self.NumConstrs)  # SCIP's own clock starts after it.
        self.setParam("scip/limits/softtime", max(0.0, share * quota.left - handover))
        return self.solve(quota)

    def _ration(self, pivots: float, size: int) -> None:
        """SCIP stops only between nodes, so a small ration also shortens the first of them."""
        self.Params.IterationLimit = max(0, 0.8 * pivots)
        self.Params.NodeLimit = max(1, pivots // 10)
        if pivots < 10 * size and not self._branches_soon:
            self.Params.Heuristics = 0.01
            self.hurry(rounds=int(min(max(8 * pivots / size, 3), 20)))

    def cut_off_at(self, cost: float) -> None:
        """Asks only for solutions that are cheaper than `cost` by enough to matter."""
        if cost < math.inf:
            self.Params.Cutoff = cost - CLOSED_GAP / 2 * max(1.0, abs(cost))

    def stop_when(self, is_enough: Callable[[float], bool]) -> None:
        """Ends a MIP soon after its bound is enough. Where it ends does not repeat."""

        def watch(model: gp.Model, where: int) -> None:
            if where == GRB.Callback.MIP and is_enough(model.cbGet(GRB.Callback.MIP_OBJBND)):
                model.terminate()

        self._watching = watch

    def hurry(self, rounds: int = 5) -> None:
        """For a good solution soon in place of a proof, with so many rounds of cuts."""
        self.Params.MIPGap = 1e-4
        self.setParam("scip/presolving/maxrestarts", 0)
        self.setParam("scip/separating/maxroundsroot", rounds)
        self.setParam("scip/separating/maxrounds", 0)
        self.setParam("scip/branching/pscost/priority", 100_000)

    def favour_the_bound(self) -> None:
        """Where good plans are found elsewhere, SCIP should cut, and then branch soon."""
        self.Params.Heuristics = 0.01
        self.setParam("scip/presolving/maxrestarts", 0)
        self.setParam("scip/separating/maxroundsroot", 25)
        self.setParam("scip/separating/maxstallroundsroot", 2)
        self.setParam("scip/branching/relpscost/maxreliable", 1)
        self.setParam("scip/branching/relpscost/initcand", 10)

    def branch_soon(self) -> None:
        """For a small model, whose nodes cost little beside SCIP's usual work on the first."""
        self.favour_the_bound()
        self._branches_soon = True
        self.setParam("scip/separating/maxroundsroot", 5)
        self.setParam("scip/separating/maxrounds", 0)

    def round_single_rows(self) -> None:
        """For a model of knapsacks, whose rounding cuts are quick and do nearly all the good."""
        self.branch_soon()
        for slow in "gomory", "gomorymi", "strongcg", "zerohalf", "mcf", "clique", "impliedbounds":
            self.setParam(f"scip/separating/{slow}/freq", -1)
        for cover in "flowcover", "knapsackcover":
            self.setParam(f"scip/separating/{cover}/freq", -1)
        for rounding in "aggregation", "cmir":
            self.setParam(f"scip/separating/{rounding}/freq", 3)
        self.setParam("scip/separating/aggregation/maxaggrsroot", 0)
        self.setParam("scip/separating/aggregation/maxaggrs", 0)
        self.setParam("scip/separating/maxroundsroot", 10)
        self.setParam("scip/separating/maxrounds", 1)
        self.setParam("scip/propagating/probing/maxprerounds", 0)

    def proven(self) -> float:
        """A cost below which the last solve showed that there is no solution."""
        if self.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):  # No plant's cost is unbounded.
            return math.inf
        return self.ObjBound
