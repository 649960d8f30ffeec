"""A plan on the terminal: what to run first, how the horizon goes, what is late, what it costs."""

from collections.abc import Iterator
from itertools import islice

from rich.console import RenderableType

from rollplan.models.kinds import KINDS
from rollplan.models.lateness import Outlook
from rollplan.models.plan import Plan, by_slot
from rollplan.models.plant import Plant
from rollplan.reports.content.board import Board, opening_board
from rollplan.reports.content.descriptions import plan_facts
from rollplan.reports.content.formatting import units
from rollplan.reports.content.purposes import describe_purposes
from rollplan.reports.terminal.plant import unplanned_view
from rollplan.reports.terminal.widgets import facts, table

_MOST_SLOTS, _MOST_PERIODS, _MOST_LATE, _MOST_ITEMS = 40, 30, 10, 3


def plan_view(plant: Plant, plan: Plan) -> Iterator[RenderableType]:
    board = opening_board(plant, plan)
    if plan.runs:
        yield _first_work(board)
    yield _periods(board)
    if late := _late_lines(board):
        more = f"and {len(late) - _MOST_LATE:,} more; " if len(late) > _MOST_LATE else ""
        columns = "Order", "Item", "Late units>", "Due>", "Complete in>"
        title, hint = "Late order lines, dearest first", "rollplan why gives the causes"
        yield table(title, columns, late[:_MOST_LATE], more + hint)
    yield from unplanned_view(plan.unplanned)
    yield facts(plan_facts(board))


def _first_work(board: Board) -> RenderableType:
    plant, plan = board.plant, board.plan
    kind, period = KINDS[plant.kind], min(run.period for run in plan.runs)
    slots = by_slot(run for run in plan.runs if run.period == period)
    rows, for_stock = [], bool(board.state.forecast or plant.with_min_stock)
    for (resource, _, slot), runs in list(slots.items())[:_MOST_SLOTS]:
        runs = sorted(runs, key=lambda run: -run.quantity * plant.items[run.item].weight)
        made = ", ".join(
            f"{units(run.quantity)} x {board.described(run.item)}" for run in runs[:_MOST_ITEMS]
        )
        made += f", {len(runs) - _MOST_ITEMS} more" if len(runs) > _MOST_ITEMS else ""
        weight = sum(run.quantity * plant.items[run.item].weight for run in runs)
        material = f"{runs[0].material} {units(weight)}" if runs[0].material else ""
        if runs[0].tank:
            material += f" in {runs[0].tank} from {runs[0].tank_start:%a %H:%M}"
        if not runs[0].quantity:
            material, made = "", f"change over to {runs[0].item}"
        own = [part for run in runs for part in board.purposes.get(run, ())]
        row = resource, slot, f"{runs[0].start:%a %H:%M}", material, made
        rows.append((*row, describe_purposes(own, 3)) if for_stock else row)
    columns = (
        kind.resource.title(),
        f"{kind.slot.title()}>",
        "Start",
        f"{kind.material.title()}, amount",
        "Makes",
        *["For"] * for_stock,
    )
    more = f"and {len(slots) - _MOST_SLOTS:,} more; " if len(slots) > _MOST_SLOTS else ""
    title = f"First work: period {period}, {plant.calendar.begins(period):%A %Y-%m-%d}"
    return table(
        title, columns, rows, f"{more}--out FILE.xlsx has every period, and sheets to print"
    )


def _periods(board: Board) -> RenderableType:
    begins = board.plant.calendar.begins
    rows = [
        (
            row.period,
            f"{begins(row.period):%a %Y-%m-%d %H:%M}",
            *map(units, (*row[1:], *(use.used for use in board.limits(row.period)))),
        )
        for row in islice(board.projection(), _MOST_PERIODS)
    ]
    figures = f"{board.kind.slot.title()}s>", "Made>", "Shipped>", "Stock>", "Backlog>"
    more = f"and {len(board.periods) - len(rows):,} more" if board.periods[len(rows) :] else ""
    if later := sum(x.quantity for x in board.plan.shipments if x.period >= board.periods.stop):
        more += "; " * bool(more) + f"{units(later)} more ship after these periods, once finished"
    limits = (f"{limit.name.capitalize()}>" for limit in board.plant.limits)
    return table("By period, in units", ("Period>", "Begins", *figures, *limits), rows, more)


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
            x.complete or "later",
        )
        for x in late
    ]
