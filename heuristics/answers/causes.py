"""Why each late order is late, from what the plan does with the resources that it needs."""

from collections import defaultdict
from dataclasses import replace

from rollplan.heuristics.answers import bottlenecks
from rollplan.heuristics.answers.bottlenecks import Cause, Shortfall
from rollplan.heuristics.answers.bottlenecks.limits import LimitsBottleneck
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.search.unmakeable import obstacles
from rollplan.models.amounts import TOLERANCE, counted
from rollplan.models.lateness import Outlook, outlooks
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem


def causes(
    situation: Situation, plan: Plan, reserve: float = 0.0, only: str | None = None
) -> list[Cause]:
    """One for each late order, the dearest first. `reserve` is the policy's share of hours."""
    problem, late = situation.problem, defaultdict(list)
    for outlook in outlooks(problem.plant, problem.lines, plan).values():
        if outlook.late and only in (None, outlook.line.order):
            late[outlook.line.order].append(outlook)
    diagnosis = _Diagnosis(situation, plan, reserve)
    found = [
        replace(diagnosis.of(own), order=order, cost=sum(_cost(problem, x) for x in own))
        for order, own in late.items()
    ]
    return sorted(found, key=lambda cause: (-cause.cost, cause.order))


def _cost(problem: Problem, outlook: Outlook) -> float:
    """As if all the late units went with the last."""
    periods = range(problem.periods[0], outlook.complete or problem.shipping_periods.stop)
    return outlook.short * sum(problem.late_cost(outlook.line, t) for t in periods)


class _Diagnosis:
    """Finds the cause of each late order in one plan."""

    def __init__(self, situation: Situation, plan: Plan, reserve: float) -> None:
        self._problem = problem = situation.problem
        self._free_from = situation.fixed.free_from
        runs = [run for run in plan.runs if run.hold != "under_way"]
        self._bottleneck = bottlenecks.BOTTLENECKS[problem.plant.kind](problem, runs, reserve)
        self._limits = LimitsBottleneck(problem, runs)
        self._stuck = {each.order: each for each in obstacles(problem)}
        self._flows: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for run in runs:
            ready = run.period + problem.plant.items[run.item].lead_time
            self._flows[run.item].append((ready, run.quantity))
        for shipment in plan.shipments:
            self._flows[shipment.item].append((shipment.period, -shipment.quantity))
        self._waits: dict[object, int] = {}
        for line in (line for line in problem.lines if line.whole):
            ready = line.release if problem.plant.early_delivery else max(line.release, line.due)
            self._waits[line.consignment] = max(ready, self._waits.get(line.consignment, ready))

    def of(self, late: list[Outlook]) -> Cause:
        problem, first = self._problem, self._problem.periods[0]
        order, due = late[0].line.order, min(x.line.due for x in late)
        if stuck := self._stuck.get(order):
            return Cause("cannot_be_made", f"{stuck.item} cannot be made: {stuck.reason}.")
        waiting = [x for x in late if x.complete != first]
        if not waiting:
            text = f"It was overdue when the plan began, and ships at once, in period {first}."
            return Cause("overdue", text, period=first)
        by = max(first, min(x.line.due for x in waiting))
        earliest = min(waiting, key=lambda x: x.line.due).line
        if (ready := self._waits.get(earliest.consignment, by)) > by:
            text = f"It ships whole, and one of its lines may not go before period {ready}."
            return Cause("whole_order", text, period=ready)
        waiting = [x for x in waiting if x.line.due <= by]
        worst = max(
            waiting, key=lambda x: self._lacking(x, by) * problem.plant.items[x.line.item].weight
        )
        item = problem.plant.items[worst.line.item]
        if (by := by - item.lead_time) < first:
            text = (
                f"{item.name} needs {counted(item.lead_time, 'period')} to be finished, so what is "
                f"made now ships in period {first + item.lead_time} at the earliest."
            )
            return Cause(
                "lead_time", "It was overdue already. " * (due < first) + text, period=first
            )
        if worst.line.release > by:
            text = f"{worst.line.item} may not be made before period {worst.line.release}."
            return Cause("release", text, period=worst.line.release)
        first_words = "It was overdue already. " * (due < first)
        if by < self._free_from:
            first_words += f"The plan is frozen up to period {self._free_from - 1}. "
            if (worst.complete or problem.shipping_periods.stop) - item.lead_time <= (
                by := self._free_from
            ):
                return Cause("frozen", first_words.strip(), period=by - 1)
        shortfall = Shortfall(
            item,
            self._lacking(worst, by + item.lead_time) or worst.short,
            range(max(self._free_from, worst.line.release), by + 1),
            sum(_cost(problem, x) for x in (waiting if worst.line.whole else [worst])),
        )
        cause = self._limits.cause(shortfall) or self._bottleneck.cause(shortfall)
        if cause.extra and worst.complete is None and by < problem.periods[-1]:
            later = self._bottleneck.cause(
                replace(shortfall, window=range(by + 1, problem.periods.stop))
            )
            if later.kind in ("setup_cost", "too_little_alloy", "min_lot"):  # Room would not help.
                cause = later
        return replace(cause, text=first_words + cause.text)

    def _lacking(self, outlook: Outlook, by: int) -> float:
        item = outlook.line.item
        lead_time = self._problem.plant.items[item].lead_time
        held = self._problem.state.stock_of(item).finished(0, by - lead_time)
        held += sum(units for period, units in self._flows[item] if period <= by)
        return lacking if (lacking := outlook.short - held) > TOLERANCE else 0.0
