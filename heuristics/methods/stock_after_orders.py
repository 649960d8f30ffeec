"""Adds the lines for stock to a problem, in ways that keep the firm orders ahead of them.

Searches serve an item's lines in the order of their dates. So a line for stock must not come before
a firm line that still has to be made, or the search would give it that line's units.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rollplan.heuristics.methods.selling_from_stock import MINIMUM
from rollplan.models.amounts import TOLERANCE
from rollplan.models.jobs import jobs_of, peg_stock
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan, Shipment
from rollplan.models.problem import Problem
from rollplan.models.stock import NO_STOCK

_SOON = 3
"""Beyond so many periods there is time to make the stock first, and the order after it."""
_DEARER = 20
_PART = "\x1f"
"""Between a line's name and the period in which this part of it ships."""


def has_distant_work(plain: Problem) -> bool:
    """Keeping such an order's date would put its item's stock off until then."""
    return any(plain.state.orders[key].due >= plain.periods[0] + _SOON for key in _missing(plain))


def with_orders_dearer(plain: Problem, more: list[OrderLine]) -> Problem:
    """Lateness outweighs the stock, also where only a few units are missing."""
    plant, missing = plain.plant, _missing(plain)
    rates = defaultdict[str, float](float)
    for line in more:
        rates[line.item] = max(rates[line.item], line.late_cost or 0.0)
    worth, lines = _worth(plain, more), []
    for line in plain.lines:
        rate = plant.late_cost(line, line.due)
        if line.key in missing and rate:
            rate = max(rate, _DEARER * max(rates.values()), worth / missing[line.key])
        lines.append(replace(line, late_cost=rate))
    soon = [line for line in lines if line.key in missing and line.due < plain.periods[0] + _SOON]
    return _posed(plain, lines, list(_behind(more, soon)), allow_late=plant.allow_late)


def with_dates_kept(plain: Problem, more: list[OrderLine], firm: Plan) -> Problem:
    """Each shipment of the plan for the `firm` orders alone becomes a date that has to be kept.

    What the stock in hand covers of them is left out with that stock, so nothing else can take it.
    A search pays for a missed date by the unit. So a date for few units is made dear, or the search
    would give its time to the stock, and the checker would refuse all that it found.
    """
    parts: dict[LineKey, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for each in firm.shipments:
        line = plain.state.orders[each.key]
        if not line.is_internal and each.period <= plain.last_counted(line):
            parts[each.key][max(each.period, line.due)] += each.quantity
    dated, others = [], []
    for line in plain.lines:
        for period, units in parts[line.key].items():
            name = f"{line.line}{_PART}{period}"
            dated.append(replace(line, line=name, quantity=units, shipped=0.0, due=period))
        if line.open - (served := sum(parts[line.key].values())) > TOLERANCE:
            others.append(replace(line, shipped=line.shipped + served))
    stock, kept, aside = dict(plain.state.stock), [], 0.0
    worth = _worth(plain, more)
    for line in sorted(dated, key=lambda line: line.due):
        held, lead_time = stock.get(line.item, NO_STOCK), plain.plant.items[line.item].lead_time
        if (units := min(line.open, held.finished(line.release, line.due - lead_time))) > 0:
            stock[line.item] = held.minus(units, line.release)
            aside += units * (line.due > plain.periods[0])
        if (missing := line.open - units) > TOLERANCE:
            rate = max(plain.plant.late_cost(line, line.due), worth / missing)
            kept.append(replace(line, shipped=units, late_cost=rate))
    rest = replace(
        plain, state=replace(plain.state, stock={k: x for k, x in stock.items() if x.layers})
    )
    return _posed(rest, kept, [*others, *_behind(more, kept)], aside, allow_late=False)


def real_shipments(problem: Problem, posed: Plan) -> list[Shipment]:
    whole = (replace(each, line=each.line.partition(_PART)[0]) for each in posed.shipments)
    return [each for each in whole if each.key in problem.state.orders]


def _worth(plain: Problem, more: list[OrderLine]) -> float:
    """What it costs to put a period's share of the stock off by a period."""
    return sum(line.open * (line.late_cost or 0.0) for line in more) / len(plain.periods)


def _missing(plain: Problem) -> dict[LineKey, float]:
    """What the stock in hand does not cover of the customers' lines."""
    needs = peg_stock(plain, (job for job in jobs_of(plain) if not job.lines[0].is_internal))
    return {need.line.key: need.missing for need in needs if need.missing > TOLERANCE}


def _behind(more: Iterable[OrderLine], firm: Iterable[OrderLine]) -> Iterator[OrderLine]:
    last: dict[str, int] = {}
    for line in firm:
        last[line.item] = max(line.due, last.get(line.item, line.due))
    return (replace(x, due=max(x.due, last.get(x.item, x.due))) for x in more)


def _posed(
    plain: Problem,
    lines: list[OrderLine],
    excused: list[OrderLine],
    aside: float = 0.0,
    *,
    allow_late: bool,
) -> Problem:
    """The minimum stock leaves the store only on paper, and so does what is set `aside`."""
    plant, first = plain.plant, str(plain.periods[0])
    on_paper = sum(line.open for line in excused if (line.order, line.line) == (MINIMUM, first))
    storage = None if plant.storage is None else max(0.0, plant.storage - on_paper - aside)
    return replace(
        plain,
        plant=replace(plant, allow_late=allow_late, storage=storage),
        state=replace(plain.state, orders={line.key: line for line in (*lines, *excused)}),
        excused=plain.excused.union(() if allow_late else (line.key for line in excused)),
    )
