"""Finds the lines that an export's rows stand for, where the rows do not name them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count

from rollplan.config.order_book import OrderRow, line_name
from rollplan.models.amounts import TOLERANCE
from rollplan.models.orders import OrderLine


def match_lines(rows: Iterable[OrderRow], known: Iterable[OrderLine]) -> None:
    """Renames the rows' lines. An order's rows of one item move up when one is delivered, so they
    are matched by their dates first. `known` includes the lines that have closed."""
    lines: dict[tuple[str, str], list[OrderLine]] = defaultdict(list)
    for line in known:
        lines[line.order, line.item].append(line)
    groups: dict[tuple[str, str, str | None], list[OrderRow]] = defaultdict(list)
    for row in rows:
        if (row.line.order, row.line.item) in lines:
            groups[row.line.order, row.line.item, row.name].append(row)
    for (order, item, name), own in groups.items():
        others = [
            x for x in lines[order, item] if name in (None, x.line, x.line.rpartition("/")[0])
        ]
        if len(own) == len(others) == 1 and others[0].open > TOLERANCE:
            own[0].line = replace(own[0].line, line=others[0].line)
        else:
            _match(own, sorted(others, key=lambda x: (len(x.line), x.line)), name)


def _match(rows: list[OrderRow], lines: list[OrderLine], given: str | None) -> None:
    free, names = {line.line: line for line in lines}, dict[int, str]()
    by_day = defaultdict(list)
    for line in lines:
        by_day[line.due].append(line)
    rows_on = defaultdict(list)
    for at, row in enumerate(rows):
        rows_on[row.line.due].append(at)
    for due, places in rows_on.items():
        alike = by_day[due]
        for at in places if len(alike) > len(places) else ():
            best = min(alike, key=partial(_distance, rows[at]))
            names[at] = best.line
            alike.remove(best)
        names |= {at: x.line for at, x in zip(places, alike, strict=False) if at not in names}
    for name in names.values():
        del free[name]
    left = [at for at in range(len(rows)) if at not in names]
    for at in left:  # A date has changed.
        own = rows[at].line.line
        if own in free and (free[own].open > TOLERANCE) == rows[at].is_open:
            names[at] = free.pop(own).line
    still_open = [name for name, line in free.items() if line.open > TOLERANCE]
    taken = {line.line for line in lines}
    fresh = (name for n in count(1) if (name := line_name(given, n)) not in taken)
    for at in (at for at in left if at not in names):
        row = rows[at]
        may_have_shipped = row.amounts.open is None or given is not None
        lists_all = len(rows) >= len(lines) or not still_open
        if may_have_shipped and lists_all and row.line.line in free:
            names[at] = free.pop(row.line.line).line
        elif still_open:
            names[at] = free.pop(still_open.pop(0)).line
        else:
            names[at] = next(fresh)
    for at, name in names.items():
        rows[at].line = replace(rows[at].line, line=name)


def _distance(row: OrderRow, line: OrderLine) -> tuple[bool, bool, float]:
    stated = (
        row.line.quantity - line.quantity if row.amounts.open is None else row.line.open - line.open
    )
    return (line.open > TOLERANCE) != row.is_open, row.line.due_on != line.due_on, abs(stated)
