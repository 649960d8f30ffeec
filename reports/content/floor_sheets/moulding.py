"""The moulding crew's list: each day's moulds by pattern, in the order in which they are needed."""

from collections import defaultdict
from collections.abc import Iterator

from rollplan.language import pgettext
from rollplan.models.plan import Run
from rollplan.models.plant import Plant
from rollplan.reports.content.board import Board
from rollplan.reports.content.floor_sheets.days import shift_name, time_in
from rollplan.reports.content.floor_sheets.resource_sheet import counts_moulds, limit_facts
from rollplan.reports.content.floor_sheets.sheet import Block, Column, Row, Sheet
from rollplan.reports.content.formatting import units


def moulds_of(plant: Plant, run: Run) -> float:
    """As the plant's limit on moulds counts them, or else by the cavities."""
    for limit in plant.limits:
        if counts_moulds(limit.name):
            return run.quantity * limit.takes.get(run.item, 0.0)
    return run.quantity / (plant.items[run.item].multiple or 1)


class MouldingList(Sheet[Run]):
    """For a jobbing foundry. Where machines mould, each has a sheet of its own."""

    def __init__(self, board: Board) -> None:
        runs = ((run.period, run) for slot in board.slots for run in slot.left)
        super().__init__(board, "moulding", pgettext("sheet", "Moulding"), runs)

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Needed by"), 12),
            Column(pgettext("sheet", "Item"), 32),
            Column(pgettext("sheet", "Moulds"), 8, "figure"),
            Column(pgettext("sheet", "Castings"), 9, "figure"),
            Column(pgettext("sheet", "Alloy"), 11),
            Column(pgettext("sheet", "Furnace: heats"), 19),
            Column(pgettext("sheet", "Moulded"), 9, "blank"),
        ]

    def _facts(self, work: dict[int, list[Run]]) -> Iterator[str]:
        moulds = sum(moulds_of(self.plant, run) for runs in work.values() for run in runs)
        yield pgettext("sheet", "Moulds to make: {count}").format(count=units(moulds))
        yield from limit_facts(self.board, work)

    def _blocks(self, period: int, work: list[Run]) -> Iterator[Block]:
        board, items = self.board, defaultdict(list)
        begins = self.plant.calendar.begins(period)
        for run in sorted(work, key=lambda run: (run.start or begins, run.resource, run.item)):
            items[run.item].append(run)
        rows = (
            Row(
                (
                    time_in(board, period, runs[0].start),
                    board.described(item),
                    sum(moulds_of(self.plant, run) for run in runs),
                    sum(run.quantity for run in runs),
                    ", ".join(dict.fromkeys(run.material or "" for run in runs)),
                    _heats(runs),
                )
            )
            for item, runs in items.items()
        )
        yield Block.under(shift_name(board, period), rows)


def _heats(runs: list[Run]) -> str:
    """Such as "F1: 2, 3; F2: 1"."""
    furnaces: dict[str, list[str]] = defaultdict(list)
    for run in runs:
        furnaces[run.resource].append(str(run.slot))
    return "; ".join(f"{name}: {', '.join(heats)}" for name, heats in furnaces.items())
