"""A plan on the terminal: what to run first, how the horizon goes, what is late, what it costs."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import RenderableType

from rollplan.models.amounts import TOLERANCE, counted
from rollplan.models.kinds import KINDS
from rollplan.models.orders import LineKey
from rollplan.models.plan import Cost, Plan, by_slot
from rollplan.models.plant import Plant
from rollplan.reports.plant_view import describe_horizon, unplanned_view
from rollplan.reports.text import facts, money, percent, table, units

_MOST_SLOTS, _MOST_PERIODS, _MOST_LATE, _MOST_ITEMS = 40, 30, 10, 3


def plan_view(plant: Plant, plan: Plan, cost: Cost) -> Iterator[RenderableType]:
    if plan.runs:
        yield _first_work(plant, plan)
    yield _periods(plant, plan)
    late = _late_lines(plant, plan)
    if late:
        more = f"and {len(late) - _MOST_LATE:,} more" if len(late) > _MOST_LATE else ""
        columns = "Order", "Item", "Late units>", "Due>", "Complete in>"
        yield table("Late order lines, dearest first", columns, late[:_MOST_LATE], more)
    yield from unplanned_view(plan.unplanned)
    due = sum(line.due < plan.periods.stop for line in plant.orders)
    proof = (
        "none proven"
        if plan.bound is None
        else f"{money(plan.bound)}, a gap of {percent(plan.gap)}"
    )
    yield facts(
        [
            ("Plant", plant.name),
            ("Horizon", describe_horizon(plant, plan.periods)),
            ("Late", f"{len(late):,} of the {counted(due, 'order line')} due"),
            ("Plan", f"{plan.status}, by {plan.method}"),
            ("Cost", describe_cost(cost)),
            ("Lower bound", proof),
        ]
    )


def describe_cost(cost: Cost) -> str:
    parts = ", ".join(
        f"{name} {money(amount)}" for name, amount in list(cost.to_dict().items())[1:]
    )
    return f"{money(cost.total)} ({parts})"


def _first_work(plant: Plant, plan: Plan) -> RenderableType:
    kind, period = KINDS[plant.kind], min(run.period for run in plan.runs)
    slots = by_slot(run for run in plan.runs if run.period == period)
    rows = []
    for (resource, _, slot), runs in list(slots.items())[:_MOST_SLOTS]:
        runs = sorted(runs, key=lambda run: -run.quantity * plant.items[run.item].weight)
        made = ", ".join(f"{units(run.quantity)} x {run.item}" for run in runs[:_MOST_ITEMS])
        made += f", {len(runs) - _MOST_ITEMS} more" if len(runs) > _MOST_ITEMS else ""
        weight = sum(run.quantity * plant.items[run.item].weight for run in runs)
        material = f"{runs[0].material} {units(weight)}" if runs[0].material else ""
        rows.append((resource, slot, f"{runs[0].start:%a %H:%M}", material, made))
    columns = (
        kind.resource.title(),
        f"{kind.slot.title()}>",
        "Start",
        f"{kind.material.title()}, amount",
        "Makes",
    )
    more = f"and {len(slots) - _MOST_SLOTS:,} more; " if len(slots) > _MOST_SLOTS else ""
    title = f"First work: period {period}, {plant.calendar.begins(period):%A %Y-%m-%d}"
    return table(title, columns, rows, f"{more}--out FILE.csv lists every run of every period")


def _periods(plant: Plant, plan: Plan) -> RenderableType:
    slots, made, shipped, due = (defaultdict[int, float](float) for _ in range(4))
    for (_, period, _), runs in by_slot(plan.runs).items():
        slots[period] += 1
        made[period] += sum(run.quantity for run in runs)
    for line in plant.orders:
        due[max(line.due, plan.periods[0])] += line.quantity
    dues = {line.key: line.due for line in plant.orders}
    for shipment in plan.shipments:
        shipped[shipment.period] += shipment.quantity
        due[max(shipment.period, dues[shipment.key])] -= shipment.quantity
    rows, stock, backlog = [], sum(plant.stock.values()), 0.0
    for period in plan.periods[:_MOST_PERIODS]:
        stock, backlog = stock + made[period] - shipped[period], backlog + due[period]
        figures = map(units, (slots[period], made[period], shipped[period], stock, backlog))
        rows.append((period, f"{plant.calendar.begins(period):%a %Y-%m-%d %H:%M}", *figures))
    columns = (
        "Period>",
        "Begins",
        f"{KINDS[plant.kind].slot.title()}s>",
        "Made>",
        "Shipped>",
        "Stock>",
        "Backlog>",
    )
    more = len(plan.periods) - _MOST_PERIODS
    return table("By period, in units", columns, rows, f"and {more:,} more" if more > 0 else "")


def _late_lines(plant: Plant, plan: Plan) -> list[tuple[object, ...]]:
    shipped: dict[LineKey, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for shipment in plan.shipments:
        shipped[shipment.key][shipment.period] += shipment.quantity
    late = []
    for line in plant.orders:
        parts = shipped.get(line.key, {})
        short = line.quantity - sum(
            amount for period, amount in parts.items() if period <= line.due
        )
        if line.due < plan.periods.stop and short > TOLERANCE:
            complete = sum(parts.values()) >= line.quantity - TOLERANCE
            end = max(parts) if complete else plan.periods.stop
            weight = short * plant.late_cost(line, line.due) * (end - line.due)
            late.append(
                (
                    -weight,
                    line.order,
                    line.item,
                    units(short),
                    line.due,
                    str(end) if complete else "later",
                )
            )
    return [row[1:] for row in sorted(late)]
