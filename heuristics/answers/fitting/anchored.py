"""Lets a method make room for an order, without a chance to improve on the plan in other ways.

Each delivery of the plan in force becomes an order that is due when it ships there, and what that
plan does not ship is worth nothing. So the search can only lose less, and never gain, on lateness.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from rollplan.heuristics.answers.fitting.deliveries import Delivery, shipments_of
from rollplan.heuristics.answers.fitting.draft import Draft
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.search.best_plan import plan_of
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.search import Search
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem


def anchored_search(
    situation: Situation,
    problem: Problem,
    plan: Plan,
    added: Iterable[Delivery],
    firm: Collection[LineKey],
    start: Plan,
    budget: Budget,
) -> Plan:
    """A checked plan with the deliveries `added` to `plan`, searched for from `start`."""
    draft = Draft(problem, plan, firm)
    own = [*(x for x in draft.all_deliveries() if not x.for_stock), *added]
    own = list(_behind_the_firm(own, start, problem.shipping_periods.stop))
    posed, real, on_time = _posed(draft.problem, [*own, *_spares(draft, own)])
    plain = replace(situation, fixed=replace(situation.fixed, internal=()))
    found = plain.attempt(posed, budget, start, on_time)
    if not found.cost:  # Only a store or a shelf life can make it a loss not to ship sooner.
        proved = problem.plant.storage is None and not problem.perishable
        return replace(found, status=found.status if proved else "unknown", bound=None)
    shipped = (
        Delivery(((real[x.key], x.quantity),), x.period) for x in found.shipments if x.key in real
    )
    search = Search(draft.problem, Budget())
    search.offer(list(found.runs), shipments_of(x for x in shipped if not x.for_stock))
    return replace(plan_of(search, found.method), internal_orders=plan.internal_orders)


def _behind_the_firm(deliveries: list[Delivery], start: Plan, never: int) -> Iterator[Delivery]:
    """Methods serve an item's lines by date. So one that gives way in `start` comes later here."""
    firm, shipped = defaultdict(list), defaultdict(list)
    for each in (each for each in deliveries if each.deadline):
        for item in each.items:
            firm[item].append(each.period)
    for shipment in start.shipments:
        shipped[shipment.key].append(shipment.period)
    for each in deliveries:
        ships = min((t for t in shipped[each.parts[0][0].key] if t >= each.period), default=never)
        passing = (t for item in each.items for t in firm[item] if t <= ships)
        yield each if each.deadline else replace(each, period=max([each.period, *passing]))


def _spares(draft: Draft, deliveries: list[Delivery]) -> Iterator[Delivery]:
    """Likewise, a policy's spares come after the item's real orders."""
    last = {item: x.period for x in sorted(deliveries, key=lambda x: x.period) for item in x.items}
    for item, own in draft.deliveries.items():
        for each in own if item not in draft.problem.stocked else ():
            if each.for_stock:
                yield replace(each, period=max(each.period, last.get(item, 0)))


def _posed(
    problem: Problem, deliveries: list[Delivery]
) -> tuple[Problem, dict[LineKey, OrderLine], list[LineKey]]:
    """The problem, the real line for each of its lines, and those that have to be on time."""
    plant, lines, real, on_time = problem.plant, list[OrderLine](), {}, []
    left = {item: sum(line.open for line in own) for item, own in problem.lines_of.items()}
    for number, delivery in enumerate(deliveries):
        for line, units in delivery.parts:
            due = delivery.deadline or max(delivery.period, line.due)
            own = replace(line, order=str(number), line=str(len(lines)), by_date=False)
            rate = plant.late_cost(line, max(due, line.due))
            lines.append(replace(own, quantity=units, shipped=0.0, due=due, late_cost=rate))
            real[own.key], left[line.item] = line, left[line.item] - units
            on_time += [own.key] * (delivery.deadline is not None)
    never = problem.shipping_periods.stop
    for item, units in left.items():  # These may still fill a light heat.
        lines += [OrderLine("", "1", item, units, never, late_cost=0.0)] * (units > TOLERANCE)
    state = replace(problem.state, orders={line.key: line for line in lines})
    return replace(problem, state=state), real, on_time
