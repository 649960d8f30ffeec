"""How a plant is replanned. The simulator and the daemon run the same policies."""

from dataclasses import dataclass, field
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.files import read_bundled_or_own
from rollplan.config.records import Faults
from rollplan.heuristics.budget import Budget
from rollplan.heuristics.method import Settings
from rollplan.heuristics.methods import METHODS


@dataclass(frozen=True, kw_only=True)
class Policy:
    name: str = "own"
    method: str = "auto"
    settings: Settings = field(default_factory=dict)
    """The method's."""
    effort: int | None = None
    """For each replan. It makes the plans repeatable, which a `time_limit` does not."""
    time_limit: float = Budget.seconds
    periods: int | None = None
    """How far each plan looks ahead. None: the plant's horizon."""

    @classmethod
    def load(cls, name: "str | Path | Policy") -> "Policy":
        """A bundled policy by its name, or a TOML file by its path."""
        if isinstance(name, Policy):
            return name
        faults = Faults()
        settings = read_bundled_or_own("policies", name, faults)
        if settings.has("effort") and settings.has("time_limit"):
            settings.reject("time_limit", "either this or effort, not both")
        method = settings.get("method", v.choice({m: m for m in METHODS}), cls.method)
        own = settings.section("settings")
        policy = cls(
            name=Path(name).stem,
            method=method,
            settings=METHODS[method].read_settings(own) if settings.sound("method") else {},
            effort=settings.get("effort", v.integer(1), None),
            time_limit=settings.get("time_limit", v.POSITIVE, cls.time_limit),
            periods=settings.get("periods", v.HORIZON, None),
        )
        settings.refuse_others()
        faults.raise_any()
        return policy
