"""What a scenario says of the shop floor. With the defaults, all goes as plans assume."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from rollplan.config import values as v
from rollplan.config.records import Record
from rollplan.models.plant import Plant
from rollplan.simulator.scenarios.quantities import DURATION, SPREAD, Duration

T = TypeVar("T", "Breakdowns", "Melting", "Moulding", "Filling")

_HOURS = v.number("working hours, 0.01 or more", lambda x: x >= 0.01)
_SPEED = v.number("a share of the rated speed, from 0.01 to 1", lambda x: 0.01 <= x <= 1)
_CHANCE = v.number("a share from 0 to 0.99", lambda x: 0 <= x <= 0.99)
_NONE, _ENDLESS = Duration(), Duration(math.inf)


@dataclass(frozen=True)
class Breakdowns:
    """How often a resource fails, and how long its repairs take."""

    mtbf_hours: float = math.inf
    mttr_hours: float = 0.0
    """The mean working hours from a repair to the next breakdown, and of a repair."""
    repair_spread: float = 1.0


@dataclass(frozen=True)
class Melting:
    """How heats really go in a jobbing foundry. Shares are of a heat's planned time."""

    charging: Duration = _NONE
    melting: Duration | None = None
    """For a full heat. None: every heat takes its planned time, and a week's days run on."""
    cold_start: Duration = _NONE
    spread: float = 0.0
    overtime: Duration = _NONE
    holding: Duration = _ENDLESS
    off_spec: float = 0.0
    moulding: Duration = _NONE
    moulds_ahead: int = 3
    breaks: tuple[float, ...] = ()
    shared_power: tuple[str, ...] = ()
    at_once: int = 1


@dataclass(frozen=True)
class Moulding:
    """How work really goes in an automated foundry. Shares are of the period's hours."""

    buffer: Duration = _ENDLESS
    alloy_change: Duration = _NONE
    speed: float = 1.0
    speed_spread: float = 0.0


@dataclass(frozen=True)
class Filling:
    """How lots really go in a bottling plant. Shares are of a lot's planned time."""

    tanks: int | None = None
    """None: two for each line."""
    preparation: Duration = _NONE
    cleaning: Duration = _NONE
    changeover_spread: float = 0.0
    speed: float = 1.0
    speed_spread: float = 0.0
    stops_per_hour: float = 0.0
    stop: Duration = _NONE


def _read(section: Record, usual: T, values: Mapping[str, v.Value[Any]]) -> T:
    stated = {
        name: section.need(name, value) for name, value in values.items() if section.has(name)
    }
    return replace(usual, **stated)


def read_breakdowns(section: Record, plant: Plant) -> dict[str, Breakdowns]:
    """By resource. A section named for one overrides the figures for all, which spare tanks."""
    values = {"mtbf_hours": _HOURS, "mttr_hours": _HOURS, "repair_spread": SPREAD}
    usual, found = _read(section, Breakdowns(), values), {}
    for name in plant.resources:
        own = section.section(name)
        found[name] = _read(own, Breakdowns() if name in plant.tank_names else usual, values)
        own.refuse_others()
        if math.isinf(found[name].mtbf_hours) == bool(found[name].mttr_hours):
            missing = "mtbf_hours" if found[name].mttr_hours else "mttr_hours"
            (own if section.has(name) else section).reject(missing, _HOURS.wanted)
    section.refuse_others()
    return found


def read_scrap(section: Record, plant: Plant) -> tuple[float, dict[str, float] | None]:
    """The rate for all, and by item where there is another: its own, or its first material's."""
    materials, items = section.section("materials"), section.section("items")
    shared = {
        name: materials.need(name, v.SHARE) for name in filter(materials.has, plant.materials)
    }
    own = {
        name: shared[item.materials[0]]
        for name, item in plant.items.items()
        if item.materials and item.materials[0] in shared
    }
    own |= {name: items.need(name, v.SHARE) for name in filter(items.has, plant.items)}
    rate = section.get("rate", v.SHARE, 0.0)
    for each in materials, items, section:
        each.refuse_others()
    return rate, own or None


def read_melting(section: Record, plant: Plant) -> Melting:
    times = "charging", "melting", "cold_start", "overtime", "holding", "moulding"
    furnace = v.one_of(plant.furnaces, "")
    values: dict[str, v.Value[Any]] = {
        **dict.fromkeys(times, DURATION),
        "spread": SPREAD,
        "off_spec": _CHANCE,
        "moulds_ahead": v.integer(1, 1000),
        "breaks": v.several(v.POSITIVE, "working hours into the day, such as [4]"),
        "shared_power": v.several(furnace, f"a list of furnaces: {', '.join(plant.furnaces)}"),
        "at_once": v.integer(1, 1000),
    }
    melting = _read(section, Melting(), values)
    section.refuse_others()
    return melting


def read_moulding(section: Record) -> Moulding:
    values: dict[str, v.Value[Any]] = {"buffer": DURATION, "alloy_change": DURATION}
    moulding = _read(section, Moulding(), values | {"speed": _SPEED, "speed_spread": SPREAD})
    if moulding.buffer.hours < 1 / 60 and moulding.buffer.share < 0.01:
        section.reject("buffer", 'at least "1 min" or "1%"')
    section.refuse_others()
    return moulding


def read_filling(section: Record) -> Filling:
    values: dict[str, v.Value[Any]] = {
        "tanks": v.integer(1, 1000),
        **dict.fromkeys(("preparation", "cleaning", "stop"), DURATION),
        **dict.fromkeys(("changeover_spread", "speed_spread"), SPREAD),
        "speed": _SPEED,
        "stops_per_hour": v.number("a number from 0 to 1000", lambda x: 0 <= x <= 1000),
    }
    filling = _read(section, Filling(), values)
    section.refuse_others()
    return filling
