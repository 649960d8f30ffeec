"""The ways to back a date for one new order with a plan, and what each plan says about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from rollplan.heuristics.answers.causes import causes
from rollplan.heuristics.answers.fitting.anchored import anchored_search
from rollplan.heuristics.answers.fitting.deliveries import Delivery
from rollplan.heuristics.answers.fitting.fit import Fit
from rollplan.heuristics.answers.promising.baseline import continued, on_time, until
from rollplan.heuristics.answers.situation import Situation, ahead, with_lines_on_time
from rollplan.heuristics.replanning.under_way import with_work_under_way
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.shortages import shortages
from rollplan.models.amounts import TOLERANCE
from rollplan.models.formulations import full_model
from rollplan.models.lateness import outlooks
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

_SMALL = 250
"""Up to this many decisions, the exact model is asked."""
_QUICK, _COSTING, _THOROUGH = Budget(effort=10), Budget(effort=60), Budget(effort=500)
_FITTING = 0.15
"""Once an order fits, other ways to fit it are tried up to so much work."""
_BY_THE_WAY = 0.2
"""A search says little about an order if, without it, it saves this share of its added cost."""
_NOISE = 0.02
"""Short searches differ by about this share of a plan's cost."""
_PLAIN_CAUSES = "lead_time", "limit", "most_per_period", "tanks"
_ROUGH = "The plan had to be searched anew for this date, so the added cost is only a rough guide."


@dataclass(frozen=True)
class Option:
    """A date for the new order, with the plan that backs it and what it costs."""

    period: int
    date: date
    extra_cost: float
    """What this plan costs more than the plan without the order, and never below 0."""
    delayed: tuple[str, ...]
    """The orders, now on time, that would be late."""
    later_still: tuple[str, ...]
    """The orders, late already, that would ship later than they do now."""
    plan: Plan
    """Checked, and with the order in it."""
    remark: str = ""
    """What there is to know about the cost."""

    def to_dict(self) -> dict[str, Any]:
        when = {"period": self.period, "date": self.date.isoformat()}
        orders = {"delayed": list(self.delayed), "later_still": list(self.later_still)}
        return when | {"extra_cost": self.extra_cost} | orders


def with_order(problem: Problem, name: str, wanted: Mapping[str, float], due: int) -> Problem:
    lines = (OrderLine(name, "1", item, units, due, True) for item, units in wanted.items())
    return until(problem, problem.periods[-1], lines)


