"""A report from the shop floor, or news of an order, in a few words."""

from collections.abc import Iterable

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.reports.content.formatting import day, units


def describe_report(events: Iterable[ev.Event]) -> str:
    return ", ".join(filter(None, map(describe_event, events)))


def describe_event(event: ev.Event) -> str | None:
    """None for one that only follows from others, such as a correction."""
    if not (words := _words(event)):
        return None
    subject = getattr(event, "line", None)
    subject = subject if hasattr(subject, "open") else event
    names = ("resource", "item", "order", "to")
    values = {name: getattr(subject, name, "") for name in names}
    values |= {name: day(getattr(event, name)) for name in ("start", "end") if hasattr(event, name)}
    return words.format(units=units(getattr(subject, "quantity", 0)), **values)


def _words(event: ev.Event) -> str | None:
    match event:
        case ev.Produced():
            return _("{units} {item} made on {resource}")
        case ev.Scrapped():
            return _("{units} {item} scrapped")
        case ev.NotMade():
            return _("{units} {item} not made")
        case ev.Rejected():
            return _("{units} {item} rejected")
        case ev.Shipped():
            return _("{units} {item} shipped for {order}")
        case ev.StockCounted():
            return _("{units} {item} counted")
        case ev.AllCounted():
            return _("all of the stock counted")
        case ev.ChangedOver():
            return _("{resource} changed to {to}")
        case ev.HeatLost():
            return _("a heat of {resource} lost")
        case ev.OrderPlaced():
            return _("new order {order} for {units} {item}")
        case ev.OrderChanged() | ev.OrderStated():
            return _("order {order} ({item}) changed")
        case ev.OrderCancelled():
            return _("{order} ({item}) cancelled") if event.item else _("{order} cancelled")
        case ev.ResourceDown():
            return _("{resource} down")
        case ev.ResourceUp():
            return _("{resource} working again")
        case ev.DowntimePlanned() if event.end > event.start:
            return _("{resource} to stop from {start} to {end}")
        case ev.DowntimePlanned():
            return _("the stop of {resource} at {start} called off")
    return None
