"""How a plant is replanned. The simulator and the daemon run the same policies."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from rollplan.config import values as v
from rollplan.config.bundled import bundled_or_own, resolved
from rollplan.config.records import Faults, Record
from rollplan.heuristics.methods.catalogue import METHODS
from rollplan.heuristics.methods.method import Settings
from rollplan.heuristics.replanning.own_policy import OwnCode, Replanner
from rollplan.heuristics.search.budget import Budget, effort_at_size
from rollplan.models.problem import Problem

TRIGGERS = ("order", "rush_order", "cancellation", "breakdown", "scrap", "stock_count")
AnyPolicy: TypeAlias = "str | Path | dict[str, Any] | Policy | Replanner"

_PERIODS = v.integer(0, 1000)
_EVERY: v.Value[int | None] = v.Value(
    'a number of periods, or "horizon"',
    lambda raw: None if raw == "horizon" else v.HORIZON.parse(raw),
    1,
)
_ON = v.several(v.choice({name: name for name in TRIGGERS}), f"some of {', '.join(TRIGGERS)}")
_MULTIPLE = v.number("a number from 0 to 100", lambda x: 0 <= x <= 100)
_ALLOWANCES = {
    "change_penalty": _MULTIPLE,
    "safety_stock": _MULTIPLE,
    "scrap_allowance": v.SHARE,
    "reserve": v.number("a share from 0 to 0.9, such as 0.05", lambda x: 0 <= x <= 0.9),
    "end_value": v.SHARE,
    "ageing": _MULTIPLE,
    "service": _MULTIPLE,
    "steadiness": _MULTIPLE,
    "reorder_level": _MULTIPLE,
    "order_up_to": _MULTIPLE,
    "economic_lots": _MULTIPLE,
}
_SIZED = "scrap_allowance", "end_value"
"""The allowances that may be "auto"."""
_ALL_ALLOWANCES = *_ALLOWANCES, "safety_lead", "forecast", "buffers"


def _or_auto(value: v.Value[float]) -> v.Value[float | None]:
    return v.Value(
        f'{value.wanted}, or "auto"', lambda raw: None if raw == "auto" else value.parse(raw), 0.0
    )


QUICK_EFFORT = 5
"""Of a replan in the twin. It starts from the last plan, so it needs little."""


@dataclass(frozen=True, kw_only=True)
class Policy:
    """When to replan, with which method, and with which allowances.

    docs/analyst/policies.md explains each setting.
    """

    name: str = "own"
    method: str = "auto"
    settings: Settings = field(default_factory=dict)
    """The method's."""
    effort: int | None = None
    """For each replan. It makes the plans repeatable, which a `time_limit` does not."""
    time_limit: float = Budget.seconds
    periods: int | None = None
    """How far each plan looks ahead. None: the plant's horizon."""
    every: int | None = 1
    """Periods from one replan to the next. None: when the plan has run out."""
    on: tuple[str, ...] = ("order", "cancellation", "breakdown", "stock_count")
    frozen: int = 0
    change_penalty: float = 0.0
    safety_stock: float = 0.0
    safety_lead: int = 0
    scrap_allowance: float = 0.0
    reserve: float = 0.0
    end_value: float = 0.0
    ageing: float = 0.0
    forecast: bool = False
    buffers: bool = False
    repeats: int = 3
    sized: tuple[str, ...] = ()
    """The allowances that are "auto", and so are worked out for each item."""
    service: float = 0.0
    steadiness: float = 0.0
    reorder_level: float = 0.0
    order_up_to: float = 0.0
    economic_lots: float = 0.0
    own: Replanner | None = None
    """A user's code, which plans in place of the method."""

    @property
    def has_allowances(self) -> bool:
        return bool(self.sized) or any(getattr(self, name) for name in _ALL_ALLOWANCES)

    @property
    def is_min_max(self) -> bool:
        return bool(self.reorder_level or self.order_up_to or self.economic_lots)

    def budget(self, problem: Problem, seed: int = 0) -> Budget:
        """What one solve of a replan may spend."""
        return Budget(self.time_limit, self.effort and effort_at_size(self.effort, problem), seed)

    def hurried(self, effort: int) -> "Policy":
        """With at most so much effort for a replan, for where very many are played."""
        return replace(self, effort=min(self.effort or effort, effort))

    def quick(self, effort: int = QUICK_EFFORT) -> "Policy":
        """Hurried, and with no second search to keep the plan steady, which doubles the time."""
        return replace(self.hurried(effort), steadiness=0.0)

    def by_edd(self) -> "Policy":
        """The last resort: earliest due first, with the same allowances and frozen periods."""
        return replace(self, method="edd", settings={}, own=None)

    def without_allowances(self) -> "Policy":
        none: dict[str, Any] = dict.fromkeys(_ALL_ALLOWANCES, 0)
        return replace(self, **none, sized=())

    @classmethod
    def load(cls, name: AnyPolicy, kind: str) -> "Policy":
        """A bundled policy by its name, a TOML file by its path or content, or a user's object."""
        if isinstance(name, Policy):
            return name
        if isinstance(name, Replanner):
            return cls(name=getattr(name, "name", type(name).__name__), own=name)
        if isinstance(name, dict):
            return cls.read(name, "policy", Path("own"), kind)
        return cls.read(bundled_or_own("policies", name), str(name), Path(name), kind)

    @classmethod
    def read(cls, content: dict[str, Any], place: str, file: Path, kind: str) -> "Policy":
        """It is named after its `file`, and its Python file is looked for beside that."""
        faults = Faults()
        settings = Record(resolved("policies", content, place, kind), place, faults)
        if settings.has("effort") and settings.has("time_limit"):
            settings.reject("time_limit", "either this or effort, not both")
        method = settings.get("method", v.choice({m: m for m in METHODS}), cls.method)
        own = settings.section("settings")
        allowances: dict[str, Any] = {
            name: settings.get(name, _or_auto(value), 0.0)
            if name in _SIZED
            else settings.get(name, value, 0.0)
            for name, value in _ALLOWANCES.items()
        }
        policy = cls(
            name=file.stem,
            method=method,
            settings=METHODS[method].read_settings(own) if settings.sound("method") else {},
            effort=settings.get("effort", v.integer(1), None),
            time_limit=settings.get("time_limit", v.POSITIVE, cls.time_limit),
            periods=settings.get("periods", v.HORIZON, None),
            every=settings.get("every", _EVERY, cls.every),
            on=settings.get("on", _ON, cls.on),
            frozen=settings.get("frozen", _PERIODS, 0),
            safety_lead=settings.get("safety_lead", _PERIODS, 0),
            own=OwnCode.read(settings, file.parent),
            forecast=settings.get("forecast", v.FLAG, False),
            buffers=settings.get("buffers", v.FLAG, False),
            repeats=settings.get("repeats", v.integer(1, 1000), cls.repeats),
            sized=tuple(name for name in _SIZED if allowances[name] is None),
            **{name: amount or 0.0 for name, amount in allowances.items()},
        )
        if policy.is_min_max and policy.forecast:
            settings.reject("forecast", "false beside reorder_level, order_up_to or economic_lots")
        if policy.own and (policy.has_allowances or policy.frozen or settings.has("method")):
            settings.reject("python", "no method, frozen periods or allowances beside it")
        settings.refuse_others()
        faults.raise_any()
        return policy
