"""The settings that tuning may change, and the values that it tries for each.

The simulator knows what an allowance costs. It puts no price on a plan that changes or is out of
date, or on a small order that waits. So `steadiness`, `frozen`, `every` and `service` stay as they
are, and of the events under `on`, only scrap may come or go.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from rollplan.config.bundled import bundled_or_own, resolved
from rollplan.config.files import Settings
from rollplan.heuristics.methods.catalogue import method_for
from rollplan.heuristics.replanning.policy import Policy
from rollplan.language import _
from rollplan.models.errors import InputError
from rollplan.models.problem import Problem
from rollplan.simulator.scenarios import Scenario

Level: TypeAlias = float | str | tuple[str, ...]
Point: TypeAlias = tuple[int, ...]
"""For each setting, the position of its value among the levels."""
Step: TypeAlias = tuple[int, int]
"""A setting's position in a point, and 1 for up or -1 for down."""

_LEVELS: dict[str, tuple[Level, ...]] = {
    "order_up_to": (0.5, 1, 2, 3, 5, 8),
    "economic_lots": (0, 0.4, 0.75, 1, 1.5, 2),
    "reorder_level": (0, 0.25, 0.5, 1, 2, 3),
    "forecast": (False, True),
    "safety_stock": (0, 0.2, 0.5, 1, 2),
    "safety_lead": (0, 1, 2, 3),
    "reserve": (0, 0.05, 0.1, 0.15, 0.25),
    "scrap_allowance": (0, 0.02, "auto", 0.05, 0.1),
    "end_value": (0, "auto", 0.1, 0.2, 0.4),
    "buffers": (False, True),
    "repeats": (2, 3, 6, 12),
    "ageing": (0, 0.2, 1),
}
"""In the order in which they are first tried. Steps are wide, or noise would hide them."""
_AUTO = 0.03
"""Where "auto" stands among the numbers."""
_MIN_MAX = {"order_up_to", "economic_lots", "reorder_level"}
_LOOKING_AHEAD = {"forecast", "buffers", "safety_stock", "end_value"}


@dataclass(frozen=True)
class Space:
    """The policies that differ from a starting one in the settings that suit it."""

    kind: str
    start: Policy
    settings: Settings
    """All of the starting policy's, for this kind of plant."""
    levels: Mapping[str, tuple[Level, ...]]

    @classmethod
    def around(cls, policy: str, scenario: Scenario) -> "Space":
        """`policy` is a bundled policy's name, or a file's path."""
        kind = scenario.plant.kind
        start = Policy.load(policy, kind)
        if start.own:
            raise InputError(
                _("{policy}: is written in Python, so it has no settings to tune").format(
                    policy=policy
                )
            )
        method_for(Problem.of(scenario.plant), start.method, start.settings)
        levels = {
            name: tuple(sorted({*_LEVELS[name], _value(start, name)}, key=_rank))
            for name in _suitable(start, scenario)
        }
        if start.on and "scrap_allowance" in levels:
            others = tuple(event for event in start.on if event != "scrap")
            levels["on"] = others, start.on if "scrap" in start.on else (*others, "scrap")
        settings = resolved("policies", bundled_or_own("policies", policy), policy, kind)
        return cls(kind, start, settings, levels)

    @property
    def origin(self) -> Point:
        return self.point_of(self.start)

    def point_of(self, policy: Policy) -> Point:
        """With that policy's values, or the start's for a setting that is not tried at them."""
        return tuple(
            levels.index(own if (own := _value(policy, name)) in levels else self.was(name))
            for name, levels in self.levels.items()
        )

    def was(self, name: str) -> Level:
        return _value(self.start, name)

    def changes(self, point: Point) -> dict[str, Level]:
        """The settings that differ from the start's, and that have an effect."""
        values = {name: x[at] for (name, x), at in zip(self.levels.items(), point, strict=True)}
        if not values.get("forecast", True):
            del values["repeats"]
        return {name: value for name, value in values.items() if value != self.was(name)}

    def policy(self, point: Point) -> Policy:
        """It is read as its file will be."""
        return Policy.read(self.content(self.changes(point)), "policy", Path("tuned"), self.kind)

    def content(self, changes: Mapping[str, Level]) -> Settings:
        """Of a policy's file."""
        own = {name: list(x) if isinstance(x, tuple) else x for name, x in changes.items()}
        return self.settings | own

    def neighbours(self, point: Point) -> Iterator[tuple[Step, Point]]:
        for way in 1, -1:
            for at, levels in enumerate(self.levels.values()):
                if 0 <= point[at] + way < len(levels):
                    yield (at, way), (*point[:at], point[at] + way, *point[at + 1 :])


def _suitable(start: Policy, scenario: Scenario) -> list[str]:
    plant = scenario.plant
    unsuited = set(_LOOKING_AHEAD if start.is_min_max else _MIN_MAX)
    if start.method == "edd":  # The rule goes by dates, whatever lateness costs.
        unsuited.add("ageing")
    if not (plant.lines or plant.machines):  # A jobbing foundry's castings are seldom alike.
        unsuited.add("safety_stock")
    if not any(map(scenario.scrap_of, plant.items)):
        unsuited.add("scrap_allowance")
    return [name for name in _LEVELS if name not in unsuited]


def _value(policy: Policy, name: str) -> Level:
    return "auto" if name in policy.sized else getattr(policy, name)


def _rank(level: Level) -> tuple[float, bool]:
    return (level, False) if isinstance(level, int | float) else (_AUTO, True)
