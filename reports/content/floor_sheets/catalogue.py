"""The sheets that a plant has, and a planner's choice among them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from rollplan.heuristics.answers.charge import charges
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.floor_sheets.bottling import LineSheet, SyrupList
from rollplan.reports.content.floor_sheets.foundry import HeatsSheet, MachineSheet, MeltingSheet
from rollplan.reports.content.floor_sheets.moulding import MouldingList
from rollplan.reports.content.floor_sheets.sheet import Sheet
from rollplan.reports.content.floor_sheets.shipping import ShippingList


@dataclass(frozen=True)
class Selection:
    """Some sheets, from one day to another."""

    sheets: list[Sheet[Any]]
    first: date = date.min
    last: date = date.max
    edition: str = ""
    """Tells this plan's paper from an earlier one's."""

    def days_of(self, sheet: Sheet[Any]) -> list[date]:
        return [day for day in sheet.days if self.first <= day <= self.last]


def floor_sheets(board: Board) -> list[Sheet[Any]]:
    """Also those with no work in this plan."""
    return [*_production(board), ShippingList(board)]


def _production(board: Board) -> Iterator[Sheet[Any]]:
    plant, left = board.plant, [slot for slot in board.slots if slot.left]
    mixes = cache(lambda: charges(plant, board.plan))
    slots: dict[str, list[Slot]] = defaultdict(list)
    for slot in left:
        slots[slot.first.resource].append(slot)
    if plant.lines:
        yield from (LineSheet(board, name, slots[name]) for name in plant.lines)
        if plant.materials:
            yield SyrupList(board)
    elif plant.machines:
        yield from (MeltingSheet(board, name, left, mixes) for name in plant.furnaces)
        yield from (MachineSheet(board, name, slots[name]) for name in plant.machines)
    else:
        yield from (HeatsSheet(board, name, slots[name], mixes) for name in plant.furnaces)
        yield MouldingList(board)
