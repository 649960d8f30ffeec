"""What one more heat, hour or lot would save, where late orders wait for it."""

from collections import Counter
from dataclasses import replace

from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.heuristics.answers.situation import Situation, ahead, recosted
from rollplan.heuristics.search.budget import Budget
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem, Reserve
from rollplan.models.timing.heat_times import heat_hours

SECONDS = 5.0
_MOST_PLACES = 6


def with_savings(
    situation: Situation, plan: Plan, causes: list[Cause], budget: Budget
) -> list[Cause]:
    """For the places where most is at stake, the plan is searched again with and without more."""
    problem, stakes = situation.problem, Counter[tuple[str, int, str]]()
    for cause in causes:
        if cause.resource and cause.extra and cause.period and cause.period in problem.periods:
            stakes[cause.resource, cause.period, cause.extra] += round(cause.cost)
    places = [place for place, _ in stakes.most_common(_MOST_PLACES)]
    each = budget.part(1 / (len(places) + 1))
    base = situation.attempt(problem, each, plan) if places else None
    if not (base and base.cost):
        return causes
    own = recosted(problem, ahead(plan) or plan)
    before = min(base.cost.total, own.cost.total if own and own.cost else base.cost.total)
    savings = {}
    for place in places:
        if (found := situation.attempt(_with_more(problem, *place), each, base)).cost:
            proven = base.status == found.status == "optimal"
            savings[place] = max(0.0, before - found.cost.total), proven
    return [
        replace(cause, saving=saved[0], saving_proven=saved[1])
        if (saved := savings.get((cause.resource or "", cause.period or 0, cause.extra or "")))
        else cause
        for cause in causes
    ]


def _with_more(problem: Problem, resource: str, period: int, what: str) -> Problem:
    """A reserve below 0 is more than the plant has. An extra heat has power of its own."""
    plant, reserved = problem.plant, dict(problem.reserved)
    hours = heat_hours(plant, resource, period) if what == "heat" else float(what == "hour")
    some = reserved.get((resource, period), Reserve())
    reserved[resource, period] = Reserve(some.hours - hours, some.lots - (what == "lot"))
    patterns = {
        name: {**most, resource: most.get(resource, 0) + 1} for name, most in plant.patterns.items()
    }
    return replace(problem, plant=replace(plant, patterns=patterns), reserved=reserved)
