"""A simulation's figures: what each is called, and how it is written."""

from collections.abc import Callable
from typing import NamedTuple

from rollplan.language import N_, _
from rollplan.language.notation import local_numbers
from rollplan.reports.content.formatting import (
    money,
    percent,
    units,
)


class Figure(NamedTuple):
    """The title of one of a simulation's figures, and how its value is written."""

    english: str
    spell: Callable[[float], str]

    @property
    def title(self) -> str:
        return _(self.english)


def _hundredths(value: float) -> str:
    return local_numbers(f"{value:.2f}")


FIGURES = {
    "cost": Figure(N_("Cost a period"), money),
    "on_time_in_full": Figure(N_("On time in full"), percent),
    "fill_rate": Figure(N_("Fill rate"), percent),
    "lateness_mean": Figure(N_("Periods late, mean"), _hundredths),
    "lateness_p95": Figure(N_("Periods late, 95th percentile"), units),
    "backlog": Figure(N_("Backlog"), units),
    "stock": Figure(N_("Stock"), units),
    "utilisation": Figure(N_("Utilisation"), percent),
    "heat_fill": Figure(N_("Heat fill"), percent),
    "changeover_hours": Figure(N_("Changeover hours a period"), _hundredths),
    "nervousness": Figure(N_("Plan changed by a replan"), percent),
    "solve_seconds": Figure(N_("Seconds a replan"), _hundredths),
}
