"""A simulation on the terminal."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

from rich.console import RenderableType

from rollplan.models.amounts import counted
from rollplan.models.plan import Plan
from rollplan.reports.content.descriptions import describe_cost
from rollplan.reports.content.figures import FIGURES
from rollplan.reports.content.formatting import money, percent, units
from rollplan.reports.terminal.widgets import facts, table
from rollplan.simulator.on_time_chances import CONFIDENCE, Chances
from rollplan.simulator.result import PeriodResult, Result

_MOST_PERIODS, _MOST_ORDERS = 60, 25
_TICKER = "{:>6} {:>13} {:>11} {:>6} {:>8} {:>6} {:>5} {:>8} {:>8} {:>12}"
TICKER_HEADER = _TICKER.format(
    "Period",
    "Plan's cost",
    "Allowances",
    "Gap",
    "Made",
    "Scrap",
    "Stops",
    "Shipped",
    "Backlog",
    "Real cost",
)


def _rounded(*amounts: float) -> list[str]:
    return [f"{amount:,.0f}" for amount in amounts]


def ticker_line(plan: Plan, row: PeriodResult) -> str:
    """One period of a running daemon, to stand under `TICKER_HEADER`."""
    total = plan.cost.total if plan.cost else None
    amounts = ("-" if x is None else money(x) for x in (total, plan.allowances_cost))
    planned = *amounts, percent(plan.solved_gap)
    counts = _rounded(row.produced, row.scrapped, row.breakdowns, row.shipped, row.backlog)
    return _TICKER.format(row.period, *planned, *counts, money(row.cost.total))


def result_view(result: Result) -> Iterator[RenderableType]:
    yield _periods(result.periods)
    how = f"policy {result.policy}" if result.policy else "one plan, never replanned"
    n = {name: units(amount) for name, amount in asdict(result.units).items()}
    orders = "{ordered} ordered = {shipped} shipped + {cancelled} cancelled + {open} open"
    stock = "{stock_start} at first + {produced} made = {shipped} shipped + {stock_end} left"
    stock += " + {expired} expired" * bool(result.units.expired)
    figures = result.figures()
    notes = Counter(note for row in result.periods for note in row.notes)
    yield facts(
        [
            ("Run", f"scenario {result.scenario}, {how}, seed {result.seed}"),
            ("Cost", describe_cost(result.cost)),
            *(
                (figure.title, figure.spell(value))
                for name, figure in FIGURES.items()
                if (value := figures[name]) is not None and (value or name != "changeover_hours")
            ),
            ("Orders", orders.format_map(n)),
            ("Stock", stock.format_map(n)),
            *(
                ("Note", f"In {counted(count, 'period')}: {note}")
                for note, count in notes.most_common(5)
            ),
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


def chances_view(chances: Chances) -> Iterator[RenderableType]:
    """Orders that were overdue at the start have no chance, and are only counted."""
    open_ = [each for each in chances.orders if each.due >= 1]
    rows = [
        (
            each.order,
            each.due,
            f"{each.on_time.mean:.0%}",
            f"{each.on_time.low:.0%} to {each.on_time.high:.0%}",
        )
        for each in open_[:_MOST_ORDERS]
    ]
    more = f"and {len(open_) - len(rows):,} more; " if len(open_) > len(rows) else ""
    columns = "Order", "Due>", "On time>", f"{CONFIDENCE:.0%} interval>"
    title = "Chance of shipping on time, the least likely first"
    yield table(title, columns, rows, f"{more}--out FILE.csv lists every order")
    cost, first = chances.cost, chances.first
    expected, overdue = sum(each.on_time.mean for each in open_), len(chances.orders) - len(open_)
    yield facts(
        [
            ("Runs", f"{cost.count:,} of scenario {first.scenario}, from seed {first.seed}"),
            ("Mean cost", f"{money(cost.mean)} ({money(cost.low)} to {money(cost.high)})"),
            ("On time", f"{units(expected)} of {counted(len(open_), 'order')} due, on average"),
            *([("Overdue", f"{counted(overdue, 'order')} at the start")] if overdue else []),
        ]
    )
