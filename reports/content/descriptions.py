"""Sentences about a plan or an answer, for the terminal, the page and the workbook alike."""

from collections.abc import Iterator, Sequence

from rollplan.config.records import name_some
from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.models.amounts import TOLERANCE, counted
from rollplan.models.lateness import is_due_in
from rollplan.models.plan import Cost, Plan
from rollplan.models.plant import Plant
from rollplan.models.working_time.steps import DAY
from rollplan.reports.content.board import Board
from rollplan.reports.content.formatting import money, percent, units


def describe_horizon(plant: Plant, periods: range) -> str:
    first, last = plant.calendar.begins(periods[0]), plant.calendar.ends(periods[-1])
    span = f"{first:%a %Y-%m-%d %H:%M} to {last:%a %Y-%m-%d %H:%M %Z}"
    return f"{counted(len(periods), 'period')}, {span}"


def describe_hours(plant: Plant, period: int, resource: str) -> str:
    """Such as "07:00-11:30, 12:30-17:00"."""
    calendar, form = plant.calendar, "%a %H:%M" if plant.calendar.length > DAY else "%H:%M"
    return ", ".join(
        f"{calendar.moment(period, start):{form}}-{calendar.moment(period, end, ending=True):%H:%M}"
        for start, end in calendar.stretches(period, resource)
    )


def plan_facts(board: Board) -> list[tuple[str, str]]:
    plan, lines = board.plan, board.outlooks.values()
    due, late = sum(is_due_in(board.plant, plan, x.line) for x in lines), sum(x.late for x in lines)
    return [
        ("Plant", board.plant.name),
        ("Horizon", describe_horizon(board.plant, plan.periods)),
        ("Late", f"{late:,} of the {counted(due, 'order line')} due"),
        *stock_facts(board),
        ("Plan", f"{plan.status}, by {plan.method}"),
        ("Cost", describe_cost(plan.cost) if plan.cost else "-"),
        *_proof_facts(plan),
    ]


def _proof_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    bound = "none proven" if plan.bound is None else money(plan.bound)
    if not plan.solved:
        yield "Lower bound", bound + ("" if plan.gap is None else f", a gap of {percent(plan.gap)}")
        return
    gap = plan.solved.gap
    yield "Gap", "none proven" if gap is None else f"{percent(gap)}, for the problem as solved"
    if spent := describe_allowances(plan):
        yield "Of the cost", spent
    if plan.bound is not None:
        yield "Lower bound", f"{bound}, for a plan without allowances or fixed work"


def describe_allowances(plan: Plan) -> str:
    """Such as "about 120.00 for allowances". Empty if there is nothing to say."""
    if not round(spent := plan.allowances_cost or 0.0, 2):
        return ""
    fixed = any(run.hold in ("frozen", "pinned") for run in plan.runs)
    return f"about {money(spent)} for allowances" + " and fixed work" * fixed


def stock_facts(board: Board) -> Iterator[tuple[str, str]]:
    levels = {item: own for item, own in board.levels.items() if own}
    sold = sum(level.sold for own in levels.values() for level in own)
    unmet = {item: own[-1].unmet for item, own in levels.items() if own[-1].unmet > TOLERANCE}
    if expected := sold + sum(unmet.values()):
        waiting = sum(any(x.unmet > TOLERANCE for x in own) for own in levels.values())
        text = f"{units(sold)} of the {units(expected)} units expected beyond the orders are served"
        yield (
            "Forecast",
            text + f"; {counted(waiting, 'item')} out of stock at times" * bool(waiting),
        )
    if kept := [item for item in board.plant.with_min_stock if item in levels]:
        below = [item for item in kept if any(x.below_minimum > TOLERANCE for x in levels[item])]
        ending = [item for item in kept if levels[item][-1].below_minimum > TOLERANCE]
        text = f"{len(below):,} of {counted(len(kept), 'item')} below it at times"
        yield (
            "Minimum stock",
            text + f", and at the end {name_some(ending) or 'none'}" * bool(below),
        )
    lost = {item: sum(level.expired for level in own) for item, own in levels.items()}
    if expiring := [f"{units(n)} {item}" for item, n in lost.items() if n > TOLERANCE]:
        yield "Expires", name_some(expiring)


def describe_cost(cost: Cost) -> str:
    parts = ", ".join(
        f"{name} {money(amount)}" for name, amount in list(cost.to_dict().items())[1:]
    )
    return f"{money(cost.total)} ({parts})"


def whom(orders: Sequence[str]) -> str:
    return f"{counted(len(orders), 'order')}: {name_some(orders, 8)}" if orders else "no order"


def describe_savings(causes: Sequence[Cause]) -> list[str]:
    """Each once, the largest first."""
    told = {
        f"One more {x.extra} on {x.resource} in period {x.period} would save {money(x.saving)}"
        + ("." if x.saving_proven else " (an estimate)."): x.saving
        for x in causes
        if x.saving is not None
    }
    return sorted(told, key=lambda text: -told[text])
