"""What a simulation comes to."""

from dataclasses import asdict, dataclass
from typing import Any

from rollplan.models.plan import Cost

FORMAT = 1


@dataclass(frozen=True)
class PeriodResult:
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


@dataclass(frozen=True)
class Units:
    """ordered = shipped + cancelled + open, and stock_start + produced = shipped + stock_end."""

    ordered: float
    shipped: float
    cancelled: float
    open: float
    stock_start: float
    produced: float
    """Good units."""
    scrapped: float
    stock_end: float


@dataclass(frozen=True)
class Service:
    """Of the order lines that fell due in the simulated periods. None where none did."""

    on_time_in_full: float | None
    """The share of lines that had shipped completely by their due period."""
    fill_rate: float | None
    """The share of units that had."""


@dataclass(frozen=True, repr=False)
class Result:
    scenario: str
    policy: str | None
    """None where one plan was played without replanning."""
    seed: int
    periods: tuple[PeriodResult, ...]
    service: Service
    units: Units

    def __repr__(self) -> str:
        return f"<Result of {len(self.periods)} periods: cost {self.cost.total:,.2f}>"

    @property
    def cost(self) -> Cost:
        return Cost.sum(period.cost for period in self.periods)

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": FORMAT,
            "scenario": self.scenario,
            "policy": self.policy,
            "seed": self.seed,
            "cost": self.cost.to_dict(),
            "service": asdict(self.service),
            "units": asdict(self.units),
            "periods": [
                asdict(period) | {"cost": period.cost.to_dict(), "notes": list(period.notes)}
                for period in self.periods
            ],
        }
