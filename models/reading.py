"""What was made of a user's tables, so that they can see that nothing was misread or missed."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Status: TypeAlias = Literal["open", "closed", "cancelled", "on_hold"]


@dataclass
class Reading:
    """One file or sheet."""

    place: str
    table: str | None = None
    """What it was read as. None: it was not read."""
    rows: int = 0
    """Of data, including those that are left out for what they say."""
    columns: dict[str, str] = field(default_factory=dict)
    """By header: the column that it was read as."""
    unread: list[str] = field(default_factory=list)
    """The other headers."""
    left_out: dict[str, list[int]] = field(default_factory=dict)
    assumed: dict[str, list[int]] = field(default_factory=dict)
    """Both by reason: the rows' numbers."""


@dataclass(frozen=True)
class InboxRules:
    """What the files that an ERP drops each day stand for."""

    complete: frozenset[str] = frozenset()
    """The tables, of orders and stock, that list everything."""
    gone: Literal["cancelled", "shipped"] = "cancelled"
    """What has become of the units by which a balance has fallen."""


@dataclass(frozen=True)
class Exports:
    """What is needed to understand a plant's files, and those that come later. No plan uses it."""

    statuses: dict[str, Status] = field(default_factory=dict)
    """The plant's own words for an order's status."""
    units: dict[str, str] = field(default_factory=dict)
    """By item: what its quantities count, as the items table says."""
    units_seen: dict[str, str] = field(default_factory=dict)
    """The same for the other items, as their orders and stock show."""
    factors: dict[str, dict[str, float]] = field(default_factory=dict)
    """By item, or "" for all, and by unit: how many of the item's own units that is."""
    net_weights: dict[str, float] = field(default_factory=dict)
    """By casting: the kg that are sold, where they are fewer than are poured."""
    renamed: dict[str, str] = field(default_factory=dict)
    """By an item's or a resource's former name: its name now."""
    inbox: InboxRules = InboxRules()
    balances: bool = False
    """The plant's own order book gives what is open, or what was delivered."""
