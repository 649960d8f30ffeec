"""The earliest date for a new order that delays no order now on time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Faults, Record
from rollplan.config.values import Value
from rollplan.heuristics.answers.causes import causes
from rollplan.heuristics.answers.situation import Situation, ahead, recosted
from rollplan.heuristics.methods.solve import solve
from rollplan.heuristics.replanning.under_way import (
    with_work_under_way,
)
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.heuristics.search.unmakeable import obstacles
from rollplan.models.amounts import TOLERANCE
from rollplan.models.jobs import jobs_of
from rollplan.models.lateness import is_due_in, outlooks
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.projection import rest_of

SECONDS = 3.0
_BOOK = 3
"""Orders are protected up to so many horizons ahead."""
_PLAIN_CAUSES = "lead_time", "limit", "most_per_period", "tanks"
_FURTHEST = 200
"""Periods beyond those in which a date is still looked for."""
_BASE, _TRIAL, _DRAFT = 0.33, 0.14, 0.03
"""Shares of the budget."""


@dataclass(frozen=True)
class Option:
    """A date for the new order, with the plan that backs it and what it costs."""

    period: int
    date: date
    extra_cost: float
    """Against the plan without the order. Both come from short searches, so it is an estimate."""
    delayed: tuple[str, ...]
    """The orders, now on time, that would be late."""
    later_still: tuple[str, ...]
    """The orders, late already, that would ship later than they do now."""
    plan: Plan
    """Checked, and with the order in it."""

    def to_dict(self) -> dict[str, Any]:
        when = {"period": self.period, "date": self.date.isoformat()}
        orders = {"delayed": list(self.delayed), "later_still": list(self.later_still)}
        return when | {"extra_cost": self.extra_cost} | orders


@dataclass(frozen=True)
class Promise:
    """The earliest date for a new order, and the earlier ones that would delay others."""

    order: str
    """Its name in the plans."""
    earliest: Option | None
    proven: bool = False
    """Any earlier date is proved to delay an order now on time."""
    earlier: tuple[Option, ...] = ()
    reasons: tuple[str, ...] = ()
    """Why there is no date, or no earlier one, and what is assumed."""

    def to_dict(self) -> dict[str, Any]:
        found = self.earliest
        return (found.to_dict() if found else {"period": None, "date": None}) | {
            "order": self.order,
            "proven": self.proven,
            "earlier": [option.to_dict() for option in self.earlier],
            "reasons": list(self.reasons),
            "plan": found.plan.to_dict() if found else None,
        }


def wanted_items(plant: Plant, asked: list[tuple[object, object]]) -> dict[str, float]:
    """Pairs of item and quantity, as a user gave them."""
    faults, wanted = Faults(), dict[str, float]()
    amount: Value[float] = quantity_of(plant)
    for at, (name, units) in enumerate(asked, 1):
        record = Record({"item": name, "quantity": units}, f"line {at}", faults, "field")
        item = record.need("item", item_of(plant))
        if not (quantity := record.need("quantity", amount)):
            record.reject("quantity", "more than 0")
        wanted[item] = wanted.get(item, 0.0) + quantity
    if not asked:
        faults.append("found no item, expected at least one with its quantity")
    faults.raise_any()
    return wanted


def promise(
    situation: Situation, wanted: Mapping[str, float], budget: Budget, current: Plan | None = None
) -> Promise:
    """The order ships whole. What is on time in the `current` plan stays so."""
    return _Enquiry(situation, wanted, budget, current).answer()


class _Enquiry:
    """The search for one new order's dates."""

    def __init__(
        self, situation: Situation, wanted: Mapping[str, float], budget: Budget, now: Plan | None
    ) -> None:
        self._situation, self._wanted, self._budget = situation, wanted, budget
        problem, self._current, self._left = situation.problem, now, 1 - _BASE
        taken = {line.order for line in problem.lines}
        names = ("new order" + f" {n}" * (n > 1) for n in range(1, len(taken) + 2))
        self._name, self._first = next(n for n in names if n not in taken), problem.periods[0]
        furthest = self._first + _BOOK * len(problem.periods) - 1
        self._last = max(
            [problem.periods[-1], *(x.due for x in problem.lines if x.due <= furthest)]
        )

    def answer(self) -> Promise:
        if stuck := [x for x in obstacles(self._with_order(self._first)) if x.order == self._name]:
            return Promise(self._name, None, reasons=tuple(f"{x.item}: {x.reason}." for x in stuck))
        if (base := self._base()) is None:
            return Promise(self._name, None, reasons=("No plan was found even without the order.",))
        self._plan, self._safe = base, self._on_time(base)
        best = self._afterwards()
        low, high, proven = self._first, best.period if best else self._last + 1, True
        drafts_do = True  # While `edd` settles the dates, the time is saved for their costs.
        while low < high:
            period = (low + high - 1) // 2
            if drafts_do:
                found = self._try(period, self._safe, self._plan, _DRAFT, "edd")
                drafts_do = found.status != "unknown"
            if not drafts_do:
                found = self._try(period, self._safe, self._plan, _TRIAL)
            if option := self._option(period, found):
                best, high = option, period
            else:
                low, proven = period + 1, found.status == "infeasible"
        if best is None:
            reason = f"No plan was found that makes it by period {self._last + _FURTHEST}."
            return Promise(self._name, None, reasons=(reason,))
        return self._with_earlier(best, proven and not self._situation.fixed.pinned)

    def _with_earlier(self, best: Option, proven: bool) -> Promise:
        """The period before, the first, and one between."""
        down = (name for name, until in self._situation.problem.state.down.items() if not until)
        reasons = [f"This takes {name} to be repaired by the next period." for name in down]
        earlier: list[Option] = []
        latest = best.period - 1
        periods = (
            {latest, (self._first + latest) // 2, self._first} if latest >= self._first else ()
        )
        part = max(_TRIAL, self._left / (len(periods) + 2))
        for period in sorted(periods, reverse=True):
            if earlier and self._left <= 0:
                break
            found = self._try(period, [], self._start(best), part)
            if (option := self._option(period, found)) is None:
                when = self._date(period).isoformat()
                how = "exists" if found.status == "infeasible" else "was found"
                reasons.append(f"No plan {how} that ships it by {when}, whatever else waits.")
                break
            earlier.append(option)
            if not option.delayed:
                best, earlier, proven = option, [], period == self._first
        if (
            best.period <= self._last
            and best.extra_cost
            and (self._left > _TRIAL or best.plan.method == "edd")
        ):
            found = self._try(best.period, self._safe, self._start(best), max(self._left, _TRIAL))
            again = self._option(best.period, found)
            best = again if again and again.extra_cost < best.extra_cost else best
        reasons += self._in_the_way(best)
        return Promise(self._name, best, proven, tuple(earlier), tuple(reasons))

    def _in_the_way(self, best: Option) -> list[str]:
        """The rule that keeps the order from shipping a period sooner, if it is a plain one."""
        if best.period == self._first or not (plan := ahead(best.plan)):
            return []
        problem = self._with_order(best.period - 1, self._until(plan.periods[-1]))
        found = causes(replace(self._situation, problem=problem), plan, only=self._name)
        return [f"Why not sooner: {x.text}" for x in found if x.kind in _PLAIN_CAUSES]

    def _start(self, best: Option) -> Plan:
        """A draft by `edd` shows that a date can be met, but is a poor plan to search from."""
        searched = best.period <= self._last and best.plan.method != "edd"
        return best.plan if searched else self._plan

    def _until(self, last: int) -> Problem:
        return replace(self._situation.problem, periods=range(self._first, last + 1))

    def _with_order(self, due: int, problem: Problem | None = None) -> Problem:
        problem = problem or self._until(max(self._last, due))
        lines = (OrderLine(self._name, "1", i, n, due, True) for i, n in self._wanted.items())
        orders = problem.state.orders | {line.key: line for line in lines}
        return replace(problem, state=replace(problem.state, orders=orders))

    def _on_time(self, plan: Plan) -> list[LineKey]:
        problem = self._situation.problem
        found = outlooks(problem.plant, problem.lines, plan).items()
        return [
            key
            for key, x in found
            if not x.late
            and x.line.due >= plan.periods.start
            and is_due_in(problem.plant, plan, x.line)
        ]

    def _base(self) -> Plan | None:
        """A plan over the whole order book, or orders beyond the horizon would suffer unseen."""
        problem, budget, current = (
            self._until(self._last),
            self._budget.part(_BASE),
            self._current,
        )
        safe = self._on_time(current) if current else []
        own = ahead(current) if current and current.periods.stop > self._last else None
        if own and (own := recosted(problem, own)):
            return own
        plan = self._situation.attempt(problem, budget, current, safe)
        if safe and not plan.cost:  # What has happened since has made some of them late.
            plan = self._situation.attempt(problem, budget, current)
        return plan if plan.cost else None

    def _continued(self, problem: Problem) -> Plan | None:
        """The base plan, and then earliest due first."""
        base = self._plan
        if problem.periods[-1] == self._last:
            return base
        shipped = tuple(each for each in base.shipments if each.period <= self._last)
        rest = rest_of(problem, base.runs, shipped, self._last + 1)
        more = solve(rest, "edd", Budget(effort=1))
        runs, shipments = base.runs + more.runs, shipped + more.shipments
        return recosted(problem, replace(base, runs=runs, shipments=shipments))

    def _afterwards(self) -> Option | None:
        """A date beyond the base plan, which delays nothing in it."""
        lead_time = self._situation.problem.plant.longest_lead_time
        for more in 4, 30, _FURTHEST:
            problem = self._with_order(self._last + 1, self._until(self._last + more + lead_time))
            if not (plan := self._continued(problem)):
                continue
            if done := [each.period for each in plan.shipments if each.order == self._name]:
                if (due := max(done)) not in problem.periods:
                    continue
                runs = tuple(run for run in plan.runs if run.period <= due)
                shipments = tuple(each for each in plan.shipments if each.period <= due)
                after = rest_of(problem, runs, shipments, due + 1)
                finished = (
                    dispatch(after, jobs_of(after), ()) if lead_time and after.periods else ()
                )
                shipments += tuple(x for x in finished if x.period <= due + lead_time)
                return self._option(due, replace(plan, runs=runs, shipments=shipments))
        return None

    def _try(
        self, period: int, safe: list[LineKey], start: Plan, part: float, method: str = "auto"
    ) -> Plan:
        firm = [*safe, *((self._name, "1", item) for item in self._wanted)]
        budget = self._budget.part(part)
        found = self._situation.attempt(self._with_order(period), budget, start, firm, method)
        self._left -= part * (found.status != "infeasible")  # Most such proofs are instant.
        return found

    def _option(self, period: int, found: Plan) -> Option | None:
        problem = self._with_order(period)
        plan = recosted(problem, found) if found.cost else None
        without = plan and self._continued(self._until(problem.periods[-1]))
        if not (plan and plan.cost and without and without.cost):
            return None
        late = set(self._safe) - set(self._on_time(plan))
        lines, never = self._situation.problem.lines, problem.shipping_periods.stop
        before, after = (outlooks(problem.plant, lines, each) for each in (without, plan))
        later = (
            key
            for key, old in before.items()
            if old.late
            if after[key].short > old.short + TOLERANCE
            or (after[key].complete or never) > (old.complete or never)
        )
        return Option(
            period,
            self._date(period),
            max(0.0, plan.cost.total - without.cost.total),
            tuple(sorted({order for order, _, _ in late})),
            tuple(sorted({order for order, _, _ in later})),
            with_work_under_way(self._situation.begun, plan),
        )

    def _date(self, period: int) -> date:
        return self._situation.problem.plant.calendar.due_date(period)
