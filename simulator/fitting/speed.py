"""How fast lines and moulding machines really work, against their rated speed."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import History
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios.shop_floor import Filling, Moulding

_STEPS, _STRAY = 30, 3


@dataclass
class _Period:
    """The work of one line or machine in one period."""

    real: float = 0.0
    parts: list[float] = field(default_factory=list)
    """The planned hours of each stretch with a speed of its own: a lot, or a machine's period."""
    items: set[str] = field(default_factory=set)


def fit_speed(history: History, default: Filling | Moulding) -> Findings:
    """A ratio estimate, with the periods as its sample."""
    section, periods = history.plant.kind, _periods(history)
    counted = _("periods of one line or machine")
    if not (count := len(periods)):
        return
    real, planned = np.array([(x.real, sum(x.parts)) for x in periods]).T
    slowness = float(real.sum() / planned.sum())
    errors = real - slowness * planned
    scale = sum(hours**2 for x in periods for hours in x.parts)
    seen = math.sqrt((errors**2).sum() / scale * count / max(1, count - 1)) / slowness
    speed, spread = _settings(1 / slowness, seen)
    found = est.mean_of((speed * (1 - errors / real.mean())).tolist())
    speed, few = est.blended(speed, count, default.speed), count < est.FEW
    estimate = est.held(speed, min(found.low, 1), min(found.high, 1), count)
    speed = max(0.01, estimate.mean)
    yield Figure(
        (section, "speed"), short(speed, 4), estimate, counted, default.speed if few else None
    )
    estimate = Interval(spread, *est.spread_interval(spread, count), count)
    spread = round(est.blended(spread, count - 1, default.speed_spread), 3)
    leans_on = default.speed_spread if few else None
    yield Figure((section, "speed_spread"), spread, estimate, counted, leans_on)
    if isinstance(default, Filling):
        remark = _("short stops cannot be told from slow running, so speed includes them")
        yield Figure((section, "stops_per_hour"), 0, remark=remark)
    if slowness < 0.99:
        yield _("Work goes faster than the table rates says, and no scenario can. Raise the rates.")


def _settings(effective: float, variation: float) -> tuple[float, float]:
    """The speed and spread that give this mean and variation, where none is above the rated."""
    speed, spread = min(1.0, effective), variation
    for _step in range(_STEPS):
        variance = math.log1p(spread**2)
        factors = np.exp(math.sqrt(variance) * est.NORMAL_QUANTILES - variance / 2)
        slowness = 1 / np.minimum(1.0, speed * factors)
        speed = min(1.0, max(0.01, speed * effective * float(slowness.mean())))
        if found := float(slowness.std() / slowness.mean()):
            spread = min(3.0, spread * variation / found)
        if speed == 1:  # The mean matters more, and a wider spread would lower it further.
            spread *= min(1.0, max(0.0, 1 / effective - 1) / max(float(slowness.mean()) - 1, 1e-9))
    return speed, spread


def _periods(history: History) -> list[_Period]:
    """Moulds that wait for metal are on record only by item, so their machines are left out."""
    plant, found = history.plant, list[_Period]()
    work: dict[str, _Period] = defaultdict(_Period)
    before: dict[str, float] = {}
    waiting = before
    for fact in history.observed():
        match event := fact.event:
            case ev.Produced(name, item, units) | ev.Scrapped(name, item, units):
                if rate := plant.rates.get((item, name)):
                    own = work[name]
                    if not own.parts or (plant.lines and isinstance(event, ev.Produced)):
                        own.parts.append(0.0)
                    own.parts[-1] += units / rate.per_hour
                    own.items.add(item)
            case ev.CarriedOver(unfinished):
                waiting = {x.subject: x.amount for x in unfinished if x.work == "moulds"}
            case ev.TimeSpent(name, working):
                work[name].real = working
            case ev.PeriodClosed():
                unclear = {x for x in {*before, *waiting} if _differ(before.get(x), waiting.get(x))}
                found += (
                    x for x in work.values() if x.real and sum(x.parts) and not x.items & unclear
                )
                work, before = defaultdict(_Period), waiting
    return found if plant.lines or not found else _without_strays(found)


def _differ(one: float | None, other: float | None) -> bool:
    return not math.isclose(one or 0.0, other or 0.0, rel_tol=1e-5)


def _without_strays(periods: list[_Period]) -> list[_Period]:
    """A machine may also have made moulds of an item of which none were poured."""
    ratios = np.log([x.real / sum(x.parts) for x in periods])
    distances = abs(ratios - np.median(ratios))
    reach = _STRAY * np.quantile(distances, 0.75) + 0.01
    return [x for x, distance in zip(periods, distances, strict=True) if distance <= reach]
