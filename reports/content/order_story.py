"""An order's story: where each line is made, when it is ready, and when it ships."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from rollplan.models.amounts import TOLERANCE
from rollplan.models.lateness import Outlook
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Run
from rollplan.reports.content.board import Board, LineStatus
from rollplan.reports.content.purposes import open_shipments, sources

_WORST_FIRST: tuple[LineStatus, ...] = "late", "at risk", "later", "on time"


class LineStory(NamedTuple):
    """How the plan serves one open line."""

    outlook: Outlook
    from_stock: float
    runs: list[tuple[Run, float]]
    """Each with the units that are for this line, the earliest first."""
    lacking: float
    """The units that are neither in stock nor in the plan."""
    ready: date | Literal["now"] | None
    """When all of it is made and finished."""
    shipments: dict[int, float]
    """Units by period."""
    obstacle: str | None
    """Why it cannot be made."""


@dataclass(frozen=True)
class OrderStory:
    """The open lines of one order."""

    lines: list[LineStory]
    status: LineStatus
    """That of its worst line."""

    @property
    def due(self) -> int:
        return min(line.outlook.line.due for line in self.lines)

    @property
    def complete(self) -> int | None:
        ends = [line.outlook.complete for line in self.lines]
        return None if None in ends else max(end or 0 for end in ends)


def order_story(board: Board, order: str) -> OrderStory | None:
    """None where it has no open line."""
    own = [x for x in board.outlooks.values() if x.line.order == order]
    if not own:
        return None
    first, items = board.periods[0], board.plant.items
    found = sources(board.problem, board.plan, {x.line.item for x in own} & items.keys())
    shipments: dict[LineKey, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for each in (x for x in open_shipments(board.state, board.plan) if x.order == order):
        shipments[each.key][max(first, each.period)] += each.quantity
    obstacles = {(x.order, x.line, x.item): x.reason for x in board.plan.unplanned}
    stories = []
    for outlook in sorted(own, key=lambda x: x.line.due):
        line, taken = outlook.line, dict(found.get(outlook.line.key, ()))
        runs = [(run, units) for run, units in taken.items() if run]
        lacking, ready = line.open - sum(taken.values()), None
        if lacking <= TOLERANCE:
            lacking, ready = 0.0, _ready(board, line, runs[-1][0] if runs else None)
        sent, obstacle = shipments[line.key], obstacles.get(line.key)
        stories.append(
            LineStory(outlook, taken.get(None, 0.0), runs, lacking, ready, sent, obstacle)
        )
    return OrderStory(stories, min(map(board.status_of, own), key=_WORST_FIRST.index))


def _ready(board: Board, line: OrderLine, last: Run | None) -> date | Literal["now"]:
    """Units in stock may still be cooling, or in quarantine."""
    first, lead_time = board.periods[0], board.plant.items[line.item].lead_time
    if last and last.end and last.period >= first and not lead_time:
        return board.local(last.end)
    if last:
        return board.due_date(max(first, last.period) + lead_time)
    stock = board.state.stock_of(line.item)
    enough = (
        period
        for period in range(first - 1, first + lead_time)
        if stock.finished(line.release, period - lead_time) >= line.open - TOLERANCE
    )
    ready = next(enough, first + lead_time)
    return board.due_date(ready) if lead_time and ready >= first else "now"
