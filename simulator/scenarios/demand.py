"""What a scenario says of new orders. What it leaves open is fitted to a book or a history."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from rollplan.config import values as v
from rollplan.config.order_book import item_of, read_history
from rollplan.config.records import Record
from rollplan.models.forecast import Forecast
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.timing.heat_times import most_heats
from rollplan.models.working_time.calendar import in_period
from rollplan.simulator.scenarios.quantities import DISTRIBUTION, SPREAD, Distribution

Order = tuple[OrderLine, ...]

_MOST_ARRIVALS = 100_000
_SALES_SPREAD = 0.3
MULTIPLE = v.number("a multiple from 0 to 100", lambda x: 0 <= x <= 100)
_MULTIPLES = v.by_period(MULTIPLE)


def _week(raw: object) -> tuple[float, ...]:
    if len(days := _MULTIPLES.parse(raw)) != 7 or not any(days):
        raise ValueError
    return days


_SETTINGS: dict[str, v.Value[Any]] = {
    **dict.fromkeys(("rush_share", "daytime_share"), v.SHARE),
    **dict.fromkeys(("size_spread", "level_spread"), SPREAD),
    **dict.fromkeys(("arrivals", "lines", "size", "lead_time", "notice"), DISTRIBUTION),
    "week": v.Value("seven multiples from 0 to 100, Monday's first", _week, ()),
    "season": _MULTIPLES,
    "season_periods": v.HORIZON,
}
_REVISIONS: dict[str, v.Value[Any]] = {
    **dict.fromkeys(("cancel_share", "change_share", "forecast_share"), v.SHARE),
    **dict.fromkeys(("change_spread", "forecast_error"), SPREAD),
    "firm_periods": v.HORIZON,
}


@dataclass(frozen=True)
class Regular:
    """An item that is ordered once in a period or not at all, as where a day's sales are a line."""

    item: str
    chance: float
    size: Distribution


@dataclass(frozen=True)
class Sales:
    """A stated forecast, which customers buy in place of the other orders for what it covers."""

    forecast: tuple[Forecast, ...]
    multiple: float
    """Of the forecast, at a level of demand of 1."""
    spread: float


