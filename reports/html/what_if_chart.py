"""The backlog with and without a change, as Plotly takes it."""

from typing import Any

from rollplan.language import _
from rollplan.reports.content.formatting import period_name
from rollplan.simulator.what_if.comparison import Comparison


def backlog_chart(found: Comparison) -> dict[str, Any]:
    """A day that only one side works has a point only on that side's line."""
    sides = found.question.as_is, found.question.changed
    styles = {"color": "#566170", "dash": "dash"}, {"color": "#0072b2"}
    names: dict[int, str] = {}
    traces: list[dict[str, Any]] = []
    for at, label in enumerate((_("As it is"), _("With the change"))):
        calendar = sides[at].scenario.plant.calendar
        own = {calendar.step_of(t): period_name(t, calendar) for t in sides[at].periods}
        names |= own
        trace = {"name": label, "x": [*own.values()], "y": found.backlog(at), "line": styles[at]}
        traces.append(trace | {"mode": "lines+markers", "marker": {"symbol": at, "size": 8}})
    order = [names[step] for step in sorted(names)]
    layout = {
        "height": 300,
        "showlegend": True,
        "xaxis": {"type": "category", "categoryarray": order},
        "yaxis": {"rangemode": "tozero"},
    }
    return {
        "title": _("Units that are late, at each period's end"),
        "data": traces,
        "layout": layout,
    }
