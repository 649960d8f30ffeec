"""Frozen periods and pinned batches: what a replan keeps, and the problem that this leaves."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rollplan.heuristics.replanning.batches import BATCH_RULES, batches
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.room_for_pins import trimmed
from rollplan.heuristics.replanning.tank_progress import without
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.models.amounts import TOLERANCE, counted, spell
from rollplan.models.forecast import Expected
from rollplan.models.jobs import jobs_of
from rollplan.models.orders import OrderLine
from rollplan.models.plan import Plan, Run, by_slot, makeable, renumbered
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem, Reserve
from rollplan.models.projection import rest_of
from rollplan.models.stock import NO_STOCK, Stock

KEPT = "(kept from the last plan)"


@dataclass(frozen=True)
class FixedWork:
    """The runs that a replan must keep: those of frozen periods, and pinned ones."""

    free_from: int
    """The first period that is not frozen."""
    frozen: tuple[Run, ...] = ()
    pinned: tuple[Run, ...] = ()
    """Those from `free_from` on."""
    notes: tuple[str, ...] = ()
    internal: tuple[OrderLine, ...] = ()
    """The previous plan's internal orders, as far as these runs may be for them."""

    def covers(self, problem: Problem) -> bool:
        """Whether every period is frozen, so that nothing is left to decide."""
        return self.free_from >= problem.periods.stop


def fixed_work(
    problem: Problem, previous: Plan | None, begun: list[Run], policy: Policy
) -> FixedWork:
    """The frozen and pinned runs of the previous plan, as far as the plant can still make them.

    Work left from closed periods joins the first frozen one, as far as there is room. A plan that
    has outlived its replan freezes no more than that replan would have.
    """
    plant, first = problem.plant, problem.periods[0]
    if previous is None:
        return FixedWork(first)
    promised = min(first, previous.periods.start + (policy.every or len(previous.periods)))
    free_from = min(promised + policy.frozen, previous.periods.stop, problem.periods.stop)
    free_from = max(first, free_from)
    started = {(run.resource, run.period, run.slot, run.start) for run in begun}
    listed = without(list(previous.runs), begun) if plant.tanks else previous.runs
    waiting = [
        run
        for run in listed
        if (plant.tanks or (run.resource, run.period, run.slot, run.start) not in started)
        and (run.hold != "under_way" or (run.period < first and not problem.state.unfinished))
    ]
    kept = [
        replace(run, hold="pinned" if run.hold == "pinned" else "frozen")
        for run in _counted_from_one(waiting, free_from)
        if (run.period < free_from or run.hold == "pinned")
        and run.period < problem.periods.stop
        and makeable(plant, run)
    ]
    wanted = [run for run in kept if run.period >= first]
    overdue = _overdue(problem, kept, free_from) if free_from > first else []
    if not wanted and not overdue:
        return FixedWork(free_from)
    spared = problem.with_internal_orders(previous.internal_orders)
    if plant.lines and any(run.hold == "pinned" for run in wanted):
        # The period before may yet change over for a pin, which `merge` then sees to.
        runs = [run for run in trimmed(spared, wanted + overdue, free_from) if run.hold]
    else:
        runs = BATCH_RULES[plant.kind].trim(spared, wanted + overdue)
    return FixedWork(
        free_from,
        tuple(run for run in runs if run.period < free_from),
        tuple(run for run in runs if run.period >= free_from),
        _losses(wanted, runs, plant.limits_quantities or bool(plant.tanks)),
        _still_made(previous.internal_orders, runs),
    )


def _counted_from_one(runs: list[Run], free_from: int) -> list[Run]:
    """For a run that keeps its slot, the work that is done or begun no longer counts."""
    if not any(run.keeps_slot for run in runs):
        return runs
    frozen = (run for run in runs if run.period < free_from)
    return [*frozen, *renumbered(run for run in runs if run.period >= free_from)]


