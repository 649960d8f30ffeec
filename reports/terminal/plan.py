"""A plan on the terminal: what to run first, how the horizon goes, what is late, what it costs."""

from collections.abc import Iterator
from itertools import islice

from rich.console import RenderableType

from rollplan.language import N_, _, pgettext
from rollplan.language.sentences import translated
from rollplan.models.kinds import KINDS
from rollplan.models.lateness import Outlook
from rollplan.models.plan import Plan, by_slot
from rollplan.models.plant import Plant
from rollplan.reports.content.board import Board, opening_board
from rollplan.reports.content.descriptions import plan_facts
from rollplan.reports.content.formatting import (
    dated,
    day,
    units,
    weekday_time,
)
from rollplan.reports.content.purposes import describe_purposes
from rollplan.reports.terminal.plant import unplanned_view
from rollplan.reports.terminal.widgets import caption, facts, right, table

_MOST_SLOTS, _MOST_PERIODS, _MOST_LATE, _MOST_ITEMS = 40, 30, 10, 3
_SLOTS = {"heat": N_("Heats"), "run": N_("Runs"), "lot": N_("Lots")}


def plan_view(plant: Plant, plan: Plan) -> Iterator[RenderableType]:
    board = opening_board(plant, plan)
    if plan.runs:
        yield _first_work(board)
    yield _periods(board)
    if late := _late_lines(board):
        columns = _("Order"), _("Item"), *right(_("Late units"), _("Due"), _("Complete in"))
        more = caption(len(late) - _MOST_LATE, _("rollplan why gives the causes"))
        yield table(_("Late order lines, dearest first"), columns, late[:_MOST_LATE], more)
    yield from unplanned_view(plan.unplanned)
    yield facts((_(name), text) for name, text in plan_facts(board))


def _first_work(board: Board) -> RenderableType:
    plant, plan = board.plant, board.plan
    kind, period = KINDS[plant.kind], min(run.period for run in plan.runs)
    slots = by_slot(run for run in plan.runs if run.period == period)
    rows, for_stock = [], bool(board.state.forecast or plant.with_min_stock)
    for (resource, _period, slot), runs in list(slots.items())[:_MOST_SLOTS]:
        runs = sorted(runs, key=lambda run: -run.quantity * plant.items[run.item].weight)
        made = ", ".join(
            f"{units(run.quantity)} x {board.described(run.item)}" for run in runs[:_MOST_ITEMS]
        )
        if len(runs) > _MOST_ITEMS:
            made = _("{items}, {count} more").format(items=made, count=len(runs) - _MOST_ITEMS)
        weight = sum(run.quantity * plant.items[run.item].weight for run in runs)
        material = f"{runs[0].material} {units(weight)}" if runs[0].material else ""
        if runs[0].tank and runs[0].tank_start:
            material = _("{batch} in {tank} from {time}").format(
                batch=material, tank=runs[0].tank, time=weekday_time(runs[0].tank_start)
            )
        if not runs[0].quantity:
            material, made = "", _("change over to {item}").format(item=runs[0].item)
        own = [part for run in runs for part in board.purposes.get(run, ())]
        row = resource, slot, weekday_time(runs[0].start) if runs[0].start else "", material, made
        rows.append((*row, describe_purposes(own, 3)) if for_stock else row)
    columns = (
        _(kind.resource).title(),
        *right(_(kind.slot).title()),
        _("Start"),
        _("{material}, amount").format(material=_(kind.material).title()),
        _("Makes"),
        *[_("For")] * for_stock,
    )
    begins = dated(plant.calendar.begins(period), "%A %Y-%m-%d")
    title = _("First work: period {period}, {date}").format(period=period, date=begins)
    hint = _("--out FILE.xlsx has every period, and sheets to print")
    return table(title, columns, rows, caption(len(slots) - _MOST_SLOTS, hint))


def _periods(board: Board) -> RenderableType:
    begins = board.plant.calendar.begins
    rows = [
        (
            row.period,
            day(begins(row.period), year=True),
            *map(units, (*row[1:], *(use.used for use in board.limits(row.period)))),
        )
        for row in islice(board.projection(), _MOST_PERIODS)
    ]
    figures = _(_SLOTS[board.kind.slot]), _("Made"), _("Shipped"), _("Stock"), _("Backlog")
    limits = (translated(limit.name, "limit").capitalize() for limit in board.plant.limits)
    later = sum(x.quantity for x in board.plan.shipments if x.period >= board.periods.stop)
    after = _("{units} more ship after these periods, once finished").format(units=units(later))
    more = caption(len(board.periods) - len(rows), after * bool(later))
    columns = *right(_("Period")), _("Begins"), *right(*figures, *limits)
    return table(_("By period, in units"), columns, rows, more)


def _late_lines(board: Board) -> list[tuple[object, ...]]:
    def weight(x: Outlook) -> float:
        periods = (x.complete or board.periods.stop) - x.line.due
        return x.short * board.plant.late_cost(x.line, x.line.due) * periods

    late = sorted((x for x in board.outlooks.values() if x.late), key=lambda x: -weight(x))
    return [
        (
            x.line.order,
            board.described(x.line.item),
            units(x.short),
            x.line.due,
            x.complete or pgettext("complete in", "later"),
        )
        for x in late
    ]
