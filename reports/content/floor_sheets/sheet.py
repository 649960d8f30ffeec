"""What a sheet is made of: columns, and for each day some blocks of headings, rows and notes."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar

from rollplan.language.notation import local_numbers
from rollplan.models.amounts import spell
from rollplan.reports.content.board import Board
from rollplan.reports.content.floor_sheets.days import day_name, day_of

T = TypeVar("T")

_SHORT_BLOCK, _LIGHT_DAY = 12, 16
"""In lines."""
SPARE_ROWS = 3
"""On a day's own page, for work that was not planned."""


def figure(amount: float, decimals: int = 2) -> str:
    """With no more decimals than it has."""
    return local_numbers(spell(round(amount, decimals)))


def joined(*facts: str) -> str:
    return " · ".join(filter(None, facts))


class Column(NamedTuple):
    """A column of text, of lists of names, of figures, or left blank to write in."""

    title: str
    width: int
    """In percent of the page's."""
    holds: Literal["text", "names", "figure", "blank"] = "text"


class Row(NamedTuple):
    """A line of the table."""

    cells: tuple[str | float, ...] = ()
    """Without the blank columns, which come last."""


class Text(NamedTuple):
    """A line across the page."""

    text: str
    style: Literal["heading", "note"] = "note"


Line: TypeAlias = Row | Text


class Block(NamedTuple):
    """Lines that belong together, such as those of a heat or of a customer."""

    lines: list[Line]

    @classmethod
    def under(cls, heading: str, *lines: Iterable[Line]) -> "Block":
        """An empty heading is left out."""
        return cls([*[Text(heading, "heading")] * bool(heading), *chain(*lines)])

    @property
    def heading(self) -> Text | None:
        first = self.lines[0]
        return first if isinstance(first, Text) and first.style == "heading" else None

    @property
    def on_one_page(self) -> bool:
        """To keep a long one whole would leave much of the page before it empty."""
        return len(self.lines) <= _SHORT_BLOCK


class Day(NamedTuple):
    """One day of a sheet, or one period where periods are longer."""

    name: str
    facts: list[str]
    blocks: list[Block]

    @property
    def lines(self) -> int:
        return sum(len(block.lines) for block in self.blocks)

    @property
    def on_one_page(self) -> bool:
        return self.lines <= _SHORT_BLOCK

    @property
    def is_light(self) -> bool:
        """On a page of its own it has taller rows, and a box for remarks."""
        return self.lines <= _LIGHT_DAY


class Sheet(ABC, Generic[T]):
    """The work of one resource or crew. A day's lines are put together only when it is wanted."""

    page_a_day = False
    """Else it is a list, in which one day follows another on the same page."""

    def __init__(self, board: Board, key: str, name: str, work: Iterable[tuple[int, T]]) -> None:
        """`work` comes with its periods. The `key` is the same in every language."""
        self.board, self.plant, self.key, self.name = board, board.plant, key, name
        by_period: dict[int, list[T]] = defaultdict(list)
        for period, each in work:
            by_period[max(period, board.periods.start)].append(each)
        self._work: dict[date, dict[int, list[T]]] = {}
        for period, own in sorted(by_period.items()):
            self._work.setdefault(day_of(self.plant.calendar, period), {})[period] = own

    @property
    def title(self) -> str:
        return self.name

    @property
    @abstractmethod
    def columns(self) -> list[Column]: ...

    @property
    def days(self) -> list[date]:
        """Those with work."""
        return list(self._work)

    def on(self, day: date) -> Day:
        work = self._work[day]
        return Day(
            day_name(self.plant.calendar, day),
            list(self._facts(work)),
            [block for period, own in work.items() for block in self._blocks(period, own)],
        )

    def _facts(self, work: dict[int, list[T]]) -> Iterable[str]:
        """About a day's work, which comes by period."""
        return ()

    @abstractmethod
    def _blocks(self, period: int, work: list[T]) -> Iterator[Block]: ...
