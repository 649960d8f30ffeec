"""A real floor's speed, from how much of its plan it gets through in the periods that are full.

Reports do not say how long work took. But a resource that fell short of a full plan has worked all
its hours, which gives its speed. One that did it all was at least so fast. So the estimate is that
for censored observations.
"""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.plan import Run
from rollplan.models.plant import Plant
from rollplan.models.timing.heat_times import heat_hours, keeps_heats_whole
from rollplan.models.timing.timetable import run_hours
from rollplan.models.working_time.spans import overlap
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import History
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.scenarios.shop_floor import Melting

_FULL = 0.75
"""A period is full if its planned work takes this share of the time that there is for it."""
_DONE = 0.98
"""Floors round their reports."""
_FEWEST = 3
"""So many periods must fall short, or one bad day would set the speed."""
_SPEEDS = np.arange(0.05, 1.5, 0.002)[:, None]
_DEVIATIONS = np.geomspace(0.01, 0.5, 18)


class _Work(NamedTuple):
    """One resource's period: the runs of the plan with which it began, and the share reported."""

    resource: str
    period: int
    runs: list[Run]
    share: float


class _Pace(NamedTuple):
    """Against the planned pace. Where all was `done`, it is the least that it can have been."""

    speed: float
    done: bool


def fit_attainment(history: History, default: Scenario) -> Findings:
    plant, work = history.plant, list(_reported(history))
    paces = (
        _of_line(plant, x) if plant.rates else _of_furnace(plant, x, default.heats) for x in work
    )
    full = [(each, pace) for each, pace in zip(work, paces, strict=True) if pace]
    short_of_plan = sum(not pace.done for _each, pace in full)
    if not full:
        yield _(
            "Speed shows only in reports on a plan that fills the hours. There are none, so the "
            "times on the shop floor are the default's."
        )
        return
    if short_of_plan < _FEWEST:
        yield _(
            "The floor kept up with {kept} of {full} plans that filled its hours, so the times on "
            "the shop floor are the default's."
        ).format(kept=len(full) - short_of_plan, full=len(full))
        return
    speed, deviation = _censored_mean([pace for _each, pace in full])
    counted = _("full periods of one furnace, machine or line")
    remark = _("from the reports against the plan, so it includes every delay but breakdowns")
    if plant.rates:
        mean, low, high = (min(1.0, x) for x in (speed.mean, speed.low, speed.high))
        within = Interval(mean, low, high, speed.count)
        yield Figure((plant.kind, "speed"), short(within.mean), within, counted, remark=remark)
        spread = min(3.0, deviation / speed.mean)
        found = Interval(spread, *est.spread_interval(spread, short_of_plan), speed.count)
        yield Figure((plant.kind, "speed_spread"), round(spread, 3), found, counted)
        if plant.lines:
            remark = _("short stops cannot be told from slow running, so speed includes them")
            yield Figure((plant.kind, "stops_per_hour"), 0, remark=remark)
        return
    load = fmean(x for each, _pace in full for x in _loads(plant, each))
    melting, low, high = (
        100 * max(0.01, 1 / x - default.heats.charging.share) / load
        for x in (speed.mean, speed.high, speed.low)
    )
    estimate = Interval(melting, low, high, speed.count)
    yield Figure(("heats", "melting"), f"{melting:.1f}%", estimate, counted, remark=remark)