def _overdue(problem: Problem, runs: list[Run], free_from: int) -> list[Run]:
    """The runs of closed periods that the orders due in the frozen ones still need."""
    first, last = problem.periods[0], max((run.slot for run in runs), default=0)
    short = {
        item: sum(x.open for x in lines if x.due - problem.plant.items[item].lead_time < free_from)
        - problem.state.stock_of(item).units()
        for item, lines in problem.lines_of.items()
    }
    for run in runs:
        if first <= run.period < free_from and run.item in short:
            short[run.item] -= run.quantity
    moved = []
    for at, slot in enumerate(by_slot(run for run in runs if run.period < first).values(), 1):
        for run in slot:
            if run.quantity and short.get(run.item, 0.0) > TOLERANCE:
                short[run.item] -= run.quantity
                moved.append(replace(run, period=first, slot=last + at, hold="frozen"))
    return moved


def _still_made(internal: Iterable[OrderLine], runs: list[Run]) -> tuple[OrderLine, ...]:
    wanted, made = defaultdict[str, float](float), defaultdict[str, float](float)
    for line in internal:
        wanted[line.item] += line.quantity
    for run in runs:
        made[run.item] += run.quantity
    return tuple(
        OrderLine(KEPT, "1", item, min(units, made[item]), 0)
        for item, units in wanted.items()
        if made[item]
    )


def _losses(wanted: list[Run], kept: list[Run], limited: bool) -> tuple[str, ...]:
    units = {(run.resource, run.period, run.slot, run.item): run.quantity for run in kept}
    cut = [
        run
        for run in wanted
        if units.get((run.resource, run.period, run.slot, run.item), 0) < run.quantity - TOLERANCE
    ]
    return tuple(
        f"{counted(len(some), f'{hold} run')} on {', '.join(sorted({r.resource for r in some}))} "
        f"could not stay, for lack of {'room' if limited else 'hours'} or of an order."
        for hold in ("frozen", "pinned")
        if (some := [run for run in cut if run.hold == hold])
    )


def cut_pins(fixed: FixedWork, plan: Plan) -> tuple[str, ...]:
    """Notes on pinned work that fitted by itself, but not among the plan's other runs."""
    wanted, kept = _pinned_units((*fixed.frozen, *fixed.pinned)), _pinned_units(plan.runs)
    return tuple(
        f"Of the {spell(units)} {item} pinned on {resource} in period {period}, "
        f"this plan has room for {spell(left)}."
        for (resource, period, item), units in wanted.items()
        if (left := kept.get((resource, period, item), 0.0)) < units - TOLERANCE
    )


def _pinned_units(runs: Iterable[Run]) -> dict[tuple[str, int, str], float]:
    """By resource, period and item, since a merge numbers the slots anew."""
    units = defaultdict[tuple[str, int, str], float](float)
    for run in runs:
        if run.hold == "pinned":
            units[run.resource, run.period, run.item] += run.quantity
    return units


def open_part(problem: Problem, fixed: FixedWork) -> Problem:
    """The periods that are not frozen, without the pinned batches' hours and their demand."""
    problem = _after_the_frozen(problem, fixed)
    if not fixed.pinned:
        return problem
    rules, reserved = BATCH_RULES[problem.plant.kind], dict(problem.reserved)
    for batch in batches(problem.plant, fixed.pinned):
        for resource, more in rules.reserve(problem, batch).items():
            some = reserved.get((resource, batch[0].period), Reserve())
            reserved[resource, batch[0].period] = Reserve(
                some.hours + more.hours, some.lots + more.lots
            )
    set_aside = defaultdict(float, problem.set_aside)
    for run in fixed.pinned:
        set_aside[run.item, run.period] += run.quantity
    left = _left_to_make(problem, fixed.pinned)
    state = replace(problem.state, orders={x.key: x for x in left.lines}, stock=left.stock)
    return replace(
        problem, state=state, reserved=reserved, set_aside=dict(set_aside), expected=left.expected
    )


def less_pinned_spares(problem: Problem, fixed: FixedWork, posed: Problem) -> Problem:
    """The `posed` problem without those of a policy's internal orders that pinned runs make."""
    if not fixed.pinned:
        return posed
    spare = _left_to_make(_after_the_frozen(problem, fixed), fixed.pinned).spare
    lines, _ = _less(posed.plant, [line for line in posed.lines if line.is_internal], spare)
    orders = {x.key: x for x in (*(line for line in posed.lines if not line.is_internal), *lines)}
    return replace(posed, state=replace(posed.state, orders=orders))


