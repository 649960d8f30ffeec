"""The order book as solvers see it: things that ship as one. The checker does not use this."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from rollplan.models.orders import OrderLine
from rollplan.models.problem import Problem


@dataclass(frozen=True, slots=True, eq=False)
class Job:
    """An order that ships whole, or one line that may ship in parts."""

    lines: tuple[OrderLine, ...]
    ready: int
    """The first period in which it may ship, which can lie beyond the horizon."""
    due: int
    deadline: int | None
    """The period by which it must ship, in a plant that allows no late orders."""

    @property
    def whole(self) -> bool:
        return self.lines[0].whole


def jobs_of(problem: Problem) -> list[Job]:
    """Earliest due first, and among those the dearest to delay for the material they take."""
    groups: dict[object, list[OrderLine]] = defaultdict(list)
    for line in problem.lines:
        groups[line.consignment if line.whole else line.key].append(line)
    plant = problem.plant

    def urgency(job: Job) -> tuple[bool, int, float]:
        cost = sum(line.open * plant.late_cost(line, line.due) for line in job.lines)
        material = sum(line.open * plant.items[line.item].weight for line in job.lines)
        return job.deadline is None and not plant.allow_late, job.due, -cost / material

    return sorted((_job(problem, lines) for lines in groups.values()), key=urgency)


def _job(problem: Problem, lines: list[OrderLine]) -> Job:
    dues = [line.due for line in lines]
    ready = max(
        [problem.periods[0], *[release_of(problem, line) for line in lines if line.release]]
    )
    if not problem.plant.early_delivery:
        ready = max(ready, *dues)
    deadlines = [line.due for line in lines if problem.must_be_on_time(line)]
    return Job(tuple(lines), ready, min(dues), min(deadlines) if deadlines else None)


def release_of(problem: Problem, line: OrderLine) -> int:
    """The line's release, or 0 where it shuts out nothing that exists or can be made."""
    if line.release > problem.periods[0]:
        return line.release
    layers = problem.state.stock_of(line.item).layers
    return line.release if layers and layers[0][0] < line.release else 0


@dataclass(slots=True, eq=False)
class Need:
    """An order line, with units set aside for it."""

    job: Job
    line: OrderLine
    missing: float
    held: float
    finishing: list[tuple[int, float]] = field(default_factory=list)
    """Those of the units held that cannot ship yet, by the period at whose end they can."""


def are_alike(problem: Problem, item: str) -> bool:
    """Whether an item's lines differ only in their dates, so that they are best served in turn."""
    plant, lines = problem.plant, problem.lines_of[item]
    plain = not any(line.whole or line.release for line in lines)
    shippable = (x for x in lines if plant.early_delivery or x.due < problem.shipping_periods.stop)
    kinds = {(plant.late_cost(x, x.due), problem.must_be_on_time(x)) for x in shippable}
    return plain and len(kinds) <= 1


def peg_stock(problem: Problem, jobs: Iterable[Job]) -> list[Need]:
    """Every line of `jobs`, with the stock in hand given to those that come first."""
    stock, first = dict(problem.state.stock), problem.periods[0]
    needs = []
    for job in jobs:
        for line in job.lines:
            held = (
                min(line.open, stock[line.item].units(line.release)) if line.item in stock else 0.0
            )
            needs.append(Need(job, line, line.open - held, held))
            if held:
                before = stock[line.item]
                stock[line.item] = before.minus(held, line.release)
                if lead_time := problem.plant.items[line.item].lead_time:
                    left = dict(stock[line.item].layers)
                    needs[-1].finishing = [
                        (made + lead_time, units - left.get(made, 0.0))
                        for made, units in before.layers
                        if made and made + lead_time > first and units > left.get(made, 0.0)
                    ]
    return needs
