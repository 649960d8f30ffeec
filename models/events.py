"""All that can happen in a plant. `State` is a fold of these.

Events are stored as JSON under these field names, so a field is never renamed or reinterpreted.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from rollplan.models.orders import LineKey, OrderLine


@dataclass(frozen=True, slots=True)
class OrderPlaced:
    line: OrderLine
    type: Literal["order_placed"] = "order_placed"


@dataclass(frozen=True, slots=True)
class OrderChanged:
    """The line as it now stands. What has shipped stays shipped."""

    line: OrderLine
    type: Literal["order_changed"] = "order_changed"


@dataclass(frozen=True, slots=True)
class OrderCancelled:
    order: str
    line: str | None = None
    item: str | None = None
    """`line` and `item` narrow the cancellation. Without them it takes the whole order."""
    type: Literal["order_cancelled"] = "order_cancelled"

    def covers(self, key: LineKey) -> bool:
        return key[0] == self.order and self.line in (None, key[1]) and self.item in (None, key[2])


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
class Shipped:
    order: str
    line: str
    item: str
    quantity: float
    type: Literal["shipped"] = "shipped"


@dataclass(frozen=True, slots=True)
class StockCounted:
    item: str
    quantity: float
    type: Literal["stock_counted"] = "stock_counted"


@dataclass(frozen=True, slots=True)
class ResourceDown:
    resource: str
    until: datetime | None = None
    """When it is expected back. None: not known."""
    type: Literal["resource_down"] = "resource_down"


@dataclass(frozen=True, slots=True)
class ResourceUp:
    resource: str
    type: Literal["resource_up"] = "resource_up"


@dataclass(frozen=True, slots=True)
class PeriodClosed:
    period: int
    type: Literal["period_closed"] = "period_closed"


Event: TypeAlias = (
    OrderPlaced
    | OrderChanged
    | OrderCancelled
    | ChangedOver
    | Melted
    | Produced
    | Scrapped
    | Shipped
    | StockCounted
    | ResourceDown
    | ResourceUp
    | PeriodClosed
)
