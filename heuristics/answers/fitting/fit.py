"""The cheapest checked plan that a fixed sequence of attempts finds."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import cycle

from rollplan.heuristics.answers.fitting.attempt import Attempt
from rollplan.heuristics.answers.fitting.bottling import BottlingFloor
from rollplan.heuristics.answers.fitting.deliveries import DelayCosts, Delivery
from rollplan.heuristics.answers.fitting.draft import Draft
from rollplan.heuristics.answers.fitting.heats import HeatsFloor
from rollplan.heuristics.answers.fitting.openings import Floor
from rollplan.heuristics.answers.fitting.prices import Leaning
from rollplan.heuristics.answers.fitting.shifts import ShiftsFloor
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.search import Search
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

_FLOORS: dict[str, type[Floor]] = {
    "heats": HeatsFloor,
    "shifts": ShiftsFloor,
    "bottling": BottlingFloor,
}
_LEANINGS = Leaning(0.2, 0.3, 1000.0, restocks=False), Leaning(), Leaning(0.0, 0.02, 0.5)
ATTEMPT = 0.06
"""The work of a usual attempt, in the seconds that effort counts."""
_ESTIMATE = 4e-5


class Fit:
    """Adds deliveries to a plan. The lines that are `firm` stay on time, and none ships sooner."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        added: Iterable[Delivery],
        firm: Collection[LineKey],
        free_from: int,
    ) -> None:
        self._plan, self._added, self._free_from = plan, tuple(added), free_from
        self._start, self._delays = Draft(problem, plan, firm), DelayCosts(problem)
        self._floor = _FLOORS[problem.plant.kind](self._start.problem)
        self._search = Search(self._start.problem, Budget(effort=1))
        self._search.clock.charge(self._search.checking_time)
        self._attempts, self._late, self._set_up = 0, math.inf, self.work
        self._dearer: dict[str, float] = {}
        self._factors = cycle((3, 100, 10, 3, 30))

    @property
    def work(self) -> float:
        """So far, in the seconds that effort counts."""
        return self._search.clock.now()

    def find(self, attempts: int) -> bool:
        """Makes so many attempts in all, or fewer long ones, until one succeeds."""
        most = self._set_up + attempts * ATTEMPT
        while not self._search.best and self._attempts < attempts and self.work < most:
            if self._attempts >= len(_LEANINGS) and not self._dearer:
                break
            self._attempt()
        return self._search.best is not None

    def best(self, work: float) -> Plan | None:
        """Tries the other ways too, as long as the `work` in all is less than so much."""
        while self._attempts < len(_LEANINGS) and self.work < work:
            self._attempt()
        if not self._search.best:
            return None
        found = plan_of(self._search, self._plan.method)
        return replace(found, internal_orders=self._plan.internal_orders)

    def _attempt(self) -> None:
        """What a failed attempt pushed out, the next is less willing to."""
        search, before = self._search, self._search.best
        leaning = replace(_LEANINGS[self._attempts % len(_LEANINGS)], dearer=self._dearer)
        self._attempts += 1
        attempt = Attempt(self._start, self._floor, self._delays, leaning, self._free_from)
        for delivery in self._added:
            attempt.draft.deliver(delivery)
        own = self._plan.cost.total if self._plan.cost else -math.inf
        if attempt.run(max(search.cost - own, self._late)):
            search.offer(*attempt.draft.plan())
        search.clock.charge(_ESTIMATE * attempt.moves.work)
        if search.best is not before:
            self._late = attempt.late_cost
        elif not search.best:
            pushed = attempt.pushed_out
            for item in [attempt.stuck] if attempt.stuck in pushed else pushed:
                self._dearer[item] = self._dearer.get(item, 1.0) * next(self._factors)
