"""The shipping list: what leaves on each day, by customer and order."""

from collections.abc import Iterator
from itertools import groupby

from rollplan.language import pgettext
from rollplan.models.plan import Shipment
from rollplan.reports.content.board import Board
from rollplan.reports.content.floor_sheets.days import day_of
from rollplan.reports.content.floor_sheets.sheet import Block, Column, Row, Sheet, joined
from rollplan.reports.content.formatting import day
from rollplan.reports.content.purposes import open_shipments


class ShippingList(Sheet[Shipment]):
    """It goes on past the plan's last period, for as long as lead times do."""

    def __init__(self, board: Board) -> None:
        shipments = ((each.period, each) for each in open_shipments(board.state, board.plan))
        super().__init__(board, "shipping", pgettext("sheet", "Shipping list"), shipments)

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Order"), 18),
            Column(pgettext("sheet", "Line"), 6),
            Column(pgettext("sheet", "Item"), 36),
            Column(pgettext("sheet", "Quantity"), 10, "figure"),
            Column(pgettext("sheet", "Due"), 21),
            Column(pgettext("sheet", "Shipped"), 9, "blank"),
        ]

    def _blocks(self, period: int, work: list[Shipment]) -> Iterator[Block]:
        board, book, when = self.board, self.board.state.orders, ""
        if (leaves := board.due_date(period)) != day_of(self.plant.calendar, period):
            when = pgettext("sheet", "To ship by {day}").format(day=day(leaves))
        due = {t: self._due(t, period) for t in {book[each.key].due for each in work}}
        work = sorted(work, key=lambda x: (book[x.key].customer, x.order, len(x.line), x.line))
        for customer, own in groupby(work, lambda each: book[each.key].customer):
            rows = (
                Row((x.order, x.line, board.described(x.item), x.quantity, due[book[x.key].due]))
                for x in own
            )
            yield Block.under(joined(customer, when), rows)

    def _due(self, due: int, period: int) -> str:
        when = day(self.board.due_date(due))
        return pgettext("sheet", "{day}, late").format(day=when) if due < period else when
