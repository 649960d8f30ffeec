"""The papers' own balances of stock and backlog.

Each says exactly what the rules say, but only for the kind of order book that its paper has. Any
other book gets `Deliveries`, so that the printed models keep to every rule of a plant.
"""

from collections import defaultdict
from collections.abc import Mapping

from rollplan.models import gp
from rollplan.models.formulations.deliveries import Balance, Deliveries, Made
from rollplan.models.gp import GRB
from rollplan.models.jobs import Job, jobs_of, release_of
from rollplan.models.plan import Shipment
from rollplan.models.problem import Problem


def printed_balance(
    model: gp.Model, problem: Problem, made: Made, *, relaxed: bool = False
) -> Balance:
    """`relaxed` lets orders and units split, for an LP."""
    if not any(release_of(problem, line) for line in problem.lines):
        if ItemBalance.fits(problem):
            return ItemBalance(model, problem, made)
        if not relaxed and all(line.whole for line in problem.lines):
            return OrderBalance(model, problem, made)
    return Deliveries(model, problem, made, relaxed=relaxed)


def _stock(model: gp.Model, problem: Problem) -> Mapping[tuple[str, int], gp.Var | float]:
    """I+, by item and period, from the period before the first."""
    stock: dict[tuple[str, int], gp.Var | float] = {}
    for item in problem.plant.items:
        stock[item, problem.periods[0] - 1] = problem.state.stock_of(item).units()
        for period in problem.periods:
            cost = problem.stock_cost(item, period)
            stock[item, period] = model.addVar(obj=cost, name=f"stock[{item},{period}]")
    for period in problem.periods if problem.plant.storage is not None else ():
        total = gp.quicksum(stock[item, period] for item in problem.plant.items)
        model.addConstr(total <= (problem.plant.storage or 0), f"storage[{period}]")
    return stock


class ItemBalance:
    """(2) of Araujo and Arenales (2003), and of Ferreira, Morabito and Rangel (2008)."""

    def __init__(self, model: gp.Model, problem: Problem, made: Made) -> None:
        self.choices: Mapping[int, list[gp.Var]] = {}
        plant, stock = problem.plant, _stock(model, problem)
        for item in plant.items:
            lines = problem.lines_of.get(item, [])
            demand: dict[int, float] = defaultdict(float)
            for line in lines:
                demand[max(line.due, problem.periods[0])] += line.open
            cost = plant.late_cost(lines[0], lines[0].due) if lines else 0.0
            most = GRB.INFINITY if plant.allow_late else 0.0
            behind: gp.Var | float = 0.0
            for period in problem.periods:
                late = model.addVar(0, most, cost, name=f"backlog[{item},{period}]")
                supply = late + stock[item, period - 1] + made.get((item, period), 0.0)
                model.addConstr(
                    supply - stock[item, period] - behind == demand[period],
                    f"balance[{item},{period}]",
                )
                behind = late

    @staticmethod
    def fits(problem: Problem) -> bool:
        """Whether an item's lines are all alike, and ship in parts, each as soon as it is due."""
        plant = problem.plant
        return not (
            plant.late_growth
            or plant.early_delivery
            or any(item.end_value for item in plant.items.values())
            or any(line.whole for line in problem.lines)
            or (not plant.allow_late and problem.state.backlog())
            or any(
                len({plant.late_cost(line, line.due) for line in lines}) > 1
                for lines in problem.lines_of.values()
            )
        )

    def read(self) -> None:
        """It decides nothing about shipments."""


class OrderBalance:
    """(3.2) and (3.3) of Alves (2019). A finished order waits for free only by early delivery."""

    def __init__(self, model: gp.Model, problem: Problem, made: Made) -> None:
        self._model, self._problem, stock = model, problem, _stock(model, problem)
        self.choices: dict[int, list[gp.Var]] = defaultdict(list)
        self._completed = {job: self._order(job) for job in jobs_of(problem)}
        drawn: dict[tuple[str, int], gp.LinExpr] = defaultdict(gp.LinExpr)
        for job, completed in self._completed.items():
            for line in job.lines:
                for period, choice in completed.items():
                    drawn[line.item, period].addTerms(line.open, choice)
        for item in problem.plant.items:
            for period in problem.periods:
                supply = made.get((item, period), 0.0) + stock[item, period - 1]
                model.addConstr(
                    drawn[item, period] + stock[item, period] == supply, f"balance[{item},{period}]"
                )

    def _order(self, job: Job) -> dict[int, gp.Var]:
        model, problem, name = self._model, self._problem, job.lines[0].order
        completed, early = {}, problem.plant.early_delivery
        before: gp.LinExpr | float = 0.0
        for period in problem.periods:
            where = f"[{name},{period}]"
            cost = sum(line.open * problem.plant.late_cost(line, period) for line in job.lines)
            may_be_late = job.deadline is None or period < job.deadline
            done = model.addVar(0, period >= job.ready, 0, GRB.BINARY, f"XP{where}")
            late = model.addVar(0, may_be_late, cost, GRB.BINARY, f"IP_late{where}")
            waits = model.addVar(0, early and period < job.due, 0, GRB.BINARY, f"IP_stock{where}")
            due = period == max(job.due, problem.periods[0])
            model.addConstr(done + before - waits + late == float(due), f"order{where}")
            completed[period], before = done, waits - late
            self.choices[period] += done, late, waits
        return completed

    def read(self) -> list[Shipment]:
        return [
            Shipment(*line.key, period, line.open)
            for job, completed in self._completed.items()
            for period, choice in completed.items()
            if choice.X > 0.5
            for line in job.lines
        ]
