"""A plant as its files describe it. Settings that vary by period are tuples that repeat."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from rollplan.models.forecast import Forecast
from rollplan.models.orders import OrderLine, PastOrder, Unplanned
from rollplan.models.reading import Exports, Reading
from rollplan.models.spelling import Spelling
from rollplan.models.stock import Batches
from rollplan.models.working_time.calendar import Calendar


@dataclass(frozen=True, slots=True)
class Item:
    """A casting or a drink, with its costs."""

    name: str
    materials: tuple[str, ...] = ()
    """The alloys that will do for it, or its syrup."""
    weight: float = 1.0
    """The material in one unit: gross kg of metal, or syrup."""
    holding_cost: float = 0.0
    late_cost: float = 0.0
    end_value: float | None = None
    margin: float | None = None
    """What selling a casting earns over its metal, where the files give a price."""
    description: str = ""
    lead_time: int = 0
    """Periods of cooling, fettling or quarantine, in which it is in stock but cannot ship."""
    multiple: float | None = None
    """Each run is a multiple of it, such as a mould's cavities or a pallet."""
    most_per_period: float | None = None
    min_stock: float = 0.0
    shortfall_cost: float = 0.0
    """For each unit by which a period ends below `min_stock`."""
    shelf_life: int | None = None
    """Days."""

    def rounded_up(self, units: float) -> float:
        return math.ceil(units / self.multiple - 1e-7) * self.multiple if self.multiple else units

    def rounded_down(self, units: float) -> float:
        if not self.multiple or units == math.inf:
            return units
        return math.floor(units / self.multiple + 1e-7) * self.multiple


@dataclass(frozen=True, slots=True)
class Furnace:
    """A furnace, with its capacity and its costs."""

    name: str
    set_up_for: str | None = None
    capacity: float = 0.0
    min_load: float = 0.0
    heats: tuple[int, ...] = (0,)
    """Empty: as many as `heat_minutes` allows."""
    heat_cost: float = 0.0
    ingot_cost: float | None = None
    """Per kg that tops a light heat up to `min_load`. None: light heats are forbidden."""
    rate: tuple[float, ...] = (0.0,)
    """Weight melted in an hour, where the furnace feeds moulding machines."""
    heat_minutes: float | None = None


@dataclass(frozen=True, slots=True)
class Line:
    """A filling line."""

    name: str
    set_up_for: str | None = None
    lots: tuple[int, ...] | None = None


@dataclass(frozen=True, slots=True)
class Rate:
    """How a machine or a line makes an item."""

    per_hour: float
    unit_cost: float = 0.0
    min_lot: float = 0.0


@dataclass(frozen=True, slots=True)
class Changeover:
    """The time and the cost of changing from one item or alloy to another."""

    minutes: float = 0.0
    cost: float = 0.0

    @property
    def hours(self) -> float:
        return self.minutes / 60


@dataclass(frozen=True, slots=True)
class Batch:
    """The least and the most syrup in one lot."""

    least: float = 0.0
    most: float = float("inf")


@dataclass(frozen=True, slots=True)
class Tank:
    """A syrup tank, which prepares and holds the batch of one lot at a time."""

    name: str
    batch: Batch
    minutes: float = 0.0
    """To prepare a batch."""
    lines: tuple[str, ...] = ()
    """Those that it feeds. Empty: all."""
    cleaning: float = 0.0
    """The minutes to change syrup."""
    cleanings: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """The same from one syrup to another, where they differ from `cleaning`."""

    def feeds(self, line: str) -> bool:
        return not self.lines or line in self.lines

    def hours(self, before: str | None, syrup: str) -> float:
        """To clean it after the syrup `before`, and to prepare a batch."""
        if before == SOME_SYRUP:
            cleanings = (minutes for (_, to), minutes in self.cleanings.items() if to == syrup)
            return (self.minutes + max([self.cleaning, *cleanings])) / 60
        if before is None or before == syrup:
            return self.minutes / 60
        return (self.minutes + self.cleanings.get((before, syrup), self.cleaning)) / 60


SOME_SYRUP = "\0"
"""What a tank last held where nobody has said."""


@dataclass(frozen=True, slots=True)
class Limit:
    """Something that all items share in a period, such as the moulds that a crew can make."""

    name: str
    most: tuple[float, ...]
    takes: Mapping[str, float]
    """For one unit, by item. Only the items that take some."""


@dataclass(frozen=True, slots=True)
class RawMaterial:
    """Scrap, ingot or an addition that can go into a charge."""

    cost: float
    """Per kg."""
    available: float | None
    percent: Mapping[str, float]
    """By element."""


_FREE = Changeover()
_ANY_BATCH = Batch()


