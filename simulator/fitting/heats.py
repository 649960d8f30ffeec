"""How long heats really take, and how many are off specification."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import nnls
from scipy.special import stdtrit

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.timing.heat_times import heat_hours, keeps_heats_whole
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios.shop_floor import Melting

_TIMES = "charging", "melting", "cold_start"
_DOUBT = 0.3
"""How far a plant's times may be from the default's, as a share of a heat's planned time."""
_SECOND = 1 / 3600
_STEPS, _LEAST = 3, 0.01


@dataclass
class _Work:
    """A furnace's period."""

    charges: float = 0.0
    heats: list[tuple[float, bool]] = field(default_factory=list)
    """The share of the furnace that each filled, and whether it began from cold."""
    day: int | None = None
    """That of its latest heat."""
    time: float = 0.0
    """Its working time, counted in planned heats."""
    whole: bool = True
    """False where its hours are not all on record, or went into a heat that was lost."""


def fit_heats(history: History, default: Melting) -> Findings:
    events = [fact.event for fact in history.observed()]
    lost = sum(isinstance(x, ev.HeatLost) and x.cause == "off_spec" for x in events)
    if melted := lost + sum(isinstance(x, ev.Melted) for x in events):
        count = est.Count(lost, melted)
        yield est.share_figure(("heats", "off_spec"), count, default.off_spec, _("heats"))
    if len(periods := _periods(history)) > len(_TIMES):
        yield from _times(periods, default)
    else:
        yield _("Too few periods show all of a furnace's hours, so heats take the default's times.")


def _times(periods: list[_Work], default: Melting) -> Findings:
    """A regression of the time on the charges, the loads and the cold starts, with the default as
    its prior. That decides what the periods cannot tell apart, as where all heats are full.

    Melting and the cold start vary and charging does not, so the weights follow the estimates.
    """
    shares = usual = np.array([getattr(default, name).share for name in _TIMES])
    rows = np.array([(x.charges, *np.sum(x.heats, axis=0), x.time) for x in periods])
    count, freedom = len(rows), len(rows) - int(np.linalg.matrix_rank(rows[:, :3]))
    for _step in range(_STEPS):
        sizes = [np.linalg.norm(np.array(x.heats) @ shares[1:]) + _LEAST for x in periods]
        weighted = rows / np.array(sizes)[:, None]
        causes, times = weighted[:, :3], weighted[:, 3]
        errors = times - causes @ np.linalg.lstsq(causes, times)[0]
        seen = (float(errors @ errors) / freedom) ** 0.5
        spread = est.blended(seen**2, freedom, default.spread**2) ** 0.5
        weight = max(spread, 1e-4) / _DOUBT
        stacked = np.vstack([causes, weight * np.eye(3)])
        shares = nnls(stacked, np.concatenate([times, weight * usual]))[0]
    doubts = weight * _DOUBT * np.sqrt(np.diag(np.linalg.inv(stacked.T @ stacked)))
    t = float(stdtrit(freedom + est.weight_of_default(freedom), (1 + est.CONFIDENCE) / 2))
    counted = _("furnace periods")
    for at, name in enumerate(_TIMES):
        share, reach = 100 * float(shares[at]), 100 * t * float(doubts[at])
        estimate = Interval(share, max(0.0, share - reach), share + reach, count)
        leans_on = short(100 * usual[at]) if doubts[at] > _DOUBT / 3 else None
        yield Figure(("heats", name), f"{share:.1f}%", estimate, counted, leans_on)
    estimate = Interval(spread, *est.spread_interval(seen, freedom + 1), count)
    leans_on = default.spread if freedom < est.FEW else None
    yield Figure(("heats", "spread"), min(3.0, round(spread, 3)), estimate, counted, leans_on)


def _periods(history: History) -> list[_Work]:
    """A charge that is carried over counts in the period in which it was made."""
    plant, found = history.plant, list[_Work]()
    work: dict[str, _Work] = defaultdict(_Work)
    before: dict[str, ev.Unfinished] = {}
    after = before
    for fact in history.observed():
        match event := fact.event:
            case ev.Melted(name, alloy) if name in plant.furnaces:
                if not work[name].heats and name in before and before[name].subject == alloy:
                    work[name].charges -= before[name].amount
                _add_heat(history, work[name], fact, event)
            case ev.HeatLost(name):
                work[name].whole = False
            case ev.TimeSpent(name, working) if name in plant.furnaces:
                planned = heat_hours(plant, name, fact.period)
                work[name].time = working / planned if planned else 0.0
            case ev.CarriedOver(unfinished):
                after = {x.resource: x for x in unfinished if x.work == "charge"}
            case ev.PeriodClosed():
                for name, charge in after.items():
                    work[name].charges += charge.amount
                found += (x for x in work.values() if x.whole and x.heats and x.time)
                work, before = defaultdict(_Work), after
    return found


def _add_heat(history: History, work: _Work, fact: Fact, heat: ev.Melted) -> None:
    """One that ends with the day or at a break ran into overtime, which is not on record."""
    plant, calendar, period = history.plant, history.plant.calendar, fact.period
    furnace, hour = plant.furnaces[heat.resource], calendar.hours_before(period, fact.at)
    days = calendar.day_ends(period)
    stretches = calendar.stretches(period, furnace.name)
    pauses = [end for _start, end in stretches if keeps_heats_whole(plant, furnace.name)]
    work.whole &= all(abs(hour - pause) > _SECOND for pause in (*days, *pauses))
    begins, day = calendar.begins(period), sum(end < hour - _SECOND for end in days)
    still_warm = not day and period > 1 and (begins - calendar.length).date() == begins.date()
    cold = day != work.day and not still_warm
    work.charges, work.day = work.charges + 1, day
    work.heats.append((max(heat.weight, furnace.min_load) / furnace.capacity, cold))