def _reported(history: History) -> Iterator[_Work]:
    """Without the periods that had a stop, or no report, or work that was only assumed."""
    plant, down = history.plant, set[str]()
    made: dict[tuple[str, int], float] = defaultdict(float)
    unclear: set[tuple[str, int]] = set()
    for at, period, event, standing in sorted(history.facts, key=lambda fact: fact.at):
        if standing == "reversed":
            continue
        match event:
            case ev.Produced(name, item, units) | ev.Scrapped(name, item, units):
                made[name, period] += units * _size(plant, name, item)
                if standing == "assumed":
                    unclear.add((name, period))
            case ev.ResourceDown(name, until):
                last = plant.calendar.period_at(max(at, until or at))
                unclear.update((name, t) for t in history.planned if period <= t <= last)
                down |= set() if until else {name}
            case ev.ResourceUp(name):
                down.discard(name)
                unclear.add((name, period))
            case ev.DowntimePlanned(name, start, end):
                first, last = map(plant.calendar.period_at, (start, end))
                unclear.update((name, t) for t in history.planned if first <= t <= last)
            case ev.HeatLost(name):
                unclear.add((name, period))
        unclear.update((name, period) for name in down)
    feeders = *plant.tank_names, *(plant.furnaces if plant.machines else ())
    for period, runs in history.planned.items():
        for name in plant.workplaces:
            own = [run for run in runs if run.resource == name and run.quantity]
            sizes = [run.quantity * _size(plant, name, run.item) for run in own]
            clear = all((each, period) not in unclear for each in (name, *feeders))
            if clear and own and all(sizes) and (done := made.get((name, period))):
                yield _Work(name, period, own, done / sum(sizes))


def _size(plant: Plant, resource: str, item: str) -> float:
    """A unit's rated hours, or its weight in a heat. 0 if the plant's files no longer have it."""
    if not plant.rates:
        return plant.items[item].weight if item in plant.items else 0.0
    return 1 / rate.per_hour if (rate := plant.rates.get((item, resource))) else 0.0


def _of_line(plant: Plant, work: _Work) -> _Pace | None:
    """Changeovers and waits for a tank are taken to have lasted as long as was planned."""
    calendar, ends = plant.calendar, [run.end for run in work.runs if run.end]
    if not ends:
        return None
    planned = sum(run_hours(plant, run) for run in work.runs)
    after = calendar.hours_before(work.period, max(ends)), calendar.hours(work.period)
    load = planned / (planned + overlap(calendar.stretches(work.period, work.resource), *after))
    return _Pace(load * min(1.0, work.share), work.share >= _DONE) if load >= _FULL else None


def _of_furnace(plant: Plant, work: _Work, usual: Melting) -> _Pace | None:
    """With the usual cold starts and overtime. On average, half a heat is lost before a pause."""
    calendar, heats = plant.calendar, len(_loads(plant, work))
    if not (hours := heat_hours(plant, work.resource, work.period)):
        return None
    room, days = calendar.hours(work.period, work.resource) / hours, calendar.day_ends(work.period)
    if heats < _FULL * room:
        return None
    pauses = len(days)
    if keeps_heats_whole(plant, work.resource):
        pauses = max(pauses, len(calendar.stretches(work.period, work.resource)))
    time = room + pauses * usual.overtime.share - len(days) * usual.cold_start.share
    done = work.share >= _DONE
    melted = heats + (pauses - 1) / 2 if done else heats * work.share + pauses / 2
    return _Pace(melted / time, done) if time > 0 else None


def _loads(plant: Plant, work: _Work) -> list[float]:
    """The share of the furnace that each planned heat fills."""
    furnace, weights = plant.furnaces[work.resource], defaultdict[int, float](float)
    for run in work.runs:
        weights[run.slot] += run.quantity * plant.items[run.item].weight
    return [max(weight, furnace.min_load) / furnace.capacity for weight in weights.values()]


def _censored_mean(paces: list[_Pace]) -> tuple[Interval, float]:
    """The likeliest normal mean with its likelihood-ratio interval, and the standard deviation."""
    speeds, done = (np.array(each) for each in zip(*paces, strict=True))

    def likelihood(deviation: float) -> np.ndarray:
        z = (speeds - _SPEEDS) / deviation
        each = np.where(done, log_ndtr(-z), -z * z / 2 - np.log(deviation))
        return np.asarray(each.sum(axis=1))

    table = np.array([likelihood(deviation) for deviation in _DEVIATIONS])
    profile = table.max(axis=0)
    best, likely = profile.argmax(), _SPEEDS[profile >= profile.max() - est.Z**2 / 2]
    mean = Interval(float(_SPEEDS[best, 0]), float(likely.min()), float(likely.max()), len(paces))
    return mean, float(_DEVIATIONS[table[:, best].argmax()])