def _after_the_frozen(problem: Problem, fixed: FixedWork) -> Problem:
    if fixed.free_from == problem.periods[0]:
        return problem
    shipments = dispatch(problem, jobs_of(problem), fixed.frozen)
    return rest_of(problem, fixed.frozen, shipments, fixed.free_from)


class _Left(NamedTuple):
    """The demand that pinned runs leave, and their units that it has no use for."""

    lines: list[OrderLine]
    expected: Expected
    stock: dict[str, Stock]
    """With what they add to a minimum stock."""
    spare: list[Run]


def _left_to_make(problem: Problem, pinned: Iterable[Run]) -> _Left:
    """Pinned runs serve the orders, then the forecast, and then the minimum stock."""
    plant, stock, spare = problem.plant, dict(problem.state.stock), []
    lines, rest = _less(plant, problem.lines, pinned)
    forecast = [
        OrderLine("", "", item, units, period)
        for item, own in problem.expected.items()
        for period, units in own.items()
    ]
    forecast, rest = _less(plant, forecast, rest)
    expected: dict[str, dict[int, float]] = {item: {} for item in problem.expected}
    for line in forecast:
        expected[line.item][line.due] = line.quantity
    for run in rest:
        if (units := min(run.quantity, plant.items[run.item].min_stock) // 1) > 0:
            stock[run.item] = stock.get(run.item, NO_STOCK).plus(units, problem.periods[0] - 1)
        spare.append(replace(run, quantity=run.quantity - units))
    return _Left(lines, expected, stock, spare)


def _less(
    plant: Plant, lines: list[OrderLine], pinned: Iterable[Run]
) -> tuple[list[OrderLine], list[Run]]:
    """The lines less what the pinned runs make for them, and the runs less that.

    A pinned run serves the first lines that it is in time for, and then the least overdue.
    """
    left, of_item, rest = {line: line.open for line in lines}, defaultdict(list), []
    for line in lines:
        of_item[line.item].append(line)
    for run in pinned:
        units, ready = run.quantity, run.period + plant.items[run.item].lead_time
        takers = (line for line in of_item[run.item] if line.release <= run.period)
        for line in sorted(takers, key=lambda x: (x.due < ready, abs(x.due - ready))):
            taken = min(units, left[line])
            left[line], units = left[line] - taken, units - taken
        rest += [replace(run, quantity=units)] * (units > TOLERANCE)
    still = (replace(line, quantity=line.shipped + n) for line, n in left.items() if n > TOLERANCE)
    return list(still), rest


def merge(problem: Problem, fixed: FixedWork, planned: Iterable[Run]) -> list[Run]:
    """The fixed runs and the newly planned ones, in one sequence of slots.

    Where a planner chose a slot, that resource's pinned batches of the period keep theirs. Any
    other follows the last like it in its period, or else ends the period.
    """
    queues: dict[tuple[str, int], list[list[Run]]] = defaultdict(list)
    for (resource, period, _), slot in by_slot((*fixed.frozen, *planned)).items():
        queues[resource, period].append(slot)
    in_sequence = {(run.resource, run.period) for run in fixed.pinned if run.keeps_slot}
    for (resource, period, number), slot in by_slot(fixed.pinned).items():
        queue = queues[resource, period]
        likeness = [
            (other[0].item == slot[0].item, other[0].material == slot[0].material, at)
            for at, other in enumerate(queue, 1)
        ]
        keeps = (resource, period) in in_sequence or not queue
        queue.insert(number - 1 if keeps else max(likeness)[2], slot)
    runs = [
        run if run.slot == number else replace(run, slot=number)
        for queue in queues.values()
        for number, slot in enumerate(queue, 1)
        for run in slot
    ]
    if not fixed.pinned:
        return runs
    runs = trimmed(problem, runs, fixed.free_from)
    return renumbered(runs) if problem.plant.lines else runs