@dataclass(frozen=True, repr=False)
class Plant:
    """A plant, with the order book and the stock that it starts with."""

    name: str
    kind: str
    calendar: Calendar
    periods: int
    """How many periods a plan covers."""
    items: Mapping[str, Item]
    orders: tuple[OrderLine, ...] = ()
    stock: Mapping[str, float] = field(default_factory=dict)
    furnaces: Mapping[str, Furnace] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)
    rates: Mapping[tuple[str, str], Rate] = field(default_factory=dict)
    """By item and resource. Only pairs that can be made."""
    setup_costs: Mapping[str, float] = field(default_factory=dict)
    """By alloy."""
    changeovers: Mapping[tuple[str | None, str, str], Changeover] = field(default_factory=dict)
    """By resource (None: any), from and to."""
    batches: Mapping[str, Batch] = field(default_factory=dict)
    """By syrup."""
    patterns: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """Heats by furnace that shared power allows in one period, by the pattern's name."""
    production_costs: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """Per unit, by item and period."""
    allow_late: bool = True
    late_growth: float = 0.0
    early_delivery: bool = False
    storage: float | None = None
    notes: tuple[str, ...] = ()
    """What was assumed where the files are silent, for the planner to see."""
    set_aside: tuple[Unplanned, ...] = ()
    """The order book's lines for unknown items, which `orders` leaves out."""
    raw_materials: Mapping[str, RawMaterial] = field(default_factory=dict)
    specs: Mapping[str, Mapping[str, tuple[float, float]]] = field(default_factory=dict)
    """By alloy and element: the least and the most percent."""
    spellings: Mapping[str, Spelling] = field(default_factory=dict)
    """By table, and under "" for all. Files that come later are read by them too."""
    limits: tuple[Limit, ...] = ()
    tanks: tuple[Tank, ...] = ()
    forecast: tuple[Forecast, ...] = ()
    expiring: tuple[tuple[str, Batches], ...] = ()
    """The opening stock of the items of which some has a date."""
    history: tuple[PastOrder, ...] = ()
    exports: Exports = field(default_factory=Exports, compare=False)
    readings: tuple[Reading, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.kind}, {len(self.items)} items>"

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The moulding machines: whatever has a rate and is not a line."""
        return tuple(sorted({resource for _, resource in self.rates} - self.lines.keys()))

    @cached_property
    def resources(self) -> tuple[str, ...]:
        return (*self.furnaces, *self.machines, *self.lines, *self.tank_names)

    @cached_property
    def tank_names(self) -> tuple[str, ...]:
        return tuple(tank.name for tank in self.tanks)

    @cached_property
    def longest_lead_time(self) -> int:
        return max((item.lead_time for item in self.items.values()), default=0)

    @cached_property
    def with_shelf_life(self) -> tuple[str, ...]:
        return tuple(name for name, item in self.items.items() if item.shelf_life is not None)

    @cached_property
    def with_min_stock(self) -> tuple[str, ...]:
        return tuple(name for name, item in self.items.items() if item.min_stock)

    @cached_property
    def limits_quantities(self) -> bool:
        """Whether multiples or limits for a period restrict how much is made."""
        own = any(item.multiple or item.most_per_period is not None for item in self.items.values())
        return own or bool(self.limits)

    @property
    def workplaces(self) -> tuple[str, ...]:
        """The resources that runs are on."""
        return tuple(self.lines) or self.machines or tuple(self.furnaces)

    @cached_property
    def materials(self) -> tuple[str, ...]:
        return tuple(sorted({name for item in self.items.values() for name in item.materials}))

    def changeover(self, resource: str, before: str | None, after: str) -> Changeover:
        """What it takes to set a furnace up for an alloy, or a line for an item."""
        if before == after:
            return _FREE
        if before is not None:
            for key in (resource, before, after), (None, before, after):
                if key in self.changeovers:
                    return self.changeovers[key]
        if resource in self.furnaces:
            return Changeover(cost=self.setup_costs.get(after, 0.0))
        return _FREE

    def syrup(self, item: str) -> str | None:
        return next(iter(self.items[item].materials), None)

    def batch(self, item: str) -> Batch:
        return self.batches.get(self.syrup(item) or "", _ANY_BATCH)

    def unit_cost(self, item: str, resource: str, period: int) -> float:
        rate = self.rates.get((item, resource))
        return self.production_costs.get((item, period), 0.0) + (rate.unit_cost if rate else 0.0)

    def stock_cost(self, item: str, *, last: bool) -> float:
        """The charge for a unit in stock at a period's end; a credit may replace the `last` one."""
        costs = self.items[item]
        return -costs.end_value if last and costs.end_value is not None else costs.holding_cost

    def unmet_cost(self, item: str) -> float:
        """The charge for a unit of expected demand that a period's end leaves unserved."""
        return max(self.items[item].late_cost, self.items[item].shortfall_cost)

    def late_cost(self, line: OrderLine, period: int) -> float:
        """The charge for a unit of `line` that has not shipped at the end of `period`."""
        if period < line.due:
            return 0.0
        cost = self.items[line.item].late_cost if line.late_cost is None else line.late_cost
        return cost * (1 + self.late_growth * (period - line.due))
