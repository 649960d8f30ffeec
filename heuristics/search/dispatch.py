"""Ships what has been made as soon as it may go, the dearest to delay first."""

from collections import defaultdict
from collections.abc import Iterable

from rollplan.models.amounts import TOLERANCE
from rollplan.models.jobs import Job
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Run, Shipment
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import expired
from rollplan.models.stock import NO_STOCK

_NOISE = 1e-6


def dispatch(problem: Problem, jobs: list[Job], runs: Iterable[Run]) -> list[Shipment]:
    """These are the cheapest shipments unless unlike orders compete for an item."""
    made, arriving = defaultdict(list), defaultdict(list)
    for run in runs:
        made[run.period].append(run)
    for job in jobs:
        arriving[job.ready].append(job)
    dispatcher = _Dispatcher(problem)
    waiting: list[Job] = []
    for period in problem.shipping_periods:
        for item in problem.perishable:
            held = dispatcher.stock[item]
            gone = expired(problem.plant, problem.state, item, held, period - 1)
            dispatcher.stock[item] = held.without(gone)
        for run in made[period]:
            dispatcher.stock[run.item] = dispatcher.stock[run.item].plus(run.quantity, period)
        waiting += arriving[period]
        stocked = (job for job in waiting if dispatcher.stock[job.lines[0].item].layers)
        done = {
            job for job in dispatcher.by_urgency(stocked, period) if dispatcher.ship(job, period)
        }
        waiting = [job for job in waiting if job not in done]
    return dispatcher.shipments


class _Dispatcher:
    """Ships from stock period by period, and tracks what each line still lacks."""

    def __init__(self, problem: Problem) -> None:
        self._plant = problem.plant
        self.stock = defaultdict(lambda: NO_STOCK, problem.state.stock)
        self.shipments: list[Shipment] = []
        self._open = {key: line.open for key, line in problem.state.orders.items()}

    def by_urgency(self, jobs: Iterable[Job], period: int) -> list[Job]:
        def urgency(job: Job) -> tuple[float, float, int]:
            cost = sum(line.open * self._plant.late_cost(line, period) for line in job.lines)
            units = sum(line.open for line in job.lines)
            return float("inf") if job.deadline is None else job.deadline, -cost / units, job.due

        return sorted(jobs, key=urgency)

    def ship(self, job: Job, period: int) -> bool:
        """Ships what it can of a job, and says whether that was the last of it."""
        if job.whole and not self._complete(job, period):
            return False
        for line in job.lines:
            units, held = self._open[line.key], self._ready(line, period)
            if held < units - _NOISE and not job.whole:
                units = held
            if units > TOLERANCE:
                self._take(line, period, units)
        return self._open[job.lines[0].key] <= TOLERANCE

    def _complete(self, job: Job, period: int) -> bool:
        wanted: dict[str, float] = defaultdict(float)
        for line in sorted(job.lines, key=lambda line: -line.release):
            wanted[line.item] += line.open
            if self._ready(line, period) < wanted[line.item] - _NOISE:
                return False
        return True

    def _ready(self, line: OrderLine, period: int) -> float:
        stock, lead_time = self.stock[line.item], self._plant.items[line.item].lead_time
        return (
            stock.finished(line.release, period - lead_time)
            if lead_time
            else stock.units(line.release)
        )

    def _take(self, line: OrderLine, period: int, units: float) -> None:
        self.stock[line.item] = self.stock[line.item].minus(units, line.release)
        self._open[line.key] -= units
        self.shipments.append(Shipment(*line.key, period, units))