@dataclass(frozen=True, kw_only=True)
class Demand:
    """How orders arrive, change and are cancelled.

    docs/analyst/simulation.md explains the fields that are settings.
    """

    models: tuple[Order, ...] = ()
    """The orders that new ones copy. In a history, a line's `due` is its lead time."""
    booked: int | None = None
    """The order book holds all but rush orders up to this period. None with a history."""
    replayed: Mapping[int, tuple[Order, ...]] | None = None
    """By the period at whose end they arrive."""
    arrivals: Distribution = Distribution("fixed", (0.0,))  # noqa: RUF009
    times: float = 1.0
    lines: Distribution | None = None
    size: Distribution | None = None
    lead_time: Distribution | None = None
    notice: Distribution | None = None
    week: tuple[float, ...] = ()
    mix: Mapping[str, float] = field(default_factory=dict)
    rush_share: float = 0.0
    daytime_share: float = 0.0
    size_spread: float = 0.0
    season: tuple[float, ...] = (1.0,)
    season_periods: int = 1
    cancel_share: float = 0.0
    change_share: float = 0.0
    change_spread: float = 0.2
    forecast_share: float = 0.0
    forecast_error: float = 0.2
    firm_periods: int = 1
    sizes: Mapping[str, Distribution] | None = None
    regular: tuple[Regular, ...] = ()
    level_spread: float = 0.0
    sales: Sales | None = None

    def level(self, period: int) -> float:
        return self.times * in_period(self.season, (period - 1) // self.season_periods + 1)


def orders_of(lines: Iterable[OrderLine]) -> tuple[Order, ...]:
    orders = defaultdict(list)
    for line in lines:
        if line.quantity:
            orders[line.order].append(line)
    return tuple(map(tuple, orders.values()))


def read_demand(section: Record, plant: Plant, folder: Path, first: int = 1) -> Demand:
    file, replay = section.get("history", v.TEXT, None), section.get("replay", v.FLAG, False)
    history = read_history(folder / file, plant) if file else []
    stated = {n: section.need(n, x) for n, x in (_SETTINGS | _REVISIONS).items() if section.has(n)}
    times = section.get("demand", MULTIPLE, 1.0)
    most_load, mix = section.get("most_load", v.POSITIVE, None), _mix(section, plant)
    stated |= {"sizes": _sizes(section, plant), "regular": _regular(section, plant)}
    has_own_orders = file or "arrivals" in stated or stated["regular"]
    sold = section.get("sell_forecast", MULTIPLE, None if has_own_orders else 1.0)
    sales_spread = section.get("sales_spread", SPREAD, _SALES_SPREAD)
    section.refuse_others()
    if replay:
        if not file:
            section.reject("history", "the file of orders to replay")
        for name in section.names():
            if name not in ("history", "replay"):
                section.reject(name, "nothing, since a replay is exact")
        return Demand(replayed=_replayed(history, plant))
    demand = replace(_resampled(history) if file else _fitted(plant, first), mix=mix, **stated)
    dated, sized = demand.lead_time or demand.notice, demand.size or demand.sizes
    if not demand.models and demand.arrivals.mean and not (sized and dated):
        section.reject("arrivals", "size and lead_time too, since there are no orders to copy")
    if demand.regular and not dated:
        section.reject("lead_time", DISTRIBUTION.wanted)
    if not demand.mix and (demand.lines or not demand.models):
        shares: dict[str, float] = defaultdict(float)
        for line in (line for order in demand.models for line in order):
            shares[line.item] += 1
        demand = replace(demand, mix=dict(shares) or dict.fromkeys(plant.items, 1.0))
    unsized = demand.mix.keys() - sizes_by_item(demand).keys() - (demand.sizes or {}).keys()
    if unsized and demand.arrivals.mean and not demand.size:
        section.reject("mix", "a size too, since some of its items have no orders to copy")
    elif most_load and "arrivals" not in stated and (load := _load(demand, plant)) > most_load:
        times *= most_load / load
        sold = sold and sold * load / most_load  # The forecast is not cut with the book's rate.
    lines = demand.lines.mean if demand.lines else 1
    if demand.arrivals.mean * times * max(demand.season) * lines > _MOST_ARRIVALS:
        section.reject("arrivals", f"no more than {_MOST_ARRIVALS:,} order lines in a period")
    sales = Sales(plant.forecast, sold, sales_spread) if sold and plant.forecast else None
    return replace(demand, times=times, sales=sales)


def _mix(section: Record, plant: Plant) -> dict[str, float]:
    shares, known = section.section("mix"), item_of(plant).known
    mix = {item: shares.need(item, v.AMOUNT) for item in known if shares.has(item)}
    shares.refuse_others()
    return {item: share for item, share in mix.items() if share}


def _sizes(section: Record, plant: Plant) -> dict[str, Distribution] | None:
    table = section.section("sizes")
    sizes = {item: table.need(item, DISTRIBUTION) for item in plant.items if table.has(item)}
    table.refuse_others()
    return sizes or None


def _regular(section: Record, plant: Plant) -> tuple[Regular, ...]:
    table, found = section.section("regular"), []
    for item in filter(table.has, plant.items):
        own = table.section(item)
        found.append(Regular(item, own.get("chance", v.SHARE, 1.0), own.need("size", DISTRIBUTION)))
        own.refuse_others()
    table.refuse_others()
    return tuple(found)


def _fitted(plant: Plant, first: int) -> Demand:
    """The 1% of dates furthest out on either side are left out, so a stray stretches nothing."""
    models, dues = orders_of(plant.orders), sorted(line.due for line in plant.orders)
    dues = dues or [first]
    strays = len(dues) // 100
    booked = max(dues[-1 - strays], first - 1 + plant.periods)
    rate = len(models) / (booked - min(dues[strays], first) + 1)
    return Demand(models=models, booked=booked, arrivals=Distribution("poisson", (rate,)))


def _resampled(history: list[tuple[int, OrderLine]]) -> Demand:
    periods = [placed for placed, _ in history]
    models = orders_of(replace(line, due=line.due - placed) for placed, line in history)
    rate = len(models) / (max(periods) - min(periods) + 1)
    return Demand(models=models, arrivals=Distribution("poisson", (rate,)))


def _replayed(history: list[tuple[int, OrderLine]], plant: Plant) -> dict[int, tuple[Order, ...]]:
    """A history that ends before the plant's start is moved, to begin in period 1."""
    periods, taken = [placed for placed, _ in history] or [1], {line.order for line in plant.orders}
    shift = 1 - min(periods) if max(periods) < 1 else 0
    arriving = defaultdict(list)
    for placed, line in history:
        name = f"{line.order} (history)" if line.order in taken else line.order
        release = line.release and line.release + shift
        moved = replace(line, order=name, due=line.due + shift, release=release)
        arriving[max(0, placed + shift)].append(moved)
    return {period: orders_of(lines) for period, lines in arriving.items()}


def sizes_by_item(demand: Demand) -> dict[str, list[float]]:
    sizes = defaultdict(list)
    for line in (line for order in demand.models for line in order):
        sizes[line.item].append(line.quantity)
    return sizes


def _load(demand: Demand, plant: Plant) -> float:
    """The share of the furnaces' metal, or of the lines' hours, that the fitted orders take.

    It is that of a limit such as the moulds, where this is more.
    """
    periods, hours = range(1, plant.periods + 1), plant.calendar.hours
    if plant.lines:
        fastest: dict[str, float] = defaultdict(float)
        for (item, _), rate in plant.rates.items():
            fastest[item] = max(fastest[item], rate.per_hour)
        takes = {item: 1 / rate for item, rate in fastest.items()}
        room = len(plant.lines) * fmean(hours(t, line) for t in periods for line in plant.lines)
    else:
        takes = {name: item.weight for name, item in plant.items.items()}
        room = fmean(
            max(
                sum(
                    f.capacity
                    * min(most_heats(plant, f.name, t), pattern.get(f.name, float("inf")))
                    + in_period(f.rate, t) * hours(t, f.name)
                    for f in plant.furnaces.values()
                )
                for pattern in plant.patterns.values() or [{}]
            )
            for t in periods
        )

    def share(takes: Mapping[str, float], room: float) -> float:
        work = sum(sum(x) * takes.get(item, 0.0) for item, x in sizes_by_item(demand).items())
        return work / max(1, len(demand.models)) * demand.arrivals.mean / room if room else 0.0

    return max([share(takes, room), *(share(x.takes, fmean(x.most)) for x in plant.limits)])
