"""The events that bring a plant's state into line with what its users now say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace

from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.state import State


def differs(line: OrderLine, known: OrderLine) -> bool:
    other_day = None not in (known.due_on, line.due_on) and known.due_on != line.due_on
    return other_day or line != known or line.by_date != known.by_date


def restate(
    state: State,
    shipped: Mapping[LineKey, float],
    lines: Iterable[OrderLine],
    others: Sequence[OrderLine] = (),
) -> list[ev.OrderPlaced | ev.OrderChanged]:
    """A line that is not open opens for whatever has not been `shipped` to it.

    An order has one kind of delivery, so its other open lines follow a change of that, among
    these lines or the `others`, which get no event here.
    """
    stated = {line.key: line for line in lines}
    whole = {line.order: line for line in (*others, *stated.values())}
    skipped = {line.key for line in others}
    for key, line in state.orders.items():
        if key not in stated and key not in skipped and (like := whole.get(line.order)):
            stated[key] = replace(line, whole=like.whole, by_date=like.by_date)
    events: list[ev.OrderPlaced | ev.OrderChanged] = []
    for key, line in stated.items():
        if key in state.orders:
            known = state.orders[key]
            if differs(replace(line, shipped=known.shipped), known):
                events.append(ev.OrderChanged(line))
        elif line.quantity > shipped.get(key, 0.0) + TOLERANCE:
            events.append(ev.OrderPlaced(replace(line, shipped=shipped.get(key, 0.0))))
    return events


def renumbered(lines: Sequence[OrderLine], known: Iterable[OrderLine]) -> list[OrderLine]:
    """Rows without line names go by position, and move up when an export drops a delivered one.

    Where an order's rows of one item have the dates of later `known` lines, they are those.
    """
    others, rows, found = defaultdict(list), defaultdict(list), list(lines)
    for line in known:
        others[line.order, line.item].append(line)
    for at, line in enumerate(lines):
        if (line.order, line.item) in others:
            rows[line.order, line.item].append(at)
    for group, places in rows.items():
        own, later = [lines[at] for at in places], others[group][-len(places) :]
        unnamed = [line.line for line in own] == [str(n) for n in range(1, len(own) + 1)]
        if unnamed and [line.due for line in own] == [line.due for line in later]:
            for at, line in zip(places, later, strict=True):
                found[at] = replace(lines[at], line=line.line) if line.line.isdigit() else lines[at]
    return found


def edited(line: OrderLine, before: Sequence[OrderLine], now: OrderLine | None) -> OrderLine | None:
    """A file's row changes only what was edited in it, so what came through the API stays.

    `before` has the row as it was, in each calendar. `now` is its line, if that is open.
    """
    names = (field.name for field in fields(line))
    changes = {
        n: getattr(line, n) for n in names if all(getattr(line, n) != getattr(x, n) for x in before)
    }
    if now is None:
        return line if "quantity" in changes else None
    return replace(now, **changes) if changes else None
