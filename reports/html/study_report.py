"""A study's report: a table and four charts for each scenario."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Any

from rollplan.language import _
from rollplan.language.sentences import translated
from rollplan.reports.content.descriptions import cost_names
from rollplan.reports.content.figures import FIGURES
from rollplan.reports.content.study_summary import in_order, policy_title, saving, summary
from rollplan.reports.html.pages import label, render
from rollplan.simulator.studies.findings import Findings

Chart = dict[str, Any]


def study_report(findings: Findings) -> str:
    sections = [
        {
            "name": scenario,
            "verdict": translated(verdict),
            "table": summary(findings, scenario, tuple(FIGURES)[1:]),
            "charts": [draw(findings, scenario) for draw in (_parts, _savings, _service, _backlog)],
        }
        for scenario, verdict in findings.verdicts.items()
    ]
    return render("study.html", findings=findings, design=findings.design, sections=sections)


def _chart(title: str, traces: list[Chart], rows: int = 0, **layout: object) -> Chart:
    """`rows` makes room for so many policies, listed downwards."""
    down = {"yaxis": {"autorange": "reversed", "type": "category"}} if rows else {}
    size = {"height": max(320, 110 + 30 * rows)}
    return {"title": title, "data": traces, "layout": down | size | layout}


def _label(findings: Findings, policy: str) -> str:
    return label(policy_title(findings, policy))


def _means(findings: Findings, scenario: str, figure: str) -> list[float | None]:
    found = (findings.mean(scenario, policy, figure) for policy in in_order(findings, scenario))
    return [mean.mean if mean else None for mean in found]


def _parts(findings: Findings, scenario: str) -> Chart:
    names = [_label(findings, policy) for policy in in_order(findings, scenario)]
    shapes = {"late": "", "holding": "/", "setup": ".", "production": "x"}
    bars: list[Chart] = [
        {"type": "bar", "orientation": "h", "name": cost_names()[part], "x": costs, "y": names}
        | {"marker": {"pattern": {"shape": shape, "fillmode": "overlay", "fgopacity": 0.35}}}
        for part, shape in shapes.items()
        if any(costs := _means(findings, scenario, f"{part}_cost"))
    ]
    return _chart(_("Cost of a period, by part"), bars, len(names), barmode="relative")


def _savings(findings: Findings, scenario: str) -> Chart:
    changes = {
        _label(findings, policy): change
        for policy in in_order(findings, scenario)
        if (change := saving(findings, scenario, policy)) and math.isfinite(change.half_width)
    }
    points: Chart = {
        "mode": "markers",
        "x": [change.mean for change in changes.values()],
        "y": list(changes),
        "error_x": {"array": [change.half_width for change in changes.values()]},
        "marker": {"size": 9},
    }
    axis = {"ticksuffix": "%", "rangemode": "tozero", "zerolinecolor": "#444", "zerolinewidth": 2}
    title = _("Cost against {policy}. An interval that crosses 0 tells nothing")
    title = title.format(policy=findings.design.baseline)
    return _chart(title, [points], max(1, len(changes)), xaxis=axis, showlegend=False)


def _service(findings: Findings, scenario: str) -> Chart:
    costs, shares = (_means(findings, scenario, name) for name in ("cost", "on_time_in_full"))
    points: list[Chart] = [
        {"mode": "markers", "name": _label(findings, policy), "x": [cost], "y": [share]}
        | {"marker": {"size": 12, "symbol": at}}
        for at, (policy, cost, share) in enumerate(
            zip(in_order(findings, scenario), costs, shares, strict=True)
        )
    ]
    axes = {"xaxis": {"title": {"text": _("Cost a period")}}, "yaxis": {"tickformat": ".0%"}}
    return _chart(_("Lines on time in full, against cost"), points, 0, height=400, **axes)


def _backlog(findings: Findings, scenario: str) -> Chart:
    lines: list[Chart] = []
    for at, policy in enumerate(in_order(findings, scenario)):
        backlog = defaultdict(list)
        for row in (row for run in findings.runs[scenario, policy].values() for row in run.periods):
            backlog[row["period"]].append(row["backlog"])
        means = [fmean(values) for values in backlog.values()]
        style = {"mode": "lines+markers", "marker": {"symbol": at, "maxdisplayed": 12}}
        lines.append({"name": _label(findings, policy), "x": list(backlog), "y": means} | style)
    band = {"type": "rect", "yref": "paper", "x0": 0.5, "x1": findings.design.warm_up + 0.5}
    band |= {"y0": 0, "y1": 1, "fillcolor": "#8882", "line": {"width": 0}}
    title = _("Mean backlog by period. The shaded warm-up is left out of all figures")
    return _chart(
        title, lines, 0, height=400, shapes=[band], xaxis={"title": {"text": _("Period")}}
    )
