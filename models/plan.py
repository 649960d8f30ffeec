"""A plan: what to make where and when, what to ship, and what that costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, Literal, TypeAlias

from rollplan.models.errors import InputError
from rollplan.models.orders import LineKey, OrderLine, Unplanned
from rollplan.models.plant import Plant

FORMAT = 1
NEGLIGIBLE_COST = 1e-6
_TIMES = "start", "end", "tank_start"

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
Hold: TypeAlias = Literal["under_way", "frozen", "pinned"]


@dataclass(frozen=True, slots=True)
class Run:
    """An item poured from a heat, moulded on a machine, or filled as one lot."""

    resource: str
    period: int
    slot: int
    """Orders a resource's work inside a period. The runs of one heat share it."""
    material: str | None
    item: str
    quantity: float
    start: datetime | None = None
    end: datetime | None = None
    hold: Hold | None = None
    """Why a replan left it as it was."""
    tank: str | None = None
    tank_start: datetime | None = None
    """The tank that holds a lot's batch, and when its cleaning and preparing begin."""
    keeps_slot: bool = False
    """It is pinned not only to its period, but to its place in that period's sequence."""


@dataclass(frozen=True, slots=True)
class Shipment:
    """Units that leave for an order line at a period's end."""

    order: str
    line: str
    item: str
    period: int
    quantity: float

    @property
    def key(self) -> LineKey:
        return self.order, self.line, self.item


@dataclass(frozen=True, slots=True)
class Cost:
    """A cost, by its parts."""

    holding: float = 0.0
    late: float = 0.0
    setup: float = 0.0
    production: float = 0.0
    shortfall: float = 0.0
    """For stock below its minimum and, in a plan, for expected demand that is not served."""

    @property
    def total(self) -> float:
        return math.fsum((self.holding, self.late, self.setup, self.production, self.shortfall))

    @classmethod
    def sum(cls, costs: Iterable["Cost"]) -> "Cost":
        parts = ((x.holding, x.late, x.setup, x.production, x.shortfall) for x in costs)
        return cls(*(math.fsum(part) for part in zip(*parts, strict=True)))

    def to_dict(self) -> dict[str, float]:
        """It has `shortfall` only where there is any."""
        parts = {name: x for name, x in asdict(self).items() if x or name != "shortfall"}
        return {"total": self.total, **parts}


@dataclass(frozen=True, slots=True)
class Solved:
    """How a replan did on the problem that its policy posed, in place of the real one."""

    gap: float | None
    """Proven, for the problem with the allowances and around the fixed work."""
    allowances_cost: float | None
    """What the cheapest plan that was found without allowances or fixed work would save."""


