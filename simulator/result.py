"""What a simulation comes to."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import accumulate
from statistics import fmean
from typing import Any

from rollplan.models.plan import Cost
from rollplan.models.state import State

FORMAT = 1


@dataclass(frozen=True, slots=True)
class Tally:
    """A period's counts. The hours are those of furnaces and lines."""

    cancelled: float = 0.0
    lines_due: float = 0.0
    lines_on_time: float = 0.0
    units_due: float = 0.0
    units_on_time: float = 0.0
    hours: float = 0.0
    working_hours: float = 0.0
    changeover_hours: float = 0.0
    down_hours: float = 0.0
    heats: float = 0.0
    heats_lost: float = 0.0
    poured: float = 0.0
    heat_capacity: float = 0.0
    expired: float = 0.0


@dataclass(frozen=True, slots=True)
class PeriodResult:
    """One simulated period's costs and figures."""

    period: int
    cost: Cost
    backlog: float
    """Units due by the period's end and not shipped."""
    stock: float
    ordered: float
    produced: float
    scrapped: float
    shipped: float
    breakdowns: int
    notes: tuple[str, ...] = ()
    """Where the period's plan had to give way."""
    tally: Tally = field(default_factory=Tally)
    lateness: tuple[tuple[int, int], ...] = ()
    """Periods late, and how many of the lines completed in this period were so late."""
    replanned: bool = False
    nervousness: float | None = None
    solve_seconds: float = field(default=0.0, compare=False)
    replans: int = 0
    """How many plans were made. `nervousness` and `solve_seconds` are their sums."""

    def to_row(self) -> dict[str, Any]:
        """Flat, for a table."""
        counts = "backlog", "stock", "ordered", "produced", "scrapped", "shipped", "breakdowns"
        return {
            "period": self.period,
            **_by_part(self.cost),
            **{name: getattr(self, name) for name in counts},
            **asdict(self.tally),
            **{name: getattr(self, name) for name in ("replanned", "nervousness", "solve_seconds")},
            "replans": self.replans,
        }


def _by_part(cost: Cost, periods: int = 1) -> dict[str, float]:
    return {
        "cost" if part == "total" else f"{part}_cost": amount / periods
        for part, amount in (cost.to_dict() | asdict(cost)).items()
    }


@dataclass(frozen=True)
class Units:
    """A run's balance of units.

    ordered = shipped + cancelled + open
    stock_start + produced = shipped + expired + stock_end
    """

    ordered: float
    shipped: float
    cancelled: float
    open: float
    stock_start: float
    produced: float
    """Good units."""
    scrapped: float
    stock_end: float
    expired: float = 0.0

    @classmethod
    def of(cls, first: State, rows: Sequence[PeriodResult], last: State) -> "Units":
        return cls(
            math.fsum([*(x.open for x in first.orders.values()), *(row.ordered for row in rows)]),
            math.fsum(row.shipped for row in rows),
            math.fsum(row.tally.cancelled for row in rows),
            math.fsum(line.open for line in last.orders.values()),
            first.units_in_stock() + 0.0,
            math.fsum(row.produced for row in rows),
            math.fsum(row.scrapped for row in rows),
            last.units_in_stock() + 0.0,
            math.fsum(row.tally.expired for row in rows),
        )


@dataclass(frozen=True)
class Service:
    """How well the order lines that fell due were served. A figure is None where none did."""

    on_time_in_full: float | None
    """The share of lines that had shipped completely by their due period."""
    fill_rate: float | None
    """The share of units that had."""
    lateness_mean: float | None
    lateness_p95: float | None
    """In periods. A line on time counts 0, and one still late at the end counts as gone next."""


@dataclass(frozen=True, repr=False)
class Result:
    """A simulation's costs, service and units, overall and by period."""

    scenario: str
    policy: str | None
    """None where one plan was played without replanning."""
    seed: int
    periods: tuple[PeriodResult, ...]
    units: Units
    overdue: tuple[tuple[int, int], ...] = ()
    """As a period's `lateness`, for the lines that are still late at the end."""

    def __repr__(self) -> str:
        return f"<Result of {len(self.periods)} periods: cost {self.cost.total:,.2f}>"

    @property
    def cost(self) -> Cost:
        return Cost.sum(period.cost for period in self.periods)

    @property
    def service(self) -> Service:
        figures = self.figures()
        return Service(*(figures[part.name] for part in fields(Service)))

    def figures(self, warm_up: int = 0) -> dict[str, float | None]:
        """Of the periods after a warm-up. Costs, counts and hours are means for one period."""
        rows = self.periods[warm_up:]
        total = {f.name: math.fsum(getattr(r.tally, f.name) for r in rows) for f in fields(Tally)}
        lateness: Counter[int] = Counter()
        for late, lines in (*self.overdue, *(pair for row in rows for pair in row.lateness)):
            lateness[late] += lines
        replans = [row for row in rows if row.replanned]
        plans = sum(row.replans or 1 for row in replans)  # Older runs did not count them.
        moved = [row.nervousness for row in replans if row.nervousness is not None]
        return {
            **_by_part(Cost.sum(row.cost for row in rows), len(rows)),
            "on_time_in_full": _share(total["lines_on_time"], total["lines_due"]),
            "fill_rate": _share(total["units_on_time"], total["units_due"]),
            "lateness_mean": _share(
                sum(late * n for late, n in lateness.items()), lateness.total()
            ),
            "lateness_p95": _percentile(lateness, 0.95),
            "backlog": fmean(row.backlog for row in rows),
            "stock": fmean(row.stock for row in rows),
            "utilisation": _share(total["working_hours"], total["hours"]),
            "heat_fill": _share(total["poured"], total["heat_capacity"]),
            "changeover_hours": total["changeover_hours"] / len(rows),
            "nervousness": fmean(moved) if moved else None,
            "replans": plans / len(rows),
            "solve_seconds": _share(sum(row.solve_seconds for row in replans), plans),
        }

    def table(self) -> list[dict[str, Any]]:
        """A flat row for each period."""
        return [period.to_row() for period in self.periods]

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": FORMAT,
            "scenario": self.scenario,
            "policy": self.policy,
            "seed": self.seed,
            "cost": self.cost.to_dict(),
            "service": asdict(self.service),
            "figures": self.figures(),
            "units": {k: x for k, x in asdict(self.units).items() if x or k != "expired"},
            "periods": [
                {name: x for name, x in period.to_row().items() if not name.endswith("_cost")}
                | {"cost": period.cost.to_dict(), "notes": list(period.notes)}
                for period in self.periods
            ],
        }


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _percentile(counts: Counter[int], share: float) -> float | None:
    values, wanted = sorted(counts), share * counts.total()
    below = accumulate(counts[value] for value in values)
    return next((x for x, count in zip(values, below, strict=True) if count >= wanted), None)
