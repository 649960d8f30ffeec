"""A bottler's sheets: each line's lots and changeovers, and the syrup room's batches."""

from collections.abc import Iterator
from functools import cached_property

from rollplan.language import pgettext
from rollplan.models.plan import Run
from rollplan.models.plant import SOME_SYRUP
from rollplan.models.problem import Problem
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.floor_sheets.days import shift_name, time_in
from rollplan.reports.content.floor_sheets.resource_sheet import (
    ResourceSheet,
    result_columns,
    weight_of,
)
from rollplan.reports.content.floor_sheets.sheet import Block, Column, Line, Row, Sheet, Text
from rollplan.reports.content.formatting import units


class LineSheet(ResourceSheet):
    """A filling line: its lots, each after its changeover."""

    word = "line"

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Lot"), 5),
            Column(pgettext("sheet", "Time"), 13),
            Column(pgettext("sheet", "Item"), 22),
            Column(pgettext("sheet", "Quantity"), 10, "figure"),
            Column(pgettext("sheet", "Syrup"), 14),
            Column(pgettext("sheet", "For"), 19, "names"),
            *result_columns(),
        ]

    def _blocks(self, period: int, work: list[Slot]) -> Iterator[Block]:
        shift = shift_name(self.board, period)
        for slot in work:
            lines: list[Line] = []
            lot = slot.left[0]
            if slot.after or not lot.quantity:
                lines.append(Text(self._changeover(slot.after, lot)))
            if lot.quantity:
                what = self._item(lot), lot.quantity, self._syrup(lot), self._purpose(lot)
                lines.append(Row((str(lot.slot), self._times(lot), *what)))
            yield Block.under(shift if slot is work[0] else "", lines)

    def _changeover(self, before: str | None, lot: Run) -> str:
        if before is None:
            return pgettext("sheet", "Set up for {item}").format(
                item=self.board.described(lot.item)
            )
        return pgettext("sheet", "Change over from {before} to {item}: {minutes} min").format(
            before=before,
            item=lot.item,
            minutes=units(self.plant.changeover(self.name, before, lot.item).minutes),
        )

    def _item(self, lot: Run) -> str:
        """With its pallets."""
        item, multiple = self.board.described(lot.item), self.plant.items[lot.item].multiple
        return f"{item}\n{units(lot.quantity / multiple)} x {units(multiple)}" if multiple else item

    def _syrup(self, lot: Run) -> str:
        if not lot.material:
            return ""
        amount = units(weight_of(self.board, [lot]))
        if lot.tank:
            amount = pgettext("sheet", "{amount} in {tank}").format(amount=amount, tank=lot.tank)
        return f"{lot.material}\n{amount}"


class SyrupList(Sheet[Run]):
    """A batch for each lot, on the day on which it is begun."""

    def __init__(self, board: Board) -> None:
        period_at = board.plant.calendar.period_at
        lots = (
            (period_at(lot.tank_start) if lot.tank_start else lot.period, lot)
            for slot in board.slots
            for lot in slot.left
            if lot.material and lot.quantity == slot.first.quantity > 0  # Else it is being filled.
        )
        super().__init__(board, "syrup", pgettext("sheet", "Syrup room"), lots)

    @property
    def columns(self) -> list[Column]:
        tanks = [Column(pgettext("sheet", "Begin"), 12), Column(pgettext("sheet", "Tank"), 8)]
        return [
            *(tanks if self.plant.tanks else ()),
            Column(pgettext("sheet", "Syrup"), 19 if self.plant.tanks else 25),
            Column(pgettext("sheet", "Amount"), 10, "figure"),
            Column(pgettext("sheet", "Ready by"), 12),
            Column(pgettext("sheet", "For"), 29 if self.plant.tanks else 43),
            Column(pgettext("sheet", "Prepared"), 10, "blank"),
        ]

    def _blocks(self, period: int, work: list[Run]) -> Iterator[Block]:
        board, begins = self.board, self.plant.calendar.begins(period)
        for lot in sorted(work, key=lambda lot: lot.tank_start or lot.start or begins):
            tank = time_in(board, period, lot.tank_start), lot.tank or ""
            use = pgettext("sheet", "{line}, lot {number}: {item}").format(
                line=lot.resource, number=lot.slot, item=board.described(lot.item)
            )
            batch = self._syrup(lot), weight_of(board, [lot]), time_in(board, period, lot.start)
            yield Block([Row((*(tank if self.plant.tanks else ()), *batch, use))])

    def _syrup(self, lot: Run) -> str:
        before = self._held_before.get((lot.resource, lot.period, lot.slot))
        if lot.hold == "under_way":
            return pgettext("sheet", "{syrup}, under way").format(syrup=lot.material)
        if before in (None, lot.material):
            return lot.material or ""
        if before == SOME_SYRUP:
            return pgettext("sheet", "{syrup}; clean first").format(syrup=lot.material)
        return pgettext("sheet", "{syrup}; clean after {before}").format(
            syrup=lot.material, before=before
        )

    @cached_property
    def _held_before(self) -> dict[tuple[str, int, int], str | None]:
        """By a lot's place: the syrup that was last in its tank."""
        if not self.plant.tanks:
            return {}
        problem, found = Problem.of(self.plant, self.board.state), {}
        held = {tank.name: problem.tank(tank).syrup for tank in self.plant.tanks}
        lots = (slot.first for slot in self.board.slots)
        batches = ((lot.tank_start, lot.tank, lot) for lot in lots if lot.tank and lot.tank_start)
        for _begun, tank, lot in sorted(batches, key=lambda batch: batch[0]):
            found[lot.resource, lot.period, lot.slot], held[tank] = held.get(tank), lot.material
        return found
