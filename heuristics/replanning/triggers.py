"""When a policy replans."""

from collections.abc import Iterable, Iterator

from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.plan import Plan


def is_due(policy: Policy, plan: Plan, period: int) -> bool:
    """Whether `period` is one that the policy begins with a new plan."""
    return period >= next_due(policy, plan)


def next_due(policy: Policy, plan: Plan) -> int:
    return min(plan.periods.start + (policy.every or len(plan.periods)), plan.periods.stop)


def triggers(policy: Policy, plan: Plan, period: int, events: Iterable[ev.Event]) -> list[str]:
    """The reasons for a replan among some events, of which the first came in `period`."""
    found: dict[str, None] = {}
    for event in events:
        if isinstance(event, ev.PeriodClosed):
            period = event.period + 1
        elif not isinstance(event, ev.Produced | ev.Shipped):
            found |= dict.fromkeys(_reasons(event, plan, period))
    wanted = {
        *policy.on,
        "pin",
        "correction",
        "forecast",
        "reports",
        *(["rush_order"] if "order" in policy.on else []),
    }
    return [reason for reason in found if reason in wanted]


def _reasons(event: ev.Event, plan: Plan, period: int) -> Iterator[str]:
    match event:
        case ev.OrderStated(line) if not line.open:
            yield "cancellation"
        case ev.OrderPlaced(line) | ev.OrderChanged(line) | ev.OrderStated(line):
            if line.due <= period + 1:
                yield "rush_order"
            elif line.due < plan.periods.stop or (
                not isinstance(event, ev.OrderPlaced)
                and any(shipment.key == line.key for shipment in plan.shipments)
            ):
                yield "order"
        case ev.OrderCancelled():
            yield "cancellation"
        case ev.ResourceDown() | ev.ResourceUp() | ev.DowntimePlanned():
            yield "breakdown"
        case ev.Scrapped() | ev.HeatLost():
            yield "scrap"
        case ev.NotMade():
            yield "reports"
        case ev.StockCounted():
            yield "stock_count"
        case (
            ev.Rejected()
            | ev.Reversed()
            | ev.StockCorrected()
            | ev.LineCorrected()
            | ev.ResourceCorrected()
        ):
            yield "correction"
        case ev.ForecastGiven():
            yield "forecast"
        case ev.Pinned() | ev.Unpinned():
            yield "pin"
