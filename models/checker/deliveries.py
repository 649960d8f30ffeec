"""Rules and costs of stock, shipments and lateness, which all kinds of plant share."""

from collections import defaultdict

from rollplan.models.amounts import TOLERANCE, counted, spell
from rollplan.models.checker.stock_levels import Level, stock_levels
from rollplan.models.checker.verdict import Audit
from rollplan.models.orders import LineKey
from rollplan.models.plan import Run, Shipment
from rollplan.models.problem import Problem
from rollplan.models.shelf_life import expired
from rollplan.models.stock import NO_STOCK


def check(problem: Problem, runs: list[Run], shipments: list[Shipment], audit: Audit) -> None:
    _stock(problem, runs, shipments, audit)
    shipped: dict[LineKey, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for shipment in shipments:
        shipped[shipment.key][shipment.period] += shipment.quantity
    _due_dates(problem, shipped, audit)
    _whole_orders(problem, shipped, audit)


def _stock(problem: Problem, runs: list[Run], shipments: list[Shipment], audit: Audit) -> None:
    """Stock never goes below zero or above the storage, and a release shuts out older stock.

    What is within its lead time is in stock, but cannot ship. What has expired is gone.
    """
    made, shipped = defaultdict(list), defaultdict(list)
    for run in runs:
        made[run.period].append(run)
    for shipment in shipments:
        shipped[shipment.period].append(shipment)
    stock = defaultdict(lambda: NO_STOCK, problem.state.stock)
    levels, spoilt = stock_levels(problem, runs, shipments), defaultdict[str, float](float)
    _shortfalls(problem, levels, audit)
    for period in problem.shipping_periods:
        for item in problem.perishable:
            gone = expired(problem.plant, problem.state, item, stock[item], period - 1)
            stock[item], spoilt[item] = stock[item].without(gone), spoilt[item] + gone.units()
        for run in made[period]:
            stock[run.item] = stock[run.item].plus(run.quantity, period)
        short: dict[str, float] = defaultdict(float)
        for shipment in shipped[period]:
            line = problem.state.orders[shipment.key]
            held = stock[line.item]
            if shipment.quantity > (there := held.units()):
                short[line.item] += shipment.quantity - there
            too_old = line.release and min(shipment.quantity, there) - held.units(line.release)
            if too_old > TOLERANCE:
                audit.breach(
                    "release",
                    f"{line} ships {spell(too_old)} in period {period} that were made before its "
                    f"release in period {line.release}",
                )
            if lead_time := problem.plant.items[line.item].lead_time:
                finished = held.finished(line.release, period - lead_time)
                if (
                    early := min(shipment.quantity, held.units(line.release)) - finished
                ) > TOLERANCE:
                    audit.breach(
                        "lead-time",
                        f"{line} ships {spell(early)} in period {period} that are not finished: "
                        f"its lead time is {counted(lead_time, 'period')}",
                    )
            stock[line.item] = held.minus(shipment.quantity, line.release)
        for item, missing in short.items():
            if missing > TOLERANCE and spoilt.get(item):
                audit.breach(
                    "shelf-life",
                    f"period {period} ships {spell(missing)} more {item} than there is, after "
                    f"{spell(spoilt[item])} have expired",
                )
            elif missing > TOLERANCE:
                audit.breach(
                    "stock", f"period {period} ships {spell(missing)} more {item} than there is"
                )
        if period not in problem.periods:
            continue
        units = {item: held.units() for item, held in stock.items() if held.layers}
        units |= {item: own[period - problem.periods[0]].stock for item, own in levels.items()}
        cost, last = problem.plant.stock_cost, period == problem.periods[-1]
        audit.charge("holding", period, *(n * cost(item, last=last) for item, n in units.items()))
        total, storage = sum(units.values()), problem.plant.storage
        if storage is not None and total > storage + TOLERANCE:
            audit.breach(
                "storage",
                f"period {period} ends with {spell(total)} units in stock, "
                f"{spell(total - storage)} more than the storage of {spell(storage)}",
            )


def _shortfalls(problem: Problem, levels: dict[str, list[Level]], audit: Audit) -> None:
    for item, own in levels.items():
        unmet, below = problem.plant.unmet_cost(item), problem.plant.items[item].shortfall_cost
        for level in own:
            lacking = level.below_minimum * (level.period in problem.periods)
            audit.charge("shortfall", level.period, unmet * level.unmet, below * lacking)


def _due_dates(problem: Problem, shipped: dict[LineKey, dict[int, float]], audit: Audit) -> None:
    """Nothing ships early or beyond what is ordered, and what is late is paid for or forbidden."""
    plant = problem.plant
    for line in problem.lines:
        by_period, last = shipped.get(line.key, {}), problem.last_counted(line)
        if by_period == {line.due: line.open} or (not by_period and line.due > last):
            continue
        for period, units in by_period.items():
            if period < line.due and units > TOLERANCE and not plant.early_delivery:
                audit.breach(
                    "early", f"{line} ships in period {period}, before it is due in {line.due}"
                )
        excess = sum(by_period.values()) - line.open
        if excess > TOLERANCE:
            audit.breach("over-shipped", f"{line} ships {spell(excess)} more than is on order")
        gone = line.shipped
        for period in range(problem.periods[0], last + 1):
            gone += by_period.get(period, 0.0)
            unshipped = line.quantity - gone
            if unshipped <= TOLERANCE:
                break
            if period >= line.due:
                audit.charge("late", period, unshipped * plant.late_cost(line, period))
            if period == line.due and problem.must_be_on_time(line):
                audit.breach(
                    "late",
                    f"{line} is {spell(unshipped)} short in period {period}, when it is due, and "
                    "the plant allows no late orders",
                )


def _whole_orders(problem: Problem, shipped: dict[LineKey, dict[int, float]], audit: Audit) -> None:
    orders, shipping = defaultdict(list), {order for order, _, _ in shipped}
    for line in problem.lines:
        if line.whole and line.order in shipping:
            orders[line.consignment].append(line)
    for (order, _), lines in orders.items():
        periods = [
            period
            for line in lines
            for period, units in shipped.get(line.key, {}).items()
            if units > TOLERANCE
        ]
        if not periods:
            continue
        period = min(periods)
        for line in lines:
            missing = line.open - shipped.get(line.key, {}).get(period, 0.0)
            if missing > TOLERANCE:
                audit.breach(
                    "whole-order",
                    f"order {order} must ship whole, but goes in period {period} without "
                    f"{spell(missing)} of {line.item} (line {line.line})",
                )