class Enquiry:
    """Tries periods for one order. Unless it is `pushy`, what is now on time has to stay so."""

    def __init__(
        self, situation: Situation, base: Plan, name: str, wanted: Mapping[str, float]
    ) -> None:
        self._situation, self._name, self._wanted = situation, name, wanted
        self.first, self.last = base.periods[0], base.periods[-1]
        self._base, self._safe = base, on_time(situation.problem, base)
        self._longer: dict[int, Plan | None] = {}
        self._fits: dict[tuple[int, bool], Fit] = {}
        self._optima: dict[int, Plan | None] = {}
        self._savings: dict[tuple[int, int | None], float] = {}
        self.impossible: set[tuple[int, bool]] = set()
        """The periods that a model has proved so, each with whether it was pushy."""

    def is_short(self, period: int, *, pushy: bool = False) -> bool:
        """Whether plain sums prove that it cannot ship by then."""
        return bool(shortages(with_lines_on_time(self._with(period), self._firm(pushy))))

    def is_small(self, period: int) -> bool:
        problem = self._with(period)
        return full_model(problem.plant).size(problem) <= _SMALL

    def fits(self, period: int, attempts: int, *, pushy: bool = False) -> bool:
        """Whether it can be fitted into the plan in force, in so many attempts in all."""
        if not (base := self._base_for(period)):
            return False
        if (period, pushy) not in self._fits:
            added, safe = [self._delivery(period)], () if pushy else self._safe
            free_from = self._situation.fixed.free_from
            self._fits[period, pushy] = Fit(self._with(period), base, added, safe, free_from)
        return self._fits[period, pushy].find(attempts)

    def fitted(self, period: int, *, pushy: bool = False) -> Option:
        """For a period that `fits`."""
        plan, base = self._fits[period, pushy].best(_FITTING), self._base_for(period)
        assert plan and base
        return self._option(period, plan, _total(base))

    def exact(self, period: int, known: Option | None, *, pushy: bool = False) -> Option | None:
        """By the exact model. The `known` option stands unless both costs are proved the least."""
        if not (base := self._base_for(period)):
            return known
        attempt = partial(
            self._situation.attempt,
            self._with(period),
            start=None,
            on_time=self._firm(pushy),
            method="mip",
        )
        found = None if known else attempt(_QUICK)
        if found and found.status == "unknown":
            found = attempt(_THOROUGH)
        if found and not self._found(period, pushy, found):
            return None
        if least := self._least_without(period):
            closed = found if found and found.status == "optimal" else attempt(_COSTING)
            if closed.status == "optimal":
                return self._option(period, closed, _total(least))
            found = found and min(found, closed, key=_total)
        if not found:
            return known
        return replace(self._option(period, found, _total(least or base)), remark=_ROUGH)

    def _least_without(self, period: int) -> Plan | None:
        """The optimum, if it is proved. No model has a forecast or a shelf life in it."""
        problem = self._without(period)
        if (last := problem.periods[-1]) not in self._optima:
            self._optima[last] = None
            if not (problem.stocked or problem.perishable):
                found = self._situation.attempt(problem, _COSTING, None, self._safe, "mip")
                self._optima[last] = found if found.status == "optimal" else None
        return self._optima[last]

    def searched(self, period: int, start: Plan | None, budget: Budget) -> Option | None:
        """For a period that it could not be fitted into."""
        if not (base := self._base_for(period)):
            return None
        found = self._search(period, False, base, start or base, budget)
        if not self._found(period, False, found):
            return None
        saving = self._saving(period, base, found, replace(budget, seed=0))
        option = self._option(period, found, _total(base) - saving)
        return replace(option, remark=_ROUGH) if saving else option

    def cheaper(self, option: Option, budget: Budget) -> Option:
        """Searches on from the option's plan, unless what that saves elsewhere hides its cost."""
        base = self._base_for(option.period)
        assert base
        found = self._search(option.period, bool(option.delayed), base, option.plan, budget)
        if not 0 <= (added := _total(found) - _total(base)) < option.extra_cost:
            return option
        saving = self._saving(option.period, base, found, budget)
        if saving > added or added + saving >= option.extra_cost:
            return option
        return self._option(option.period, found, _total(base) - saving)

    def could_be_cheaper(self, option: Option) -> bool:
        """Whether its cost is mostly for delays, or stands out from a search's noise."""
        base, cost = self._base_for(option.period), option.plan.cost
        assert base and base.cost and cost
        waiting = cost.late + cost.shortfall - base.cost.late - base.cost.shortfall
        large = option.extra_cost > _NOISE * abs(base.cost.total)
        return option.plan.status != "optimal" and (large or 0 < option.extra_cost < 2 * waiting)

    def why_not_sooner(self, option: Option) -> list[str]:
        """The rule that keeps the order from shipping a period sooner, if it is a plain one."""
        if option.period == self.first or not (plan := ahead(option.plan)):
            return []
        problem = with_order(
            self._without(option.period), self._name, self._wanted, option.period - 1
        )
        found = causes(replace(self._situation, problem=problem), plan, only=self._name)
        return [f"Why not sooner: {x.text}" for x in found if x.kind in _PLAIN_CAUSES]

    def date(self, period: int) -> date:
        return self._situation.problem.plant.calendar.due_date(period)

    def _without(self, period: int) -> Problem:
        return until(self._situation.problem, max(self.last, period))

    def _with(self, period: int) -> Problem:
        return with_order(self._without(period), self._name, self._wanted, period)

    def _firm(self, pushy: bool) -> list[LineKey]:
        return [*(() if pushy else self._safe), *((self._name, "1", x) for x in self._wanted)]

    def _delivery(self, period: int) -> Delivery:
        lines = (line for line in self._with(period).lines if line.order == self._name)
        return Delivery(tuple((line, line.open) for line in lines), period, period)

    def _base_for(self, period: int) -> Plan | None:
        """Beyond the order book it goes on with earliest due first."""
        if (last := max(self.last, period)) not in self._longer:
            self._longer[last] = continued(self._without(period), self._base, "edd")
        return self._longer[last]

    def _found(self, period: int, pushy: bool, plan: Plan) -> bool:
        if plan.status == "infeasible" and not self._situation.fixed.pinned:
            self.impossible.add((period, pushy))
        return plan.cost is not None

    def _search(self, period: int, pushy: bool, base: Plan, start: Plan, budget: Budget) -> Plan:
        added, safe = [self._delivery(period)], () if pushy else self._safe
        return anchored_search(
            self._situation, self._with(period), base, added, safe, start, budget
        )

    def _saving(self, period: int, base: Plan, found: Plan, budget: Budget) -> float:
        """What the same search saves without the order, if that is enough to matter."""
        assert base.cost
        little = _BY_THE_WAY * (_total(found) - _total(base))
        if abs(base.cost.total - base.cost.late) <= little:  # It cannot save on lateness.
            return 0.0
        if (key := (base.periods[-1], budget.effort)) not in self._savings:
            problem = self._without(period)
            other = anchored_search(self._situation, problem, base, (), self._safe, base, budget)
            self._savings[key] = max(0.0, _total(base) - _total(other))
        return self._savings[key] if self._savings[key] > little else 0.0

    def _option(self, period: int, plan: Plan, without: float) -> Option:
        problem, base = self._without(period), self._base_for(period)
        assert base
        late, never = self._safe - on_time(problem, plan), problem.shipping_periods.stop
        before, after = (outlooks(problem.plant, problem.lines, each) for each in (base, plan))
        later = (
            key
            for key, old in before.items()
            if old.late
            if after[key].short > old.short + TOLERANCE
            or (after[key].complete or never) > (old.complete or never)
        )
        extra = round(_total(plan) - without, 6)
        return Option(
            period,
            self.date(period),
            max(0.0, extra),
            tuple(sorted({order for order, _, _ in late})),
            tuple(sorted({order for order, _, _ in later})),
            with_work_under_way(self._situation.begun, plan),
            f"With the order, the plan even costs {-extra:,.2f} less." if extra <= -0.005 else "",
        )


def _total(plan: Plan) -> float:
    return plan.cost.total if plan.cost else float("inf")
