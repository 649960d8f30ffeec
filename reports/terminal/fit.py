"""A fitted scenario's main figures, and its check."""

from rich.console import RenderableType

from rollplan.language import _
from rollplan.reports.content.fit import check_columns, check_heading, check_row, evidence
from rollplan.reports.terminal.widgets import plain, table
from rollplan.simulator.fitting.figures import Fit
from rollplan.simulator.fitting.hold_out import HoldOut

_LONGEST = 44


def fit_view(fit: Fit, origin: str, check: HoldOut | None) -> list[RenderableType]:
    """The figures by item are only in the file."""
    shown = (x for x in fit.figures if len(x.path) == 2 or x.path[0] == "breakdowns")
    rows = ((".".join(x.path), _cut(str(x.value)), evidence(x)) for x in shown)
    parts: list[RenderableType] = [
        plain(origin, "bold"),
        table("", [_("Setting"), _("Fitted"), _("Evidence")], rows),
        *map(plain, fit.notes),
        "",
    ]
    if not check:
        return [*parts, plain(check_heading(check))]
    first, *middle, last = check_columns()
    columns = [first, *(f"{name}>" for name in middle), last]
    return [*parts, table(check_heading(check), columns, map(check_row, check.comparisons))]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
