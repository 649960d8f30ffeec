"""A report from the shop floor, in a few words."""

from collections.abc import Iterable

from rollplan.models import events as ev
from rollplan.reports.content.formatting import units


def describe_report(events: Iterable[ev.Event]) -> str:
    return ", ".join(map(_words, events))


def _words(event: ev.Event) -> str:
    match event:
        case ev.Produced(resource, item, count):
            return f"{units(count)} {item} made on {resource}"
        case ev.Scrapped(_, item, count) | ev.Rejected(item, count):
            return f"{units(count)} {item} {event.type}"
        case ev.Shipped(order, _, item, count):
            return f"{units(count)} {item} shipped for {order}"
        case ev.StockCounted(item, count):
            return f"{units(count)} {item} counted"
        case ev.ChangedOver(resource, to):
            return f"{resource} changed to {to}"
        case ev.OrderCancelled(order, _, only):
            return f"{order}{f' ({only})' * bool(only)} cancelled"
    return (
        f"{getattr(event, 'resource', '')} {event.type.removeprefix('resource_').replace('_', ' ')}"
    )
