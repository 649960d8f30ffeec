"""A simulation on the terminal."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

from rich.console import RenderableType

from rollplan.models.amounts import counted
from rollplan.models.plan import Plan
from rollplan.reports.plan_view import describe_cost
from rollplan.reports.text import facts, money, percent, table, units
from rollplan.simulator.result import PeriodResult, Result

_MOST_PERIODS = 60
_TICKER = "{:>6} {:>13} {:>6} {:>8} {:>6} {:>5} {:>8} {:>8} {:>12}"
TICKER_HEADER = _TICKER.format(
    "Period", "Plan's cost", "Gap", "Made", "Scrap", "Stops", "Shipped", "Backlog", "Real cost"
)


def _rounded(*amounts: float) -> list[str]:
    return [f"{amount:,.0f}" for amount in amounts]


def ticker_line(plan: Plan, row: PeriodResult) -> str:
    """One period of a running daemon, to stand under `TICKER_HEADER`."""
    planned = money(plan.cost.total) if plan.cost else "-", percent(plan.gap)
    counts = _rounded(row.produced, row.scrapped, row.breakdowns, row.shipped, row.backlog)
    return _TICKER.format(row.period, *planned, *counts, money(row.cost.total))


def result_view(result: Result) -> Iterator[RenderableType]:
    yield _periods(result.periods)
    how = f"policy {result.policy}" if result.policy else "one plan, never replanned"
    lines, of_units = percent(result.service.on_time_in_full), percent(result.service.fill_rate)
    n = {name: units(amount) for name, amount in asdict(result.units).items()}
    orders = "{ordered} ordered = {shipped} shipped + {cancelled} cancelled + {open} open"
    stock = "{stock_start} at first + {produced} made = {shipped} shipped + {stock_end} left"
    notes = Counter(note for row in result.periods for note in row.notes)
    yield facts(
        [
            ("Run", f"scenario {result.scenario}, {how}, seed {result.seed}"),
            ("Cost", describe_cost(result.cost)),
            ("On time", f"{lines} of lines in full, {of_units} of units"),
            ("Orders", orders.format_map(n)),
            ("Stock", stock.format_map(n)),
            *(("Note", f"In {counted(count, 'period')}: {note}") for note, count in notes.items()),
        ]
    )


def _periods(periods: tuple[PeriodResult, ...]) -> RenderableType:
    shown = periods[-_MOST_PERIODS:]
    names = "Period", "Ordered", "Made", "Scrap", "Stops", "Shipped", "Stock", "Backlog", "Cost"
    rows = [
        (
            row.period,
            *_rounded(row.ordered, row.produced, row.scrapped, row.breakdowns),
            *_rounded(row.shipped, row.stock, row.backlog),
            money(row.cost.total),
        )
        for row in shown
    ]
    earlier = f"the last {len(shown)} of {len(periods):,}" if len(shown) < len(periods) else ""
    return table("By period, in units", [f"{name}>" for name in names], rows, earlier)
