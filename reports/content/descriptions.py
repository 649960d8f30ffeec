"""Sentences about a plan or an answer, for the terminal, the page and the workbook alike."""

from collections.abc import Iterator, Sequence

from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.language import N_, _, pgettext
from rollplan.models.amounts import TOLERANCE
from rollplan.models.lateness import is_due_in
from rollplan.models.plan import Cost, Plan
from rollplan.models.plant import Plant
from rollplan.models.working_time.steps import DAY
from rollplan.reports.content.board import Board
from rollplan.reports.content.formatting import (
    counted,
    dated,
    day,
    money,
    number,
    percent,
    some_names,
    units,
)

_SAVINGS = {
    "heat": N_("One more heat on {resource} in period {period} would save {saving}"),
    "hour": N_("One more hour on {resource} in period {period} would save {saving}"),
    "lot": N_("One more lot on {resource} in period {period} would save {saving}"),
}


def describe_horizon(plant: Plant, periods: range) -> str:
    first, last = plant.calendar.begins(periods[0]), plant.calendar.ends(periods[-1])
    return _("{periods}, {first} to {last}").format(
        periods=counted(len(periods), "period"),
        first=day(first, year=True),
        last=f"{day(last, year=True)} {last:%Z}",
    )


def describe_hours(plant: Plant, period: int, resource: str) -> str:
    """Such as "07:00-11:30, 12:30-17:00"."""
    calendar, form = plant.calendar, "%a %H:%M" if plant.calendar.length > DAY else "%H:%M"
    return ", ".join(
        f"{dated(calendar.moment(period, start), form)}-"
        f"{calendar.moment(period, end, ending=True):%H:%M}"
        for start, end in calendar.stretches(period, resource)
    )


def plan_facts(board: Board) -> list[tuple[str, str]]:
    """Their names are in English, to be translated where they are shown."""
    plan, lines = board.plan, board.outlooks.values()
    due, late = sum(is_due_in(board.plant, plan, x.line) for x in lines), sum(x.late for x in lines)
    lateness = _("{late} of the {lines} due")
    status = {
        "optimal": pgettext("plan", "optimal"),
        "feasible": pgettext("plan", "feasible"),
        "infeasible": pgettext("plan", "infeasible"),
        "unknown": pgettext("plan", "unknown"),
    }[plan.status]
    return [
        (N_("Plant"), board.plant.name),
        (N_("Horizon"), describe_horizon(board.plant, plan.periods)),
        (N_("Late"), lateness.format(late=number(late), lines=counted(due, "order line"))),
        *stock_facts(board),
        (N_("Plan"), _("{status}, by {method}").format(status=status, method=plan.method)),
        (N_("Cost"), describe_cost(plan.cost) if plan.cost else "-"),
        *_proof_facts(plan),
    ]


def _proof_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    bound = _("none proven") if plan.bound is None else money(plan.bound)
    if not plan.solved:
        with_gap = _("{bound}, a gap of {gap}").format(bound=bound, gap=percent(plan.gap))
        yield N_("Lower bound"), bound if plan.gap is None else with_gap
        return
    as_solved = _("{gap}, for the problem as solved").format(gap=percent(plan.solved.gap))
    yield N_("Gap"), _("none proven") if plan.solved.gap is None else as_solved
    if spent := describe_allowances(plan):
        yield N_("Of the cost"), spent
    if plan.bound is not None:
        text = _("{bound}, for a plan without allowances or fixed work")
        yield N_("Lower bound"), text.format(bound=bound)


def describe_allowances(plan: Plan) -> str:
    """Such as "about 120.00 for allowances". Empty if there is nothing to say."""
    if not round(spent := plan.allowances_cost or 0.0, 2):
        return ""
    if any(run.hold in ("frozen", "pinned") for run in plan.runs):
        return _("about {cost} for allowances and fixed work").format(cost=money(spent))
    return _("about {cost} for allowances").format(cost=money(spent))


def stock_facts(board: Board) -> Iterator[tuple[str, str]]:
    levels = {item: own for item, own in board.levels.items() if own}
    sold = sum(level.sold for own in levels.values() for level in own)
    unmet = {item: own[-1].unmet for item, own in levels.items() if own[-1].unmet > TOLERANCE}
    if expected := sold + sum(unmet.values()):
        served = _("{sold} of the {expected} units expected beyond the orders are served")
        parts = [served.format(sold=units(sold), expected=units(expected))]
        if waiting := sum(any(x.unmet > TOLERANCE for x in own) for own in levels.values()):
            parts.append(_("{items} out of stock at times").format(items=counted(waiting, "item")))
        yield N_("Forecast"), "; ".join(parts)
    if kept := [item for item in board.plant.with_min_stock if item in levels]:
        below = [item for item in kept if any(x.below_minimum > TOLERANCE for x in levels[item])]
        ending = [item for item in kept if levels[item][-1].below_minimum > TOLERANCE]
        text = _("{below} of {items} below it at times")
        if ending:
            text = _("{below} of {items} below it at times, and at the end {names}")
        elif below:
            text = _("{below} of {items} below it at times, and at the end none")
        items, names = counted(len(kept), "item"), some_names(ending)
        yield N_("Minimum stock"), text.format(below=number(len(below)), items=items, names=names)
    lost = {item: sum(level.expired for level in own) for item, own in levels.items()}
    if expiring := [f"{units(n)} {item}" for item, n in lost.items() if n > TOLERANCE]:
        yield N_("Expires"), some_names(expiring)


def cost_names() -> dict[str, str]:
    return {
        "holding": pgettext("cost", "holding"),
        "late": pgettext("cost", "late"),
        "setup": pgettext("cost", "setup"),
        "production": pgettext("cost", "production"),
        "shortfall": pgettext("cost", "shortfall"),
    }


def describe_cost(cost: Cost) -> str:
    names, amounts = cost_names(), list(cost.to_dict().items())[1:]
    parts = ", ".join(f"{names[name]} {money(amount)}" for name, amount in amounts)
    return f"{money(cost.total)} ({parts})"


def whom(orders: Sequence[str]) -> str:
    if not orders:
        return _("no order")
    return f"{counted(len(orders), 'order')}: {some_names(orders, 8)}"


def describe_savings(causes: Sequence[Cause]) -> list[str]:
    """Each once, the largest first."""
    told = {}
    for cause in causes:
        if cause.extra and cause.saving is not None:
            text = _(_SAVINGS[cause.extra]).format(
                resource=cause.resource, period=cause.period, saving=money(cause.saving)
            )
            told[f"{text}." if cause.saving_proven else f"{text} {_('(an estimate)')}."] = (
                cause.saving
            )
    return sorted(told, key=lambda text: -told[text])
