"""All that can happen in a plant. `State` is a fold of these.

Events are stored as JSON under these field names, so a field is never renamed or reinterpreted.
"""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, TypeAlias

from rollplan.models.forecast import Forecast
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Run
from rollplan.models.stock import Batches, Count


@dataclass(frozen=True, slots=True)
class OrderPlaced:
    """A customer ordered a new line."""

    line: OrderLine
    type: Literal["order_placed"] = "order_placed"


@dataclass(frozen=True, slots=True)
class OrderChanged:
    """An order line changed, and now stands like this. What has shipped stays shipped."""

    line: OrderLine
    type: Literal["order_changed"] = "order_changed"


@dataclass(frozen=True, slots=True)
class OrderCancelled:
    """An order, or some of its lines, was cancelled."""

    order: str
    line: str | None = None
    item: str | None = None
    """`line` and `item` narrow the cancellation. Without them it takes the whole order."""
    type: Literal["order_cancelled"] = "order_cancelled"

    def covers(self, key: LineKey) -> bool:
        return key[0] == self.order and self.line in (None, key[1]) and self.item in (None, key[2])


@dataclass(frozen=True, slots=True)
class Balance:
    """What an export says is still to ship of an order line."""

    open: float
    delivered: float | None = None
    """None: the export does not say."""
    shipped: bool = False
    """What has gone since the last export left the stock, whether or not that was reported."""
    missing: bool = False
    """The line is not in an export that is complete."""
    afresh: bool = False
    """The export's quantity is the balance, so the line counts its shipments from here."""
    kept: float = 0.0
    """Of what has gone, the units that were not shipped: they went to other lines, or lapsed."""


@dataclass(frozen=True, slots=True)
class OrderStated:
    """An export gave a line's balance, and the line now stands like this, `shipped` included."""

    line: OrderLine
    balance: Balance
    type: Literal["order_stated"] = "order_stated"


@dataclass(frozen=True, slots=True)
class ChangedOver:
    """A furnace took up an alloy, or a line an item."""

    resource: str
    to: str
    type: Literal["changed_over"] = "changed_over"


@dataclass(frozen=True, slots=True)
class Melted:
    """A heat was poured: `weight` kg of castings, good or not."""

    resource: str
    alloy: str
    weight: float
    type: Literal["melted"] = "melted"


@dataclass(frozen=True, slots=True)
class HeatLost:
    """A heat was paid for and not poured."""

    resource: str
    alloy: str
    cause: Literal["off_spec", "breakdown"]
    type: Literal["heat_lost"] = "heat_lost"


@dataclass(frozen=True, slots=True)
class Produced:
    """Good units went into stock."""

    resource: str
    item: str
    quantity: float
    type: Literal["produced"] = "produced"


@dataclass(frozen=True, slots=True)
class Scrapped:
    """Units came out bad. They were paid for and never reached stock."""

    resource: str
    item: str
    quantity: float
    type: Literal["scrapped"] = "scrapped"


@dataclass(frozen=True, slots=True)
class NotMade:
    """Planned units whose time has passed were not made, so they are no longer under way."""

    resource: str
    item: str
    quantity: float
    type: Literal["not_made"] = "not_made"


@dataclass(frozen=True, slots=True)
class Shipped:
    """Units left the stock for an order line."""

    order: str
    line: str
    item: str
    quantity: float
    type: Literal["shipped"] = "shipped"
    implied: bool = False
    """Nobody reported it. It follows from the `OrderStated` that comes next."""


@dataclass(frozen=True, slots=True)
class Rejected:
    """Units that were in stock were found bad."""

    item: str
    quantity: float
    type: Literal["rejected"] = "rejected"


@dataclass(frozen=True, slots=True)
class StockCounted:
    """A count found this many units of an item in stock."""

    item: str
    quantity: float
    type: Literal["stock_counted"] = "stock_counted"
    batches: Batches = ()


@dataclass(frozen=True, slots=True)
class Expired:
    """Units were written off, since they may no longer ship."""

    item: str
    quantity: float
    layers: tuple[tuple[int, float], ...]
    """The same by the period in which they were made."""
    type: Literal["expired"] = "expired"


@dataclass(frozen=True, slots=True)
class ForecastGiven:
    """Sales are now expected like this, on the days that it covers."""

    rows: tuple[Forecast, ...]
    today: date
    complete: bool = False
    """Nothing is left of earlier forecasts."""
    type: Literal["forecast_given"] = "forecast_given"


@dataclass(frozen=True, slots=True)
class AllCounted:
    """The counts that follow are of the whole stock, so there is none of any other item."""

    type: Literal["all_counted"] = "all_counted"


