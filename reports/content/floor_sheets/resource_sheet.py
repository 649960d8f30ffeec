"""What the sheets of furnaces, moulding machines and lines have in common."""

import re
from collections.abc import Iterable, Iterator
from typing import ClassVar

from rollplan.config.kinds.items import MOULDS
from rollplan.config.names import fold
from rollplan.language import _, pgettext
from rollplan.models.plan import Run
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.descriptions import describe_hours
from rollplan.reports.content.floor_sheets.days import shift_name, times_in
from rollplan.reports.content.floor_sheets.sheet import Column, Sheet, joined
from rollplan.reports.content.formatting import units

_ORDERS_NAMED = 6


class ResourceSheet(Sheet[Slot]):
    """What is left to make on one resource, with a page for each day."""

    page_a_day = True
    word: ClassVar[str]
    """For the resource, as a kind of plant has it."""

    def __init__(self, board: Board, resource: str, slots: Iterable[Slot]) -> None:
        key = str(board.plant.resources.index(resource) + 1)
        super().__init__(board, key, resource, ((slot.first.period, slot) for slot in slots))

    @property
    def title(self) -> str:
        """Such as "Line L1". A name that has a word in it, such as "Linha 1", stands alone."""
        worded = re.search(r"[^\W\d_]{4}", self.name)
        return self.name if worded else f"{_(self.word).capitalize()} {self.name}"

    def _facts(self, work: dict[int, list[Slot]]) -> Iterator[str]:
        if self.plant.calendar.working_hours:
            hours = ", ".join(describe_hours(self.plant, period, self.name) for period in work)
            yield pgettext("sheet", "Working hours: {hours}").format(hours=hours)
        yield from limit_facts(self.board, work)

    def _times(self, run: Run) -> str:
        times = times_in(self.board, run.period, run.start, run.end)
        return (
            pgettext("sheet", "{times}, under way").format(times=times)
            if run.hold == "under_way"
            else times
        )

    def _purpose(self, run: Run) -> str:
        return self.board.purpose(run, _ORDERS_NAMED)


def result_columns() -> list[Column]:
    return [
        Column(pgettext("sheet", "Made"), 9, "blank"),
        Column(pgettext("sheet", "Scrap"), 8, "blank"),
    ]


def limit_facts(board: Board, periods: Iterable[int]) -> Iterator[str]:
    for period in periods if board.plant.limits else ():
        uses = ", ".join(
            pgettext("sheet", "{used} of {most} {limit}").format(
                used=units(use.used), most=units(use.most), limit=_limit_name(use.name)
            )
            for use in board.limits(period)
        )
        yield joined(
            shift_name(board, period),
            pgettext("sheet", "The whole plant takes {uses}").format(uses=uses),
        )


def counts_moulds(limit: str) -> bool:
    return fold(limit) in MOULDS


def _limit_name(limit: str) -> str:
    return pgettext("sheet", "moulds") if counts_moulds(limit) else limit


def weight_of(board: Board, runs: Iterable[Run]) -> float:
    """Their metal or syrup."""
    return sum(run.quantity * board.plant.items[run.item].weight for run in runs)
