"""A plan as a workbook: a summary, a schedule to edit, the orders' dates, and sheets to print.

Programs read the tables, so their English names and headings do not change. The Portuguese ones of
the schedule and the shipments must be among those that `config/sheets/schema.py` knows.
"""

from collections.abc import Iterator
from datetime import date, datetime

from rollplan.language import N_, _, pgettext
from rollplan.language.sentences import translated
from rollplan.models.lateness import Outlook
from rollplan.models.plan import Run
from rollplan.reports.content.board import Board
from rollplan.reports.content.descriptions import plan_facts
from rollplan.reports.content.floor_sheets.catalogue import Selection, floor_sheets
from rollplan.reports.workbooks.floor_sheets import add_floor_sheets
from rollplan.reports.workbooks.writer import WorkbookWriter

_HOW = N_(
    "To try a change, edit the Schedule's first six columns, or add or delete rows. Then run "
    "rollplan check with your plant and this file. The other sheets do not follow your edits."
)
_ORDERS_NAMED = 20


def plan_workbook(board: Board, selection: Selection | None = None) -> bytes:
    """Without a `selection`, it has all of the shop floor's sheets."""
    book = WorkbookWriter()
    _summary(book, board)
    _schedule(book, board)
    _orders(book, board)
    book.table(
        pgettext("workbook", "Shipments"),
        _headings("order", "line", "item", "period", "quantity"),
        ((*each.key, each.period, each.quantity) for each in board.plan.shipments),
    )
    if board.levels:
        _stock_levels(book, board)
    add_floor_sheets(book, selection or Selection(floor_sheets(board)))
    return book.content()


def _summary(book: WorkbookWriter, board: Board) -> None:
    summary = book.sheet(pgettext("workbook", "Summary"))
    summary.set_landscape()
    summary.set_column(0, 0, 18)
    summary.set_column(1, 1, 100, book.styles["wrapped"])
    notes = (*map(translated, board.plan.notes), _(_HOW))
    facts = [(_(name), text) for name, text in plan_facts(board)]
    facts += ((pgettext("workbook", "Note"), note) for note in notes)
    for at, (name, text) in enumerate(facts):
        book.cell(summary, at, 0, name, "bold")
        book.cell(summary, at, 1, text, "wrapped")


def _schedule(book: WorkbookWriter, board: Board) -> None:
    tanks, words = bool(board.plant.tanks), _words()
    described = _has_descriptions(board)

    def local(moment: datetime | None) -> date | None:
        return moment and board.local(moment)

    def row(run: Run) -> Iterator[object]:
        yield from (run.resource, run.period, run.slot, run.material, run.item, run.quantity)
        yield from (local(run.start), local(run.end), run.hold and words[run.hold])
        yield from (run.tank, local(run.tank_start)) * tanks
        yield from [_description(board, run.item)] * described
        yield board.purpose(run, _ORDERS_NAMED)

    columns = _headings(
        *("resource", "period", "heat" if board.kind.slot == "heat" else "slot", "material"),
        *("item", "quantity", "start", "end", "hold"),
        *("tank", "tank_start") * tanks,
        *["description"] * described,
        "for",
    )
    runs = sorted(board.plan.runs, key=lambda run: (run.period, run.resource, run.slot))
    book.table(pgettext("workbook", "Schedule"), columns, ([*row(run)] for run in runs))


def _orders(book: WorkbookWriter, board: Board) -> None:
    words, described = _words(), _has_descriptions(board)

    def row(outlook: Outlook) -> tuple[object, ...]:
        line, status = outlook.line, board.status_of(outlook)
        planned = board.due_date(outlook.complete) if outlook.complete else None
        why = board.reasons.get(line.order) if status in ("late", "at risk") else None
        dates = board.due_date(line.due), planned
        return *line.key, line.customer, line.open, *dates, words[status], why and translated(why)

    refused = words["not planned"]
    unknown = (
        (x.order, x.line, x.item, None, x.quantity, None, None, refused, translated(x.reason))
        for x in board.plan.unplanned
        if (x.order, x.line, x.item) not in board.outlooks
    )
    columns = "order", "line", "item", "customer", "quantity", "due", "planned", "status", "why"
    book.table(
        pgettext("workbook", "Orders"),
        _headings(*columns, *["description"] * described),
        (
            (*cells, *[_description(board, str(cells[2]))] * described)
            for cells in (*map(row, board.outlooks.values()), *unknown)
        ),
    )


def _stock_levels(book: WorkbookWriter, board: Board) -> None:
    items = board.plant.items
    book.table(
        pgettext("workbook", "Stock levels"),
        _headings("item", "period", "stock", "minimum", "expected sales", "not served", "expired"),
        (
            (item, x.period, x.stock, items[item].min_stock, x.sold, x.unmet, x.expired)
            for item, own in board.levels.items()
            for x in own
        ),
    )


def _has_descriptions(board: Board) -> bool:
    return any(item.description for item in board.plant.items.values())


def _description(board: Board, item: str) -> str:
    return board.plant.items[item].description if item in board.plant.items else ""


def _headings(*columns: str) -> list[str]:
    words = _words()
    return [words[column] for column in columns]


def _words() -> dict[str, str]:
    """The tables' headings, and the words in their cells."""
    return {
        "heat": pgettext("workbook of heats", "slot"),
        "resource": pgettext("workbook", "resource"),
        "period": pgettext("workbook", "period"),
        "slot": pgettext("workbook", "slot"),
        "material": pgettext("workbook", "material"),
        "item": pgettext("workbook", "item"),
        "quantity": pgettext("workbook", "quantity"),
        "start": pgettext("workbook", "start"),
        "end": pgettext("workbook", "end"),
        "hold": pgettext("workbook", "hold"),
        "tank": pgettext("workbook", "tank"),
        "tank_start": pgettext("workbook", "tank_start"),
        "description": pgettext("workbook", "description"),
        "for": pgettext("workbook", "for"),
        "order": pgettext("workbook", "order"),
        "line": pgettext("workbook", "line"),
        "customer": pgettext("workbook", "customer"),
        "due": pgettext("workbook", "due"),
        "planned": pgettext("workbook", "planned"),
        "status": pgettext("workbook", "status"),
        "why": pgettext("workbook", "why"),
        "stock": pgettext("workbook", "stock"),
        "minimum": pgettext("workbook", "minimum"),
        "expected sales": pgettext("workbook", "expected sales"),
        "not served": pgettext("workbook", "not served"),
        "expired": pgettext("workbook", "expired"),
        "late": pgettext("workbook", "late"),
        "at risk": pgettext("workbook", "at risk"),
        "on time": pgettext("workbook", "on time"),
        "later": pgettext("workbook", "later"),
        "not planned": pgettext("workbook", "not planned"),
        "under_way": pgettext("workbook", "under_way"),
        "frozen": pgettext("workbook", "frozen"),
        "pinned": pgettext("workbook", "pinned"),
    }
