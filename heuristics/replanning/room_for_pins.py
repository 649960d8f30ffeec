"""Cuts other work back for pinned batches: in their period, the one before, and the store."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.models.amounts import TOLERANCE
from rollplan.models.checker.stock_levels import stock_levels
from rollplan.models.jobs import jobs_of
from rollplan.models.kinds import KINDS
from rollplan.models.plan import Run
from rollplan.models.problem import Problem

_MOST_DROPPED = 3


def trimmed(problem: Problem, runs: list[Run], free_from: int) -> list[Run]:
    """As much of the runs as the plant's rules and its storage allow. Pinned ones are cut last."""
    plant, trim = problem.plant, BATCH_RULES[problem.plant.kind].trim
    kept = trim(problem, runs)
    for lot in [run for run in runs if run.hold == "pinned" and run.period > free_from]:
        for tried in _better_prepared(problem, runs, lot) if plant.lines else ():
            if lot in kept:
                break
            if _pinned_units(found := trim(problem, tried)) > _pinned_units(kept):
                runs, kept = tried, found
    runs = [replace(run, hold=None) if _is_for_a_pin(run) else run for run in kept]
    while plant.storage is not None and (cut := _next_cut(problem, runs, plant.storage)):
        victim, left = cut
        others = [run for run in runs if run is not victim]
        runs = trim(problem, others + [replace(victim, quantity=left)] * (left > TOLERANCE))
    return runs


def _better_prepared(problem: Problem, runs: list[Run], lot: Run) -> Iterator[list[Run]]:
    """A lot that fills its period needs the one before to change over for it, or to free a tank."""
    line, before = lot.resource, lot.period - 1
    earlier = [
        x for x in runs if x.period == before and (problem.plant.tanks or x.resource == line)
    ]
    free = sorted((run for run in earlier if not run.hold), key=lambda run: -run.slot)
    ahead = [x for x in runs if (x.resource, x.period) == (line, lot.period) and x.slot < lot.slot]
    last = max((run.slot for run in earlier), default=0)
    changeover = Run(line, before, last + 1, lot.material, lot.item, 0, hold="pinned")
    for count in range(min(len(free), _MOST_DROPPED) + 1):
        rest = [run for run in runs if run not in free[:count] and (run.hold or run not in ahead)]
        yield rest
        yield [*rest, changeover]


def _is_for_a_pin(run: Run) -> bool:
    return run.hold == "pinned" and not run.quantity and not run.start


def _pinned_units(runs: list[Run]) -> float:
    return sum(run.quantity for run in runs if run.hold == "pinned")


def _next_cut(problem: Problem, runs: list[Run], storage: float) -> tuple[Run, float] | None:
    """The latest run whose units lie in the store when it first overflows, and what stays of it."""
    plant, shipments = problem.plant, dispatch(problem, jobs_of(problem), runs)
    levels = stock_levels(problem, runs, shipments)
    stock = defaultdict(float, {item: held.units() for item, held in problem.state.stock.items()})
    for at, period in enumerate(problem.periods):
        for run in runs:
            stock[run.item] += run.quantity * (run.period == period)
        for shipment in shipments:
            stock[shipment.item] -= shipment.quantity * (shipment.period == period)
        stock |= {item: own[at].stock for item, own in levels.items()}
        if (excess := sum(stock.values()) - storage) > TOLERANCE:
            stored = (x for x in runs if x.period <= period and stock[x.item] > TOLERANCE)
            free = (run for run in stored if run.quantity and not run.hold)
            if not (victim := max(free, key=lambda run: (run.period, run.slot), default=None)):
                return None
            left = max(0.0, victim.quantity - min(excess, stock[victim.item]))
            left = left // 1 if KINDS[plant.kind].whole_units else left
            return victim, min(left, plant.items[victim.item].rounded_down(left))
    return None
