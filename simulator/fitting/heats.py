"""How long heats really take, and how many are off specification."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import nnls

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


@dataclass
class _Work:
    """A furnace's period."""

    charges: float = 0.0
    loads: list[float] = field(default_factory=list)
    days: set[int] = field(default_factory=set)
    """Those on which it melted from cold."""
    whole: bool = True
    """False where its hours are not all on record, or went into a heat that was lost."""


def fit_heats(history: History, default: Melting) -> Findings:
    events = [fact.event for fact in history.observed()]
    lost = sum(isinstance(x, ev.HeatLost) and x.cause == "off_spec" for x in events)
    if melted := lost + sum(isinstance(x, ev.Melted) for x in events):
        count = est.Count(lost, melted)
        yield est.share_figure(("heats", "off_spec"), count, default.off_spec, _("heats"))
    if len(rows := _rows(history)) > len(_TIMES):
        yield from _times(np.array(rows), default)
    else:
        yield _("Too few periods show all of a furnace's hours, so heats take the default's times.")


def _times(rows: np.ndarray, default: Melting) -> Findings:
    """A regression of the hours on the charges, the loads and the cold starts, with the default as
    its prior. That decides what the periods cannot tell apart, as where all heats are full."""
    usual = np.array([getattr(default, name).share for name in _TIMES])
    causes, hours, exposure = rows[:, :3], rows[:, 3], np.sqrt(rows[:, 4])
    causes, hours = causes / exposure[:, None], hours / exposure
    errors = hours - causes @ np.linalg.lstsq(causes, hours)[0]
    count, freedom = len(rows), len(rows) - np.linalg.matrix_rank(causes)
    noise = est.blended(float(errors @ errors) / freedom, freedom, default.spread**2) ** 0.5
    weight = max(noise, 1e-4) / _DOUBT
    stacked = np.vstack([causes, weight * np.eye(3)])
    shares = nnls(stacked, np.concatenate([hours, weight * usual]))[0]
    doubts = weight * _DOUBT * np.sqrt(np.diag(np.linalg.inv(stacked.T @ stacked)))
    for name, share, doubt, own in zip(
        _TIMES, (100 * shares).tolist(), doubts.tolist(), (100 * usual).tolist(), strict=True
    ):
        reach = 100 * est.Z * doubt
        estimate = Interval(share, max(0.0, share - reach), share + reach, count)
        leans_on = short(own) if doubt > _DOUBT / 3 else None
        yield Figure(("heats", name), f"{share:.1f}%", estimate, _("furnace periods"), leans_on)
    # A heat's cold start and its melting vary together, and its charging does not vary.
    load, cold = rows[:, 1:3].sum(axis=0) / rows[:, 0].sum()
    varying = float(
        shares[1] ** 2 + (2 * shares[1] * load + shares[2]) * shares[2] * cold / load**2
    )
    spread = min(3.0, round(noise / varying**0.5, 3)) if varying > 1e-4 else 0.0
    estimate = Interval(spread, *est.spread_interval(spread, count), count)
    leans_on = default.spread if freedom < est.FEW else None
    yield Figure(("heats", "spread"), spread, estimate, _("furnace periods"), leans_on)


def _rows(history: History) -> list[tuple[float, ...]]:
    """Charges, loads, cold starts, hours in planned heats, and the sum of the squared loads."""
    plant, rows = history.plant, []
    work: dict[str, _Work] = defaultdict(_Work)
    spent: dict[str, float] = {}
    before: dict[str, ev.Unfinished] = {}
    after = before
    for fact in history.observed():
        match event := fact.event:
            case ev.Melted(name, alloy) if name in plant.furnaces:
                if not work[name].loads and name in before and before[name].subject == alloy:
                    work[name].charges -= before[name].amount
                _add_heat(history, work[name], fact, event)
            case ev.HeatLost(name):
                work[name].whole = False
            case ev.TimeSpent(name, working):
                spent[name] = working
            case ev.CarriedOver(unfinished):
                after = {x.resource: x for x in unfinished if x.work == "charge"}
            case ev.PeriodClosed(period):
                for name, own in work.items():
                    if own.whole and spent.get(name) and (each := heat_hours(plant, name, period)):
                        charges = own.charges + (after[name].amount if name in after else 0.0)
                        squares = sum(load**2 for load in own.loads)
                        rows.append(
                            (charges, sum(own.loads), len(own.days), spent[name] / each, squares)
                        )
                work, spent, before = defaultdict(_Work), {}, after
    return [row for row in rows if row[4]]


def _add_heat(history: History, work: _Work, fact: Fact, heat: ev.Melted) -> None:
    """One that ends with the day or at a break ran into overtime, which is not on record."""
    plant, calendar, period = history.plant, history.plant.calendar, fact.period
    furnace, hour = plant.furnaces[heat.resource], calendar.hours_before(period, fact.at)
    days = calendar.day_ends(period)
    stretches = calendar.stretches(period, furnace.name)
    pauses = [end for _start, end in stretches if keeps_heats_whole(plant, furnace.name)]
    work.whole &= all(abs(hour - pause) > _SECOND for pause in (*days, *pauses))
    work.charges += 1
    work.loads.append(max(heat.weight, furnace.min_load) / furnace.capacity)
    begins, day = calendar.begins(period), sum(end < hour - _SECOND for end in days)
    if day or period == 1 or (begins - calendar.length).date() != begins.date():
        work.days.add(day)