@dataclass(frozen=True, slots=True)
class ResourceDown:
    """A furnace, machine or line broke down."""

    resource: str
    until: datetime | None = None
    """When it is expected back. None: not known."""
    type: Literal["resource_down"] = "resource_down"


@dataclass(frozen=True, slots=True)
class ResourceUp:
    """A resource is working again."""

    resource: str
    type: Literal["resource_up"] = "resource_up"


@dataclass(frozen=True, slots=True)
class DowntimePlanned:
    """A resource will stand still.

    Takes the place of any with the same resource and start. One of no length only does that.
    """

    resource: str
    start: datetime
    end: datetime
    type: Literal["downtime_planned"] = "downtime_planned"


@dataclass(frozen=True, slots=True)
class Pinned:
    """A planner wants a heat, a shift or a lot to stay where it is in the plans to come."""

    runs: tuple[Run, ...]
    type: Literal["pinned"] = "pinned"


@dataclass(frozen=True, slots=True)
class Unpinned:
    """A planner lets a pinned heat, shift or lot be planned freely again."""

    runs: tuple[Run, ...]
    type: Literal["unpinned"] = "unpinned"


@dataclass(frozen=True, slots=True)
class Unfinished:
    """Work that a period's end found under way, or that was done ahead for the next."""

    work: Literal["lot", "changeover", "charge", "moulds", "batch", "residue"]
    resource: str
    subject: str
    """The item, the alloy or the syrup."""
    amount: float
    """Units still to fill, the share of a changeover or a charge that is done, the moulds made,
    or the hours until a tank's batch is ready."""
    tank: str | None = None
    """The one from which a lot is being filled, in a plant with a table of tanks."""


@dataclass(frozen=True, slots=True)
class CarriedOver:
    """All that is unfinished now."""

    work: tuple[Unfinished, ...]
    type: Literal["carried_over"] = "carried_over"


@dataclass(frozen=True, slots=True)
class TimeSpent:
    """A resource's hours in the period that is about to close."""

    resource: str
    working: float
    changing_over: float
    down: float
    type: Literal["time_spent"] = "time_spent"


@dataclass(frozen=True, slots=True)
class PeriodClosed:
    """A period ended."""

    period: int
    type: Literal["period_closed"] = "period_closed"


@dataclass(frozen=True, slots=True)
class Reversed:
    """A report was a mistake. The corrections that follow bring the state into line."""

    numbers: tuple[int, ...]
    events: tuple["Event", ...]
    """The report's events, and their numbers in the history."""
    period: int
    """The one in which they were booked."""
    setup_cost: float = 0.0
    """That of a changeover among them, unless later work shows that it did take place."""
    type: Literal["reversed"] = "reversed"

    def undone(self) -> tuple[int, "Reversed"]:
        """The first reversal of a chain, with -1 if this one repeats it and 1 if it undoes it."""
        if isinstance(inner := self.events[0], Reversed):
            sign, first = inner.undone()
            return -sign, first
        return -1, self


@dataclass(frozen=True, slots=True)
class StockCorrected:
    """After a late or reversed report, an item's history adds up to this."""

    item: str
    layers: tuple[tuple[int, float], ...]
    made: float
    """In the open period, good or bad."""
    count: Count | None = None
    type: Literal["stock_corrected"] = "stock_corrected"


@dataclass(frozen=True, slots=True)
class LineCorrected:
    """After a late or reversed report, an order line's history adds up to this."""

    line: OrderLine
    ordered: float
    implied: float
    """By how much that changes the units ordered, and those that exports show as shipped."""
    type: Literal["line_corrected"] = "line_corrected"


@dataclass(frozen=True, slots=True)
class ResourceCorrected:
    """After a late or reversed report, a resource's history adds up to this."""

    resource: str
    holds: str | None
    """None: nothing was ever reported."""
    unused: bool
    down: ResourceDown | None
    downtime: tuple[DowntimePlanned, ...]
    type: Literal["resource_corrected"] = "resource_corrected"


@dataclass(frozen=True, slots=True)
class Renamed:
    """Items and resources got new names, all at once. Each keeps what it had."""

    items: dict[str, str]
    resources: dict[str, str]
    type: Literal["renamed"] = "renamed"


Event: TypeAlias = (
    OrderPlaced
    | OrderChanged
    | OrderCancelled
    | OrderStated
    | ChangedOver
    | Melted
    | HeatLost
    | Produced
    | Scrapped
    | NotMade
    | Shipped
    | Rejected
    | StockCounted
    | AllCounted
    | Expired
    | ForecastGiven
    | ResourceDown
    | ResourceUp
    | DowntimePlanned
    | Pinned
    | Unpinned
    | CarriedOver
    | TimeSpent
    | PeriodClosed
    | Reversed
    | StockCorrected
    | LineCorrected
    | ResourceCorrected
    | Renamed
)
