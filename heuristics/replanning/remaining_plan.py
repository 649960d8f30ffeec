"""What is left of a plan, once reports have come in and planners have had their say."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from rollplan.heuristics.replanning.batches import batches
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.models.plant import Plant
from rollplan.models.renaming import renamed

_DUST = 1e-9


def remaining_plan(plant: Plant, plan: Plan, events: Iterable[ev.Event]) -> Plan:
    """The plan less what `events`, those since it was made, report as made, not made or shipped.

    What a closed period left undone stays in it.
    """
    runs, shipments, events = list(plan.runs), list(plan.shipments), _not_reversed(events)
    closed = [event.period for event in events if isinstance(event, ev.PeriodClosed)]
    period = closed[0] if closed else plan.periods.start
    made: dict[tuple[str, str], float] = defaultdict(float)
    shipped: dict[LineKey, float] = defaultdict(float)
    for event in events:
        if isinstance(event, ev.Produced | ev.Scrapped | ev.NotMade):
            made[event.item, event.resource] += event.quantity
        elif isinstance(event, ev.Shipped):
            shipped[event.order, event.line, event.item] += event.quantity
        elif isinstance(event, ev.Pinned | ev.Unpinned):
            runs = _marked(plant, _less_made(runs, made, period), event)
        elif isinstance(event, ev.Renamed):
            runs = [renamed(run, event) for run in _less_made(runs, made, period)]
            shipments = [renamed(each, event) for each in _less_shipped(shipments, shipped)]
        elif isinstance(event, ev.CarriedOver):
            runs = _paused(_less_made(runs, made, period), event)
        elif isinstance(event, ev.PeriodClosed):
            runs = [
                run
                for run in _less_made(runs, made, period)
                if run.quantity or run.period > event.period
            ]
            shipments, period = _less_shipped(shipments, shipped), event.period + 1
    runs, shipments = _less_made(runs, made, period), _less_shipped(shipments, shipped)
    return replace(plan, runs=tuple(runs), shipments=tuple(shipments))


def _not_reversed(events: Iterable[ev.Event]) -> list[ev.Event]:
    kept: list[ev.Event] = []
    for event in events:
        if not isinstance(event, ev.Reversed):
            kept.append(event)
            continue
        sign, first = event.undone()
        for each in first.events:
            if sign > 0:
                kept.append(each)
            elif each in kept:
                del kept[~kept[::-1].index(each)]
    return kept


def _less_made(runs: list[Run], made: dict[tuple[str, str], float], period: int) -> list[Run]:
    """Uses up `made`. It comes off the work up to `period` first, and first on its own resource."""
    if not made:
        return runs
    of_item, left = defaultdict(list), [run.quantity for run in runs]
    for at, run in enumerate(runs):
        of_item[run.item].append(at)
    for (item, resource), units in made.items():
        ranks = (
            (
                runs[at].period > period,
                runs[at].resource != resource,
                runs[at].period,
                runs[at].slot,
                at,
            )
            for at in of_item[item]
        )
        for *_, at in sorted(ranks):
            taken = min(units, left[at])
            left[at], units = left[at] - taken, units - taken
            if units < _DUST:
                break
    made.clear()
    return [
        run if units == run.quantity else replace(run, quantity=units)
        for run, units in zip(runs, left, strict=True)
        if units > TOLERANCE or units == run.quantity
    ]


def _less_shipped(shipments: list[Shipment], shipped: dict[LineKey, float]) -> list[Shipment]:
    """Uses up `shipped`."""
    if not shipped:
        return shipments
    left = []
    for shipment in sorted(shipments, key=lambda shipment: shipment.period):
        if (gone := min(shipped.get(shipment.key, 0.0), shipment.quantity)) < _DUST:
            left.append(shipment)
            continue
        shipped[shipment.key] -= gone
        if shipment.quantity - gone > TOLERANCE:
            left.append(replace(shipment, quantity=shipment.quantity - gone))
    shipped.clear()
    return left


def _paused(runs: list[Run], event: ev.CarriedOver) -> list[Run]:
    """The state answers for a lot that has paused, so that no plan starts it again."""
    for lot in (work for work in event.work if work.work == "lot"):
        own = (
            r for r in runs if (r.resource, r.item) == (lot.resource, lot.subject) and r.quantity
        )
        first = min(own, key=lambda run: (run.period, run.slot), default=None)
        runs = [replace(run, hold="under_way") if run is first else run for run in runs]
    return runs


def _marked(plant: Plant, runs: list[Run], event: ev.Pinned | ev.Unpinned) -> list[Run]:
    """A pin that was set while this plan was being made may be for a batch that it lacks."""
    pinning, wanted = isinstance(event, ev.Pinned), _content(event.runs)
    alike = [
        batch
        for batch in batches(plant, runs)
        if _content(batch) == wanted and (batch[0].hold == "pinned") != pinning
    ]
    if not alike:
        last = max((run.slot for run in runs), default=0)
        added = (replace(run, slot=last + run.slot, hold="pinned") for run in event.runs)
        return [*runs, *added] if pinning else runs
    chosen = set(min(alike, key=lambda batch: abs(batch[0].slot - event.runs[0].slot)))
    return [
        replace(run, hold="pinned" if pinning else None, keeps_slot=False) if run in chosen else run
        for run in runs
    ]


def _content(batch: Iterable[Run]) -> Counter[tuple[str, int, str]]:
    return Counter((run.resource, run.period, run.item) for run in batch)
