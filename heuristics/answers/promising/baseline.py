"""The plan that a promise is set against. Neither the question nor its budget enters it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from rollplan.heuristics.answers.fitting.deliveries import delivery_of
from rollplan.heuristics.answers.fitting.fit import Fit
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.replanning.fixed_work import FixedWork
from rollplan.heuristics.replanning.tank_progress import without
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.search import Search
from rollplan.models.jobs import Job, jobs_of
from rollplan.models.lateness import is_due_in, outlooks
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan, Run, makeable
from rollplan.models.problem import Problem
from rollplan.models.projection import rest_of

_BOOK = 3
"""Orders are protected up to so many horizons ahead."""
_FROM_NOTHING, _CONTINUING = Budget(effort=60), Budget(effort=20)
_ATTEMPTS, _MOST_FITTED = 6, 40


@dataclass(frozen=True)
class Baseline:
    """The plan in force as it stands now, carried on through the order book."""

    situation: Situation
    plan: Plan | None
    """Checked, and without the work under way. None if no plan was found."""

    @classmethod
    def of(
        cls, situation: Situation, current: Plan | None = None, unseen: Collection[str] = ()
    ) -> "Baseline":
        """`unseen` are the orders that were placed or changed after the `current` plan was made."""
        periods = situation.problem.periods
        furthest = periods[0] + _BOOK * len(periods) - 1
        last = max([periods[-1], *(x.due for x in situation.problem.lines if x.due <= furthest)])
        book = until(situation.problem, last)
        if current and (plan := _standing(situation, book, current, unseen)):
            return cls(situation, plan)
        safe = on_time(book, current) if current else set()
        plan = situation.attempt(book, _FROM_NOTHING, current, safe)
        if safe and not plan.cost:  # What has happened since has made some of them late.
            plan = situation.attempt(book, _FROM_NOTHING, current)
        return cls(situation, plan if plan.cost else None)


def until(problem: Problem, last: int, more: Iterable[OrderLine] = ()) -> Problem:
    """Up to period `last`, with `more` orders. Like any others, they use up the forecast."""
    orders = problem.state.orders | {line.key: line for line in more}
    fresh = Problem.of(
        problem.plant, replace(problem.state, orders=orders), last + 1 - problem.periods[0]
    )
    return replace(problem, state=fresh.state, periods=fresh.periods, expected=fresh.expected)


def on_time(problem: Problem, plan: Plan) -> set[LineKey]:
    return {
        key
        for key, x in outlooks(problem.plant, problem.lines, plan).items()
        if not x.late
        and x.line.due >= problem.periods[0]
        and is_due_in(problem.plant, plan, x.line)
    }


def continued(problem: Problem, plan: Plan, method: str) -> Plan | None:
    """The plan as it is, and then what a method makes of the problem's further periods."""
    if (start := plan.periods.stop) == problem.periods.stop:
        return plan
    shipped, safe = [x for x in plan.shipments if x.period < start], on_time(problem, plan)
    rest = rest_of(problem, plan.runs, shipped, start)
    more = Situation(rest, FixedWork(start), []).attempt(rest, _CONTINUING, None, safe, method)
    search = Search(problem.with_internal_orders(plan.internal_orders), Budget())
    if more.cost:
        search.offer([*plan.runs, *more.runs], [*shipped, *more.shipments])
    if not search.best:
        search.offer(list(plan.runs), list(plan.shipments))
    found = replace(plan_of(search, plan.method), internal_orders=plan.internal_orders)
    return found if found.cost else None


def _standing(
    situation: Situation, book: Problem, current: Plan, unseen: Collection[str]
) -> Plan | None:
    """None where it has run out, or too much has changed for it to be mended."""
    last = min(current.periods.stop - 1, book.periods[-1])
    new = [job for job in jobs_of(book) if job.lines[0].order in unseen]
    if last < book.periods[0] or len(new) > _MOST_FITTED:
        return None
    plan = _mended(situation, until(book, last), current)
    if not (plan := plan and continued(book, plan, "auto")):
        return None
    plan = _with_jobs(situation, book, plan, new, firmly=True) or (
        _with_jobs(situation, book, plan, new, firmly=False) or plan
    )
    # Had the plan looked so far, it would have worked ahead for these.
    beyond = [x for x in jobs_of(book) if not is_due_in(book.plant, current, x.lines[0])]
    ahead_too = _with_jobs(situation, book, plan, beyond[:_MOST_FITTED], firmly=False)
    return min(plan, ahead_too or plan, key=lambda x: x.cost.total if x.cost else 0.0)


def _mended(situation: Situation, problem: Problem, current: Plan) -> Plan | None:
    """As much of the plan as can still be done, with its lines on time if they can be."""
    for runs in runs_left(situation, problem, current):
        plan = replace(current, runs=tuple(runs), cost=None)
        for firm in on_time(problem, current), set[LineKey]():
            fit = Fit(problem, plan, (), firm, situation.fixed.free_from)
            if fit.find(_ATTEMPTS):
                return fit.best(0.0)
    return None


def runs_left(situation: Situation, problem: Problem, current: Plan) -> Iterator[list[Run]]:
    """As they are, and then cut back to what the hours and the orders still allow."""
    plant, fixed, runs = problem.plant, situation.fixed, list(current.runs)
    started = {(run.resource, run.period, run.slot, run.start) for run in situation.begun}
    free = (
        replace(run, hold="pinned" if run.hold == "pinned" and fixed.pinned else None)
        for run in (without(runs, situation.begun) if plant.tanks else runs)
        if fixed.free_from <= run.period < problem.periods.stop
        and run.hold != "under_way"
        and makeable(plant, run)
        and (plant.tanks or (run.resource, run.period, run.slot, run.start) not in started)
    )
    yield (runs := [*fixed.frozen, *free])
    yield BATCH_RULES[plant.kind].trim(problem.with_internal_orders(current.internal_orders), runs)


def _with_jobs(
    situation: Situation, book: Problem, plan: Plan, jobs: list[Job], *, firmly: bool
) -> Plan | None:
    """With those of the jobs that it has late brought to their dates, `firmly` or if that pays."""
    safe = on_time(book, plan)
    dates = {
        job: max(job.ready, job.due)
        for job in jobs
        if job.lines[0].key not in safe and max(job.ready, job.due) in book.shipping_periods
    }
    if not dates:
        return plan
    keys = {line.key for job in dates for line in job.lines}
    rest = replace(plan, shipments=tuple(x for x in plan.shipments if x.key not in keys))
    added = (delivery_of(job, due, due if firmly else None) for job, due in dates.items())
    fit = Fit(book, rest, added, safe, situation.fixed.free_from)
    return fit.best(0.1) if fit.find(_ATTEMPTS) else None
