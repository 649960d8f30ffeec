"""What customers have asked for."""

from dataclasses import dataclass, field
from typing import TypeAlias

LineKey: TypeAlias = tuple[str, str, str]
"""Order, line and item. A book without line names numbers each item's rows within the order."""


@dataclass(frozen=True, slots=True)
class OrderLine:
    """A quantity of one item that a customer wants by a period."""

    order: str
    line: str
    item: str
    quantity: float
    """As ordered, including what has shipped."""
    due: int
    """The period at whose end it should ship."""
    whole: bool = False
    """All of the order's lines ship complete and together."""
    late_cost: float | None = None
    """Per unit and period. None: the item's."""
    release: int = 0
    """It is served only from what is made in this period or later. Opening stock dates from 0."""
    customer: str = ""
    shipped: float = 0.0
    due_on: str | None = field(default=None, compare=False, repr=False)
    """The date that was given, in ISO form, so that `due` can follow a change of the calendar."""
    by_date: bool = field(default=False, compare=False, repr=False)
    """It ships `whole` only with those of the order's lines that are due in the same period."""

    @property
    def key(self) -> LineKey:
        return self.order, self.line, self.item

    @property
    def consignment(self) -> tuple[str, int | None]:
        """The same for all lines that ship together, where they ship `whole`."""
        return self.order, self.due if self.by_date else None

    @property
    def is_internal(self) -> bool:
        """No customer's, but one such as (safety stock) that a plan gives itself."""
        return self.order.startswith("(") and self.order.endswith(")")

    @property
    def open(self) -> float:
        return self.quantity - self.shipped

    def __str__(self) -> str:
        return f"order {self.order}, line {self.line} ({self.item})"


@dataclass(frozen=True, slots=True)
class Unplanned:
    """An order line that cannot be made."""

    order: str
    line: str
    item: str
    quantity: float
    reason: str

    def __str__(self) -> str:
        return f"order {self.order}, line {self.line} ({self.item}): {self.reason}"


@dataclass(frozen=True, slots=True)
class PastOrder:
    """The units of an item that were ordered in one period for another."""

    item: str
    placed: int
    due: int
    quantity: float
