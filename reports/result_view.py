"""A simulation on the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from rollplan.models.plan import Plan
from rollplan.reports.plan_view import describe_cost
from rollplan.reports.text import facts, money, percent, table, units
from rollplan.simulator.result import PeriodResult, Result

_MOST_PERIODS = 60
_TICKER = "{:>6} {:>13} {:>6} {:>8} {:>6} {:>5} {:>8} {:>8} {:>12}"
TICKER_HEADER = _TICKER.format(
    "Period", "Plan's cost", "Gap", "Made", "Scrap", "Stops", "Shipped", "Backlog", "Real cost"
)


def ticker_line(plan: Plan, row: PeriodResult) -> str:
    """One period of a running daemon, to stand under `TICKER_HEADER`."""
    cost = money(plan.cost.total) if plan.cost else "-"
    made, scrap, shipped, backlog = (
        f"{n:,.0f}" for n in (row.produced, row.scrapped, row.shipped, row.backlog)
    )
    figures = (
        cost,
        percent(plan.gap),
        made,
        scrap,
        row.breakdowns,
        shipped,
        backlog,
        money(row.cost.total),
    )
    return _TICKER.format(row.period, *figures)


def result_view(result: Result) -> Iterator[RenderableType]:
    shown = result.periods[-_MOST_PERIODS:]
    rows = [
        (
            row.period,
            *(
                f"{n:,.0f}"
                for n in (
                    row.ordered,
                    row.produced,
                    row.scrapped,
                    row.shipped,
                    row.stock,
                    row.backlog,
                )
            ),
            row.breakdowns,
            money(row.cost.total),
        )
        for row in shown
    ]
    columns = (
        "Period>",
        "Ordered>",
        "Made>",
        "Scrap>",
        "Shipped>",
        "Stock>",
        "Backlog>",
        "Stops>",
        "Cost>",
    )
    earlier = (
        f"the last {len(shown)} of {len(result.periods):,}"
        if len(shown) < len(result.periods)
        else ""
    )
    yield table("By period, in units", columns, rows, earlier)
    count, service = result.units, result.service
    how = f"policy {result.policy}" if result.policy else "one plan, never replanned"
    notes: dict[str, list[int]] = {}
    for row in result.periods:
        for note in row.notes:
            notes.setdefault(note, []).append(row.period)
    yield facts(
        [
            ("Run", f"scenario {result.scenario}, {how}, seed {result.seed}"),
            ("Cost", describe_cost(result.cost)),
            (
                "On time",
                f"{percent(service.on_time_in_full)} of lines in full, {percent(service.fill_rate)} of units",
            ),
            (
                "Orders",
                f"{units(count.ordered)} ordered = {units(count.shipped)} shipped + {units(count.cancelled)} cancelled + {units(count.open)} open",
            ),
            (
                "Stock",
                f"{units(count.stock_start)} at the start + {units(count.produced)} made = {units(count.shipped)} shipped + {units(count.stock_end)} at the end",
            ),
            *(
                ("Note", f"In {len(periods)} of the periods, first in {periods[0]}: {note}")
                for note, periods in notes.items()
            ),
        ]
    )
