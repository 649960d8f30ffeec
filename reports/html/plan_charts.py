"""Charts of a plan's future and of the plant's past, as Plotly takes them."""

from collections.abc import Sequence
from typing import Any

from rollplan.language import _
from rollplan.reports.content.board import Board
from rollplan.reports.content.item_stock import ItemStock

Chart = dict[str, Any]
_HATCHED = {"pattern": {"shape": "/", "fillmode": "overlay", "fgopacity": 0.35}}
_LACKING = {"color": "#d55e00"} | _HATCHED


def _chart(title: str, *traces: Chart) -> Chart:
    axes = {
        "xaxis": {"type": "category"},
        "yaxis": {"rangemode": "tozero", "tickformat": ",~f", "title": {"text": _("Units")}},
    }
    return {"title": title, "data": traces, "layout": {"height": 320, "showlegend": True} | axes}


def projection_chart(board: Board) -> Chart:
    rows = list(board.projection())
    names = [board.name(row.period) for row in rows]
    return _chart(
        _("Projected stock and backlog, at each period's end"),
        {"type": "bar", "name": _("Stock"), "x": names, "y": [row.stock for row in rows]},
        {"type": "bar", "name": _("Backlog"), "x": names, "y": [row.backlog for row in rows]}
        | {"marker": _LACKING},
    )


def item_chart(board: Board, stock: ItemStock) -> Chart:
    """It leaves out what is 0 throughout."""
    names, rows = [board.name(row.period) for row in stock.periods], stock.periods
    crossed = {"pattern": {"shape": "x"}, "color": "#8a5a00"}
    series = (
        (_("Stock"), [x.stock for x in rows], {"type": "bar"}),
        (_("Short"), [x.short for x in rows], {"type": "bar", "marker": _LACKING}),
        (_("Expires"), [x.expired for x in rows], {"type": "bar", "marker": crossed}),
        (
            _("Minimum"),
            [stock.item.min_stock] * len(rows),
            {"mode": "lines", "line": {"color": "#1b2430", "dash": "dash"}},
        ),
    )
    traces = [{"name": name, "x": names, "y": values} | look for name, values, look in series]
    title = _("Projected stock, at each period's end")
    return _chart(title, traces[0], *(trace for trace in traces[1:] if any(trace["y"])))


def history_chart(board: Board, periods: Sequence[dict[str, Any]]) -> Chart:
    names = [board.name(row["period"]) for row in periods]

    def series(name: str, column: str) -> Chart:
        return {"name": name, "x": names, "y": [row[column] for row in periods]}

    return _chart(
        _("Planned against actual"),
        series(_("Planned"), "planned")
        | {"type": "bar", "marker": {"color": "#9fb3c8"} | _HATCHED},
        series(_("Made"), "produced") | {"type": "bar", "marker": {"color": "#0072b2"}},
        series(_("Backlog"), "backlog") | {"mode": "lines+markers", "line": {"color": "#d55e00"}},
    )
