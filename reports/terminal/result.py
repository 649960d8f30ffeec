"""A simulation on the terminal."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

from rich.console import RenderableType

from rollplan.language import _, pgettext
from rollplan.language.sentences import translated
from rollplan.models.plan import Plan
from rollplan.reports.content.descriptions import describe_cost
from rollplan.reports.content.figures import FIGURES
from rollplan.reports.content.formatting import (
    counted,
    money,
    number,
    percent,
    units,
)
from rollplan.reports.terminal.widgets import caption, facts, right, table
from rollplan.simulator.on_time_chances import CONFIDENCE, Chances
from rollplan.simulator.result import PeriodResult, Result

_MOST_PERIODS, _MOST_ORDERS = 60, 25
_TICKER_WIDTHS = 6, 13, 11, 6, 8, 6, 5, 8, 8, 12


def _ticker_titles() -> tuple[str, ...]:
    planned = _("Period"), _("Plan's cost"), _("Allowances"), _("Gap")
    counts = _("Made"), _("Scrap"), _("Stops"), _("Shipped"), _("Backlog")
    return *planned, *counts, _("Real cost")


def _ticker(*cells: object) -> str:
    columns = zip(cells, _ticker_titles(), _TICKER_WIDTHS, strict=True)
    return " ".join(f"{cell:>{max(width, len(title))}}" for cell, title, width in columns)


def ticker_header() -> str:
    return _ticker(*_ticker_titles())


def _rounded(*amounts: float) -> list[str]:
    return [number(amount) for amount in amounts]


def ticker_line(plan: Plan, row: PeriodResult) -> str:
    """One period of a running daemon, to stand under `ticker_header`."""
    total = plan.cost.total if plan.cost else None
    amounts = ("-" if x is None else money(x) for x in (total, plan.allowances_cost))
    planned = *amounts, percent(plan.solved_gap)
    counts = _rounded(row.produced, row.scrapped, row.breakdowns, row.shipped, row.backlog)
    return _ticker(row.period, *planned, *counts, money(row.cost.total))


def result_view(result: Result) -> Iterator[RenderableType]:
    yield _periods(result.periods)
    run = (
        _("scenario {scenario}, policy {policy}, seed {seed}")
        if result.policy
        else _("scenario {scenario}, one plan, never replanned, seed {seed}")
    ).format(scenario=result.scenario, policy=result.policy, seed=result.seed)
    n = {name: units(amount) for name, amount in asdict(result.units).items()}
    orders = _("{ordered} ordered = {shipped} shipped + {cancelled} cancelled + {open} open")
    stock = _("{stock_start} at first + {produced} made = {shipped} shipped + {stock_end} left")
    stock += (" + " + _("{expired} expired")) * bool(result.units.expired)
    figures = result.figures()
    notes = Counter(note for row in result.periods for note in row.notes)
    yield facts(
        [
            (pgettext("simulation", "Run"), run),
            (_("Cost"), describe_cost(result.cost)),
            *(
                (figure.title, figure.spell(value))
                for name, figure in FIGURES.items()
                if (value := figures[name]) is not None and (value or name != "changeover_hours")
            ),
            (_("Orders"), orders.format_map(n)),
            (_("Stock"), stock.format_map(n)),
            *((_("Note"), _how_often(note, count)) for note, count in notes.most_common(5)),
        ]
    )


def _how_often(note: str, periods: int) -> str:
    text = _("In {periods}: {note}")
    return text.format(periods=counted(periods, "period"), note=translated(note))


def _periods(periods: tuple[PeriodResult, ...]) -> RenderableType:
    shown = periods[-_MOST_PERIODS:]
    columns = right(_("Period"), _("Ordered"), _("Made"), _("Scrap"), _("Stops"))
    columns += right(_("Shipped"), _("Stock"), _("Backlog"), _("Cost"))
    rows = [
        (
            row.period,
            *_rounded(row.ordered, row.produced, row.scrapped, row.breakdowns),
            *_rounded(row.shipped, row.stock, row.backlog),
            money(row.cost.total),
        )
        for row in shown
    ]
    last = _("the last {shown} of {count}").format(shown=len(shown), count=number(len(periods)))
    return table(_("By period, in units"), columns, rows, last * (len(shown) < len(periods)))


def chances_view(chances: Chances) -> Iterator[RenderableType]:
    """Orders that were overdue at the start have no chance, and are only counted."""
    open_, span = [each for each in chances.orders if each.due >= 1], _("{low} to {high}")
    rows = [
        (
            each.order,
            each.due,
            percent(each.on_time.mean, 0),
            span.format(low=percent(each.on_time.low, 0), high=percent(each.on_time.high, 0)),
        )
        for each in open_[:_MOST_ORDERS]
    ]
    interval = _("{confidence} interval").format(confidence=percent(CONFIDENCE, 0))
    columns = _("Order"), *right(_("Due"), _("On time"), interval)
    more = caption(len(open_) - len(rows), _("--out FILE.csv lists every order"))
    yield table(_("Chance of shipping on time, the least likely first"), columns, rows, more)
    cost, first = chances.cost, chances.first
    runs = _("{count} of scenario {scenario}, from seed {seed}").format(
        count=number(cost.count), scenario=first.scenario, seed=first.seed
    )
    costs = span.format(low=money(cost.low), high=money(cost.high))
    on_time = _("{expected} of {orders} due, on average").format(
        expected=units(sum(each.on_time.mean for each in open_)),
        orders=counted(len(open_), "order"),
    )
    overdue = len(chances.orders) - len(open_)
    at_first = _("{orders} at the start").format(orders=counted(overdue, "order"))
    yield facts(
        [
            (pgettext("simulation", "Runs"), runs),
            (_("Mean cost"), f"{money(cost.mean)} ({costs})"),
            (_("On time"), on_time),
            *([(_("Overdue"), at_first)] if overdue else []),
        ]
    )
