"""What a method works in: the problem, the best checked plan so far, and the best proven bound."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

from rollplan.heuristics.search.budget import Budget, Clock, Quota, checking_time
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.heuristics.search.limited_model import CLOSED_GAP, LimitedModel, OutOfTime
from rollplan.heuristics.search.ties import changeover_hours
from rollplan.models import gp
from rollplan.models.checker import check
from rollplan.models.jobs import Job, jobs_of
from rollplan.models.plan import NEGLIGIBLE_COST, Cost, Plan, Run, Shipment
from rollplan.models.problem import Problem
from rollplan.models.timing.tank_timetable import can_be_timed, timed_lots

_RIVALS = 16


@dataclass(frozen=True)
class Candidate:
    """A plan that has passed the checker, with its cost."""

    runs: list[Run]
    shipments: list[Shipment]
    cost: Cost


class Search:
    """One solve in progress: its problem, its best plan and its best bound.

    Threads share one. Nothing becomes `best` without passing the checker.
    """

    def __init__(self, problem: Problem, budget: Budget, previous: Plan | None = None) -> None:
        self.problem, self.budget = problem, budget
        self.previous = (
            [r for r in previous.runs if r.period in problem.periods] if previous else []
        )
        """What is left of the previous plan."""
        self.clock = Clock(budget)
        self.best: Candidate | None = None
        self.rivals: tuple[Candidate, ...] = ()
        """The latest valid plans that are not the best."""
        self.bound = -math.inf
        """Infinite once it is proved that no plan exists."""
        self.rents: dict[str, list[float]] = {}
        """By resource and period: what a relaxation says that an hour is worth."""
        self.notes: list[str] = []
        self._told_to_stop = False
        self._lock = Lock()
        self._models: set[gp.Model] = set()

    @cached_property
    def jobs(self) -> list[Job]:
        return jobs_of(self.problem)

    @property
    def cost(self) -> float:
        return self.best.cost.total if self.best else math.inf

    @property
    def gap(self) -> float:
        """The most that any plan could save, as a share of the best one's cost."""
        return (self.cost - self.bound) / max(1.0, abs(self.cost)) if self.best else math.inf

    @property
    def closed(self) -> bool:
        """Whether the best plan is proved optimal, or it is proved that there is none."""
        return self.bound == math.inf or self.gap <= CLOSED_GAP

    @property
    def checking_time(self) -> float:
        """About how long one `offer` takes."""
        return checking_time(self.problem)

    def start(self) -> list[Run]:
        """Runs to search from: the best so far."""
        return self.best.runs if self.best else []

    def offer(self, runs: list[Run], shipments: list[Shipment] | None = None) -> float:
        """Keeps a valid plan if it is the cheapest yet. Returns its cost, infinite if invalid.

        Without `shipments`, everything ships as soon as it can. Where there are tanks, the lots get
        their times here, in the order of any that they have.
        """
        if can_be_timed(self.problem, runs):
            runs = timed_lots(self.problem, runs)
        if shipments is None:
            shipments = dispatch(self.problem, self.jobs, runs)
        verdict = check(self.problem, runs, shipments)
        self.clock.charge(self.checking_time)
        if not verdict.valid:
            return math.inf
        with self._lock:
            loser: Candidate | None = Candidate(runs, shipments, verdict.cost)
            if self._beats_the_best(runs, verdict.cost.total):
                self.best, loser = loser, self.best
            if loser and all(loser.cost != rival.cost for rival in self.rivals):
                self.rivals = (*self.rivals[1 - _RIVALS :], loser)
        self._stop_if_closed()
        return verdict.cost.total

    def _beats_the_best(self, runs: list[Run], cost: float) -> bool:
        if self.best and self.problem.plant.lines and abs(cost - self.cost) <= NEGLIGIBLE_COST:
            new, old = (changeover_hours(self.problem, x) for x in (runs, self.best.runs))
            if abs(new - old) > 1e-6:
                return new < old
        return cost < self.cost

    def note(self, text: str) -> None:
        """Tells the user where the method fell short."""
        self.notes.append(text)

    def prove(self, bound: float) -> None:
        """Records that no valid plan costs less than `bound`."""
        if bound < 0 and not any(item.end_value for item in self.problem.plant.items.values()):
            bound = 0.0  # Nothing else is a credit.
        with self._lock:
            self.bound = max(self.bound, bound)
        self._stop_if_closed()

    def _stop_if_closed(self) -> None:
        if self.closed:
            self._interrupt()

    def go_on(self) -> None:
        """Gives a closed search its time back, unless it has been told to stop."""
        self.clock.stopped.clear()
        if self._told_to_stop:
            self.clock.stopped.set()

    def stop(self) -> None:
        """Ends every quota, and interrupts the solves under way."""
        self._told_to_stop = True
        self._interrupt()

    def _interrupt(self) -> None:
        self.clock.stopped.set()
        with self._lock:
            for model in self._models:
                model.terminate()

    @contextmanager
    def model(self, quota: Quota) -> Iterator[LimitedModel]:
        """A model for one `with` block, which is left early if time runs out during building."""
        with LimitedModel(quota, self.budget.seed) as model:
            with self._lock:
                self._models.add(model)
            try:
                with suppress(OutOfTime):
                    yield model
            finally:
                with self._lock:
                    self._models.remove(model)
