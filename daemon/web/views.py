"""The page's views of the latest plan: today, the week, the orders, the stock and the history."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from rollplan.daemon.intake.edits.earlier_calendars import EarlierCalendars
from rollplan.daemon.intake.reports.day_sheet import is_last_period_missing
from rollplan.daemon.service import Service
from rollplan.daemon.storage.plan_versions import PlanVersion
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon, Offset
from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.lateness import Outlook
from rollplan.models.orders import LineKey, OrderLine
from rollplan.reports.content.board import Board
from rollplan.reports.content.days import weeks
from rollplan.reports.content.descriptions import stock_facts
from rollplan.reports.content.item_stock import item_stocks
from rollplan.reports.content.order_story import order_story
from rollplan.reports.content.search import finder
from rollplan.reports.content.todays_work import todays_work
from rollplan.reports.content.week import Week
from rollplan.reports.html.plan_charts import history_chart, item_chart, projection_chart

routes = APIRouter(prefix="/page")

_ROWS, _PAST_PERIODS, _PAST_PLANS = 50, 30, 8


class Listing(NamedTuple):
    """The rows that are shown of a long list."""

    rows: Sequence[Any]
    offset: int
    total: int
    step: int = _ROWS

    @classmethod
    def of(cls, rows: Sequence[Any], offset: int) -> "Listing":
        offset = min(offset, max(0, len(rows) - 1) // _ROWS * _ROWS)
        return cls(rows[offset : offset + _ROWS], offset, len(rows))


def _latest(daemon: Service) -> tuple[Board, PlanVersion] | None:
    current = daemon.journal.current()
    board, version = current.board, current.version
    return (board, version) if board and version and board.periods else None


def _basis_of_chances(daemon: Service, board: Board) -> str:
    if not board.chances or not (found := daemon.chances.of(daemon.journal.current())):
        return _("The orders' chances are not known yet, so risks go by the plan's margins.")
    runs = _("A chance is the share of {runs} simulated runs of this plan with the order on time.")
    return f"{runs.format(runs=found.runs)} {daemon.fitted.basis()}"


@routes.get("/now")
def today(daemon: Daemon) -> HTMLResponse:
    if not (latest := _latest(daemon)):
        return html("no_plan")
    (board, version), now = latest, daemon.now()
    work, basis = todays_work(board, now), _basis_of_chances(daemon, board)
    current = daemon.journal.current()
    with daemon.journal.store.reading() as records:
        missing = is_last_period_missing(records, current, now)
    return html(
        "now", board=board, now=now, work=work, plan_id=version.id, basis=basis, missing=missing
    )


@routes.get("/week")
def week_at_a_glance(
    daemon: Daemon,
    week: Offset = 0,
    by: Literal["", "item", "material"] = "",
    search: str = "",
    offset: Offset = 0,
) -> HTMLResponse:
    """Unless told otherwise, a foundry's by alloy and a bottler's by item."""
    if not (latest := _latest(daemon)):
        return html("no_plan")
    (board, version), finds = latest, finder(search)
    plant, spans = board.plant, weeks(board.plant.calendar, board.periods)
    week = min(week, len(spans) - 1)
    shown = Week(board, spans[week], daemon.now() and version.at)
    by_item = by == "item" or not plant.materials or (not by and bool(search or plant.lines))
    if by_item:
        described = ((x, plant.items[x.name]) for x in shown.items)
        rows = [x for x, item in described if finds(x.name, item.description, *item.materials)]
    else:
        rows = [x for x in shown.materials if finds(x.name)]
    return html(
        "week",
        board=board,
        week=shown,
        number=week,
        weeks=len(spans),
        by_item=by_item,
        listing=Listing.of(rows, offset),
    )


@routes.get("/orders")
def orders(daemon: Daemon, search: str = "", show: str = "", offset: Offset = 0) -> HTMLResponse:
    if not (latest := _latest(daemon)):
        return html("no_plan")
    board, finds = latest[0], finder(search)
    found = [
        x
        for x in board.outlooks.values()
        if (not show or show == board.status_of(x))
        and finds(x.line.order, x.line.customer, board.described(x.line.item))
    ]
    name = search.strip()
    return html(
        "orders",
        board=board,
        listing=Listing.of(sorted(found, key=_by_due_date), offset),
        unlisted=name if name and not found and _past_of(daemon, name) else None,
        basis=_basis_of_chances(daemon, board),
    )


def _by_due_date(outlook: Outlook) -> tuple[int, str]:
    return outlook.line.due, outlook.line.order


@routes.get("/order")
def story_of_an_order(daemon: Daemon, order: str = "") -> HTMLResponse:
    if not (latest := _latest(daemon)):
        return html("no_plan")
    board = latest[0]
    story, past = order_story(board, order), _past_of(daemon, order)
    basis = _basis_of_chances(daemon, board)
    return html("order", board=board, order=order, story=story, past=past, basis=basis)


def _past_of(daemon: Service, order: str) -> list[tuple[datetime, ev.Event, date | None]]:
    """Its latest events that stand, the newest first, with when each came and its due date.

    A change that leaves the quantity and the date, as after an added Saturday, is left out.
    """
    with daemon.journal.store.reading() as records:
        numbers = [each.event for each in records.ledger.all("order", order)[: -_ROWS - 1 : -1]]
        entries, events = records.entries(numbers), records.ledger.events(numbers)
        earlier = EarlierCalendars(records)
    past, terms = [], dict[LineKey, tuple[float, date]]()
    for number in reversed(numbers):
        event, due = events[number], None
        if isinstance(line := getattr(event, "line", None), OrderLine):
            due = (earlier.of(number) or daemon.journal.plant.calendar).due_date(line.due)
            if isinstance(event, ev.OrderChanged) and terms.get(line.key) == (line.quantity, due):
                continue
            terms[line.key] = line.quantity, due
        past.append((entries[number].entry.at, event, due))
    return past[::-1]


@routes.get("/stock")
def stock(daemon: Daemon, search: str = "", show: str = "", offset: Offset = 0) -> HTMLResponse:
    """An item that is not in stock, wanted or made is listed only where it is searched for."""
    if not (latest := _latest(daemon)):
        return html("no_plan")
    board, finds = latest[0], finder(search)
    found = [
        x
        for name, x in item_stocks(board).items()
        if finds(name, x.item.description, *x.item.materials)
        and (show in x.troubles if show else search or not x.is_idle)
    ]
    found.sort(key=lambda x: min(x.troubles.values(), default=board.periods.stop))
    return html(
        "stock",
        board=board,
        listing=Listing.of(found, offset),
        facts=list(stock_facts(board)),
        projection=None if search or show else projection_chart(board),
    )


@routes.get("/item")
def stock_of_an_item(daemon: Daemon, item: str = "") -> HTMLResponse:
    if not (latest := _latest(daemon)):
        return html("no_plan")
    board = latest[0]
    found = item_stocks(board).get(item)
    lines = sorted((x for x in board.outlooks.values() if x.line.item == item), key=_by_due_date)
    return html(
        "item",
        board=board,
        item=item,
        stock=found,
        course=found and item_chart(board, found),
        forecast=[x for x in board.state.forecast if x.item == item and x.quantity is not None],
        listing=Listing.of(lines, 0),
    )


@routes.get("/history")
def history(daemon: Daemon) -> HTMLResponse:
    if not (latest := _latest(daemon)):
        return html("no_plan")
    board, version = latest
    with daemon.journal.store.reading() as records:
        past, plans = records.periods(_PAST_PERIODS), records.versions.listed(_PAST_PLANS, 0)
    return html(
        "history",
        board=board,
        actual=history_chart(board, past) if past else None,
        changes=version.changes,
        plans=[(board.local(datetime.fromisoformat(each["made_at"])), each) for each in plans],
    )
