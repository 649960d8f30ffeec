"""The order lines that may well be late, although no plan has them so."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping

from rollplan.heuristics.replanning.under_way import resources_needed
from rollplan.models.amounts import TOLERANCE
from rollplan.models.lateness import Outlook
from rollplan.models.orders import LineKey
from rollplan.models.plan import Plan, Run
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.models.working_time.spans import overlap

_CLOSE = 0.1
"""A line has little time to spare if it is finished in this last share of its due period."""
SAFE = 0.9
"""An order is at risk if its chance of being on time is less."""
_UNLUCKY = "Breakdowns, scrap, delays or new orders made it late in some simulated runs."


def risks(
    plant: Plant,
    state: State,
    plan: Plan,
    outlooks: Mapping[LineKey, Outlook],
    chances: Mapping[str, float],
) -> dict[LineKey, str]:
    """Each with its reason. An item's stock, and then its runs, go to its shipments in turn.

    An order's chance decides. For one that has none yet, the plan's margins have to.
    """
    found = {key: "It is new or changed since this plan." for key, x in outlooks.items() if x.late}
    runs: dict[str, deque[Run]] = defaultdict(deque)
    for run in sorted(plan.runs, key=lambda run: (run.period, run.end or 0)):
        runs[run.item].append(run)
    spare = defaultdict(float, {item: held.units() for item, held in state.stock.items()})
    last: dict[str, Run] = {}
    for shipment in sorted(plan.shipments, key=lambda each: each.period):
        if (outlook := outlooks.get(shipment.key)) is None:
            continue
        item = shipment.item
        lead_time = plant.items[item].lead_time if item in plant.items else 0
        spare[item] -= shipment.quantity
        while (
            runs[item]
            and spare[item] < -TOLERANCE
            and runs[item][0].period + lead_time <= shipment.period
        ):
            last[item] = runs[item].popleft()
            spare[item] += last[item].quantity
        if spare[item] < -10 * TOLERANCE:
            found.setdefault(shipment.key, f"There is less of {item} than this plan counted on.")
        elif (
            item in last
            and chances.get(shipment.order, 0.0) < SAFE
            and (reason := _danger(plant, state, last[item], outlook.line.due - lead_time))
        ):
            found.setdefault(shipment.key, reason)
    explained = {order for order, _, _ in found}
    for key, outlook in outlooks.items():
        if outlook.complete and chances.get(key[0], 1.0) < SAFE and key[0] not in explained:
            found[key] = _UNLUCKY
    return found


def _danger(plant: Plant, state: State, run: Run, due: int) -> str | None:
    for name in sorted(resources_needed(plant, run)):
        if name in state.down and state.down[name] is None:
            return f"It needs {name}, which is down until further notice."
    if run.period < due or not run.end:
        return None
    calendar = plant.calendar
    hours, end = (
        calendar.hours(run.period, run.resource),
        calendar.hours_before(run.period, run.end),
    )
    margin = overlap(calendar.stretches(run.period, run.resource), end, math.inf)
    left = f"{margin:.1f} h" if margin >= 0.05 else "no time"
    return (
        f"It is finished on {run.resource} with {left} to spare."
        if margin < _CLOSE * hours
        else None
    )
