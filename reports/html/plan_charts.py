"""Charts of a plan's future and of the plant's past, as Plotly takes them."""

from collections.abc import Sequence
from typing import Any

from rollplan.reports.content.board import Board

Chart = dict[str, Any]
_HATCHED = {"pattern": {"shape": "/", "fillmode": "overlay", "fgopacity": 0.35}}


def _chart(title: str, *traces: Chart) -> Chart:
    axes = {
        "xaxis": {"type": "category"},
        "yaxis": {"rangemode": "tozero", "title": {"text": "Units"}},
    }
    return {"title": title, "data": traces, "layout": {"height": 320, "showlegend": True} | axes}


def projection_chart(board: Board) -> Chart:
    rows = list(board.projection())
    names = [board.name(row.period) for row in rows]
    return _chart(
        "Projected stock and backlog, at each period's end",
        {"type": "bar", "name": "Stock", "x": names, "y": [row.stock for row in rows]},
        {"type": "bar", "name": "Backlog", "x": names, "y": [row.backlog for row in rows]}
        | {"marker": {"color": "#d55e00"} | _HATCHED},
    )


def history_chart(board: Board, periods: Sequence[dict[str, Any]]) -> Chart:
    names = [board.name(row["period"]) for row in periods]

    def series(name: str, column: str) -> Chart:
        return {"name": name, "x": names, "y": [row[column] for row in periods]}

    return _chart(
        "Planned against actual",
        series("Planned", "planned") | {"type": "bar", "marker": {"color": "#9fb3c8"} | _HATCHED},
        series("Made", "produced") | {"type": "bar", "marker": {"color": "#0072b2"}},
        series("Backlog", "backlog") | {"mode": "lines+markers", "line": {"color": "#d55e00"}},
    )