@dataclass(frozen=True, repr=False)
class Plan:
    """What to make and to ship in each period, and what that costs.

    Without a `cost` there is no plan, and `status` says whether none exists or none was found.

    A plan read from a file also has no cost until it is checked.
    """

    status: Status
    method: str
    runs: tuple[Run, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    cost: Cost | None = None
    bound: float | None = None
    """A proven lower bound on the cost of any plan."""
    periods: range = range(0)
    notes: tuple[str, ...] = ()
    internal_orders: tuple[OrderLine, ...] = ()
    """Safety stock and spares for scrap, which the plan may make beside what customers want."""
    unplanned: tuple[Unplanned, ...] = ()
    solved: Solved | None = None

    def __repr__(self) -> str:
        cost = f", cost {self.cost.total:,.2f}" if self.cost else ""
        return f"<Plan by {self.method}: {self.status}{cost}, {len(self.runs)} runs>"

    @property
    def gap(self) -> float | None:
        """The most, as a share of its cost, that a better plan could save."""
        if self.cost is None or self.bound is None:
            return None
        excess = self.cost.total - self.bound
        larger = max(abs(self.cost.total), abs(self.bound))
        # Where both show as 0.00, any rounding would be all of the cost.
        return excess / larger if excess > NEGLIGIBLE_COST and larger >= 0.005 else 0.0

    @property
    def solved_gap(self) -> float | None:
        """The gap that says how well the search has done, whatever a policy's allowances cost."""
        return self.solved.gap if self.solved else self.gap

    @property
    def allowances_cost(self) -> float | None:
        return self.solved.allowances_cost if self.solved else None

    def table(self, name: str = "runs") -> list[dict[str, Any]]:
        """Flat rows: "runs", "shipments" or "unplanned"."""
        if name not in ("runs", "shipments", "unplanned"):
            raise InputError(f'unknown table "{name}", expected runs, shipments or unplanned')
        rows = [asdict(entry) for entry in getattr(self, name)]
        left_out = {"keeps_slot"}
        if not any(run.tank for run in self.runs):
            left_out |= {"tank", "tank_start"}
        return [{k: x for k, x in row.items() if k not in left_out} for row in rows]

    def to_dict(self) -> dict[str, Any]:
        """The content of plan.json."""
        internal = [
            {"order": line.order, "line": line.line, "item": line.item, "quantity": line.quantity}
            for line in self.internal_orders
        ]
        more = {
            "internal_orders": internal,
            "unplanned": self.table("unplanned"),
            "solved": self.solved and asdict(self.solved),
        }
        return {
            "format": FORMAT,
            "status": self.status,
            "method": self.method,
            "cost": self.cost.to_dict() if self.cost else None,
            "bound": self.bound,
            "first_period": self.periods.start,
            "last_period": self.periods.stop - 1,
            "notes": list(self.notes),
            "runs": [_record(run) for run in self.runs],
            "shipments": [_record(shipment) for shipment in self.shipments],
        } | {name: entries for name, entries in more.items() if entries}

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Plan":
        """The reverse of `to_dict`, for content that rollplan wrote itself."""
        cost = content["cost"]
        runs = (
            run | {key: datetime.fromisoformat(run[key]) for key in _TIMES if key in run}
            for run in content["runs"]
        )
        return cls(
            content["status"],
            content["method"],
            tuple(Run(**run) for run in runs),
            tuple(Shipment(**shipment) for shipment in content["shipments"]),
            cost and Cost(**{part: amount for part, amount in cost.items() if part != "total"}),
            content["bound"],
            range(content["first_period"], content["last_period"] + 1),
            tuple(content["notes"]),
            tuple(
                OrderLine(**line, due=content["last_period"] + 1, late_cost=0.0)
                for line in content.get("internal_orders", ())
            ),
            tuple(Unplanned(**line) for line in content.get("unplanned", ())),
            Solved(**content["solved"]) if "solved" in content else None,
        )


def _record(entry: Run | Shipment) -> dict[str, Any]:
    record = {name: getattr(entry, name) for name in entry.__dataclass_fields__}
    for name in "hold", "tank", "tank_start", "keeps_slot":
        if not record.get(name):
            record.pop(name, None)
    if entry.quantity == int(entry.quantity):
        record["quantity"] = int(entry.quantity)
    return {k: v.isoformat() if isinstance(v, datetime) else v for k, v in record.items()}


def by_slot(runs: Iterable[Run]) -> dict[tuple[str, int, int], list[Run]]:
    """Runs by resource, period and slot, in that order."""
    slots = defaultdict(list)
    for run in runs:
        slots[run.resource, run.period, run.slot].append(run)
    return dict(sorted(slots.items()))


def renumbered(runs: Iterable[Run]) -> list[Run]:
    """The same order, with each resource's slots in a period counted from 1."""
    last: Counter[tuple[str, int]] = Counter()
    numbered: list[Run] = []
    for (resource, period, _), slot in by_slot(runs).items():
        number = last[resource, period] = last[resource, period] + 1
        numbered += (run if run.slot == number else replace(run, slot=number) for run in slot)
    return numbered


def makeable(plant: Plant, run: Run) -> bool:
    """A plant's files may have changed since the run was planned."""
    item = plant.items.get(run.item)
    return (
        item is not None
        and (run.resource in plant.furnaces or (run.item, run.resource) in plant.rates)
        and (not item.materials or run.material in item.materials)
    )
