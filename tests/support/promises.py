"""Asks for promises, and judges them without any of the code that makes them."""

import math
from dataclasses import replace

from build import order

from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.promising.promise import Patience, promise
from rollplan.heuristics.answers.situation import Situation
from rollplan.models import gp
from rollplan.models.checker import check
from rollplan.models.formulations import full_model
from rollplan.models.lateness import is_due_in, outlooks
from rollplan.models.problem import Problem


def ask(plant, wanted, plan=None, effort=1, seed=0):
    return promise(Baseline.of(Situation.of(plant), plan), wanted, Patience(effort, seed=seed))


def within_the_horizon(plant):
    lines = tuple(replace(line, due=min(line.due, plant.periods)) for line in plant.orders)
    return replace(plant, orders=lines, allow_late=True)


def with_dates_kept(plant, plan, wanted, due):
    """The plant with the order and no late lines, and the lines that `plan` excuses from that."""
    found = outlooks(plant, plant.orders, plan).items()
    excused = frozenset(key for key, x in found if x.late or not is_due_in(plant, plan, x.line))
    lines = (order("new order", item, units, due, whole=True) for item, units in wanted.items())
    orders, periods = (*plant.orders, *lines), max(plant.periods, due)
    return replace(plant, orders=orders, periods=periods, allow_late=False), excused


def by_the_model(plant, excused, *, any_plan=False):
    """The least cost, or that of `any_plan`, straight from SCIP. Infinite if there is none."""
    with gp.Model() as model:
        model.Params.OutputFlag, model.Params.MIPGap = 0, 1e-9
        full_model(plant)(model, replace(Problem.of(plant), excused=excused))
        if any_plan:
            model.setObjective(gp.LinExpr())
        model.optimize()
        return model.ObjVal if model.SolCount else math.inf


def keeps_its_word(plant, plan, wanted, option):
    """Whether the checker passes the option's plan with every line on time that it should have."""
    firm, excused = with_dates_kept(plant, plan, wanted, option.period)
    excused |= {line.key for line in plant.orders if line.order in option.delayed}
    problem = replace(Problem.of(firm), periods=option.plan.periods, excused=excused)
    problem = problem.with_internal_orders(option.plan.internal_orders)
    verdict = check(problem, option.plan.runs, option.plan.shipments)
    return verdict.valid and math.isclose(verdict.cost.total, option.plan.cost.total, abs_tol=1e-6)
