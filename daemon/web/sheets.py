"""The sheets for the shop floor: to choose and print on the page, or to download as a workbook."""

from datetime import date
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import HTMLResponse

from rollplan.daemon.web.plans import NO_PLAN, XLSX
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon
from rollplan.language import pgettext
from rollplan.reports.content.board import Board
from rollplan.reports.content.floor_sheets.catalogue import Selection, floor_sheets
from rollplan.reports.content.floor_sheets.days import day_name, day_of
from rollplan.reports.content.floor_sheets.sheet import SPARE_ROWS, Day, Sheet, figure
from rollplan.reports.content.formatting import day
from rollplan.reports.workbooks.plan import plan_workbook

page_routes = APIRouter(include_in_schema=False)

_MOST_LINES = 3000
"""No further day is shown after so many, which are about 100 pages."""


class _Choice(NamedTuple):
    """What there is to print, and what the planner has picked of it."""

    board: Board
    sheets: list[Sheet[Any]]
    days: list[date]
    selection: Selection


def _choice(
    daemon: Daemon, first: date | None = None, last: date | None = None, only: str | None = None
) -> _Choice | None:
    """`only` has the sheets' keys, between dots. By default: all, for the next day with work."""
    current = daemon.journal.current()
    board, version = current.board, current.version
    if board is None or version is None or not board.periods:
        return None
    sheets = floor_sheets(board)
    chosen = [sheet for sheet in sheets if only is None or sheet.key in only.split(".")]
    busy = {each for sheet in sheets for each in sheet.days}
    days = sorted(busy | {day_of(board.plant.calendar, period) for period in board.periods})
    first = first or min((each for sheet in chosen for each in sheet.days), default=days[0])
    first = min((each for each in days if each >= first), default=days[-1])
    last = max((each for each in days if first <= each <= (last or first)), default=first)
    edition = pgettext("sheet", "Plan {number}, of {time}").format(
        number=version.id, time=day(board.local(version.at))
    )
    return _Choice(board, sheets, days, Selection(chosen, first, last, edition))


Choice = Annotated[_Choice | None, Depends(_choice)]


@page_routes.get("/page/sheets")
def sheets_to_print(choice: Choice) -> HTMLResponse:
    if choice is None:
        return html("sheets", selection=None)
    calendar, selection = choice.board.plant.calendar, choice.selection
    found: dict[Sheet[Any], list[Day]] = {sheet: [] for sheet in selection.sheets}
    lines, last_shown = 0, selection.first
    for each in (each for each in choice.days if selection.first <= each <= selection.last):
        if lines > _MOST_LINES:
            break
        last_shown = each
        for sheet in (sheet for sheet in found if each in sheet.days):
            found[sheet].append(sheet.on(each))
            lines += found[sheet][-1].lines
    return html(
        "sheets",
        selection=selection,
        sheets=choice.sheets,
        days={each: day_name(calendar, each) for each in choice.days},
        found={sheet: own for sheet, own in found.items() if own},
        idle=[sheet.title for sheet, own in found.items() if not own],
        last_shown=last_shown,
        figure=figure,
        spare_rows=SPARE_ROWS,
    )


@page_routes.get("/page/sheets.xlsx")
def sheets_as_a_workbook(choice: Choice) -> Response:
    """The whole plan's tables, and the chosen sheets."""
    if choice is None:
        raise HTTPException(404, NO_PLAN)
    return Response(plan_workbook(choice.board, choice.selection), media_type=XLSX)
