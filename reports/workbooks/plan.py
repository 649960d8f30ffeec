"""A plan as a workbook: a summary, a schedule to edit, the orders' dates, and sheets to print."""

from datetime import date, datetime

from rollplan.models.lateness import Outlook
from rollplan.reports.content.board import Board
from rollplan.reports.content.descriptions import plan_facts
from rollplan.reports.workbooks.floor_sheets import add_floor_sheets
from rollplan.reports.workbooks.writer import WorkbookWriter

_SCHEDULE = "resource", "period", "slot", "material", "item", "quantity", "start", "end", "hold"
_HOW = (
    "To try a change, edit the Schedule's first six columns, or add or delete rows. Then run "
    "rollplan check with your plant and this file. The other sheets do not follow your edits."
)


def plan_workbook(board: Board) -> bytes:
    book, plan = WorkbookWriter(), board.plan
    summary = book.sheet("Summary")
    summary.set_column(0, 0, 14)
    summary.set_column(1, 1, 100, book.styles["wrapped"])
    notes = (("Note", note) for note in (*plan.notes, _HOW))
    for at, (name, text) in enumerate((*plan_facts(board), *notes)):
        book.row(summary, at, [name], "bold")
        book.row(summary, at, [None, text], "wrapped")

    def local(moment: date | None) -> date | None:
        return board.local(moment) if isinstance(moment, datetime) else moment

    more = {"tank": bool(board.plant.tanks), "tank_start": bool(board.plant.tanks)}
    more["description"] = described = any(item.description for item in board.plant.items.values())

    def description(item: str) -> tuple[str, ...]:
        return (
            board.plant.items[item].description if item in board.plant.items else "",
        ) * described

    book.table(
        "Schedule",
        (*_SCHEDULE, *(name for name, used in more.items() if used), "for"),
        (
            (r.resource, r.period, r.slot, r.material, r.item, r.quantity)
            + (local(r.start), local(r.end), r.hold)
            + (r.tank, local(r.tank_start)) * more["tank"]
            + description(r.item)
            + (board.purpose(r, 20),)
            for r in sorted(plan.runs, key=lambda run: (run.period, run.resource, run.slot))
        ),
    )
    planned = (_order_row(board, outlook) for outlook in board.outlooks.values())
    unknown = (
        (x.order, x.line, x.item, None, x.quantity, None, None, "not planned", x.reason)
        for x in plan.unplanned
        if (x.order, x.line, x.item) not in board.outlooks
    )
    columns = "order", "line", "item", "customer", "quantity", "due", "planned", "status", "why"
    rows = ((*row, *description(str(row[2]))) for row in (*planned, *unknown))
    book.table("Orders", (*columns, *["description"] * described), rows)
    book.table(
        "Shipments",
        ("order", "line", "item", "period", "quantity"),
        ((*each.key, each.period, each.quantity) for each in plan.shipments),
    )
    if board.levels:
        book.table(
            "Stock levels",
            ("item", "period", "stock", "minimum", "expected sales", "not served", "expired"),
            (
                (
                    item,
                    x.period,
                    x.stock,
                    board.plant.items[item].min_stock,
                    x.sold,
                    x.unmet,
                    x.expired,
                )
                for item, own in board.levels.items()
                for x in own
            ),
        )
    add_floor_sheets(book, board)
    return book.content()


def _order_row(board: Board, outlook: Outlook) -> tuple[object, ...]:
    line, status = outlook.line, board.status_of(outlook)
    dates = board.due_date(line.due), board.due_date(outlook.complete) if outlook.complete else None
    why = board.reasons.get(line.order) if status in ("late", "at risk") else None
    return *line.key, line.customer, line.open, *dates, status, why
