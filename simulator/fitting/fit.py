"""Puts the fits of orders, scrap, breakdowns and speed together."""

from collections import Counter

from rollplan.config.records import name_some
from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.state import State
from rollplan.simulator.fitting import order_record
from rollplan.simulator.fitting.breakdowns import fit_breakdowns
from rollplan.simulator.fitting.figures import DEFAULT, Figure, Findings, Fit
from rollplan.simulator.fitting.heats import fit_heats
from rollplan.simulator.fitting.history import History
from rollplan.simulator.fitting.orders import better_record, fit_orders
from rollplan.simulator.fitting.plan_attainment import fit_attainment
from rollplan.simulator.fitting.scrap import fit_scrap
from rollplan.simulator.fitting.speed import fit_speed
from rollplan.simulator.scenarios import Scenario


def fit(history: History, state: State | None = None) -> Fit:
    """Given the `state` from which it will be played, it leans on that state's order book."""
    plant = history.plant
    default = Scenario.load(DEFAULT, plant)
    own = order_record.of_events(history, default.demand.booked or 0)
    default = Scenario.load(DEFAULT, plant, state) if state else default
    record = better_record(own, order_record.of_table(plant), simulated=history.simulated)
    found = [
        *fit_orders(record, own, history, default.demand),
        *fit_scrap(history, default.scrap),
        *fit_breakdowns(history, default.breakdowns[plant.resources[0]]),
        *_pace(history, default),
        *_left_out(history),
    ]
    return Fit(
        tuple(x for x in found if isinstance(x, Figure)),
        tuple(x for x in found if isinstance(x, str)),
        len(history.periods),
        record.from_table,
    )


def _pace(history: History, default: Scenario) -> Findings:
    if not any(isinstance(fact.event, ev.TimeSpent) for fact in history.facts):
        yield from fit_attainment(history, default)
    elif history.plant.rates:
        yield from fit_speed(history, default.bottling if history.plant.lines else default.shifts)
    else:
        yield from fit_heats(history, default.heats)


def _left_out(history: History) -> Findings:
    standings: Counter[str] = Counter()
    unknown: set[str] = set()
    for _at, _period, event, standing in history.facts:
        if isinstance(event, ev.Produced | ev.Scrapped | ev.ResourceDown | ev.ResourceUp):
            standings[standing] += 1
            if event.resource not in history.plant.resources:
                unknown.add(event.resource)
        elif isinstance(event, ev.OrderPlaced) and event.line.item not in history.plant.items:
            unknown.add(event.line.item)
    if count := standings["reversed"]:
        yield _("Entries that were reversed are left out: {count}.").format(count=count)
    if count := standings["assumed"]:
        yield _("Runs that were only assumed done are left out: {count}.").format(count=count)
    if unknown:
        yield _(
            "The plant's files lack these items and resources, so their orders and breakdowns are "
            "left out: {names}."
        ).format(names=name_some(sorted(unknown)))
