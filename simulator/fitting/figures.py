"""A fitted scenario: its settings, each with the evidence for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from rollplan.config.files import Settings
from rollplan.simulator.intervals import Interval

DEFAULT = "typical"
"""The bundled scenario that stands for whatever was not observed."""


@dataclass(frozen=True)
class Figure:
    """One setting of a scenario."""

    path: tuple[str, ...]
    """Its sections, and then its name."""
    value: object
    estimate: Interval | None = None
    """Of the value, or of a distribution's mean. It counts the observations."""
    counted: str = ""
    """What the observations are."""
    leans_on: float | None = None
    """The default, where the observations are too few to stand alone."""
    remark: str = ""


Findings: TypeAlias = Iterator[Figure | str]
"""Figures, and notes on what was left out or could not be estimated."""


@dataclass(frozen=True)
class Fit:
    """All that a history shows."""

    figures: tuple[Figure, ...]
    notes: tuple[str, ...]
    periods: int
    """The closed periods of the plant's own events."""
    from_table: bool
    """The orders are those of the plant's `history` table."""

    def get(self, *path: str) -> Figure | None:
        return next((figure for figure in self.figures if figure.path == path), None)

    def content(self) -> Settings:
        """As a scenario's file would give it."""
        content: Settings = {"like": DEFAULT}
        for figure in self.figures:
            section = content
            for name in figure.path[:-1]:
                section = section.setdefault(name, {})
            section[figure.path[-1]] = figure.value
        return content


def short(amount: float, digits: int = 3) -> float:
    """To so many significant digits, and whole if it is."""
    amount = float(f"{amount:.{digits}g}")
    return int(amount) if amount.is_integer() else amount
