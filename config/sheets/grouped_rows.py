"""Exports that group their rows: with subtotals, or with a name on a group's first row only."""

import re
from collections.abc import Collection, Mapping

from rollplan.config.sheets.non_data_rows import figure, is_total
from rollplan.config.sheets.sheet import Cell

_Rows = list[tuple[int, list[Cell]]]
_STARS = re.compile(r"\*{1,6}")
_OF_THE_ORDER = "customer", "status", "delivery", "release", "release_period", "placed"


def subtotals(rows: _Rows, places: Mapping[str, int], table: str) -> set[int]:
    """The numbers of the rows that only add up others."""
    amount = places.get("quantity", places.get("open"))
    if amount is None or "item" not in places:
        return set()
    wanted = [places[name] for name in ("order", "item", "due", "due_period") if name in places]
    if table != "stock" and all(row[at] != "" for _, row in rows for at in wanted):
        return set()
    found: set[int] = set()
    for ordered in (rows, rows[::-1])[: 1 + (table == "stock")]:  # A total may head its batches.
        for mark in ".,":
            found = found or _sums(ordered, places, amount, mark, table)
    return found


def _sums(rows: _Rows, places: Mapping[str, int], amount: int, mark: str, table: str) -> set[int]:
    item, sure, likely = places["item"], set[int](), set[int]()
    counts = {0.0: 0}  # By the total so far: how many rows gave it.
    total, run, length = 0.0, 0.0, 0
    above: list[Cell] | None = None
    for number, row in rows:
        units = figure(row[amount], mark)
        lacking = any(row[places[x]] == "" for x in ("order", "item", "due") if x in places)
        starred = any(
            isinstance(x, str) and _STARS.fullmatch(x) for x in row[: min(places.values())]
        )
        if starred and lacking:
            sure.add(number)
            continue
        if above is not None and units and row[item] in ("", above[item]):
            of_item = abs(run - units) < 0.006 and length
            summed = of_item or (
                row[item] == ""
                and counts[total] - counts.get(round(total - units, 2), counts[total])
            )
            if summed and (starred or any(map(is_total, row))):
                sure.add(number)
                continue
            blanks = _blanks(row, above, places.values(), amount) if summed else 0
            if blanks and (lacking or table == "stock"):
                alone = summed == 1 and blanks == 1
                (likely if alone else sure).add(number)
                if not alone:
                    continue
        same = above is not None and row[item] in ("", above[item])
        run, length = (run + units, length + 1) if same else (units, 1)
        counts[round(total + units, 2)] = counts[total] + 1
        total = round(total + units, 2)
        above = (
            [above[at] if at == item else x for at, x in enumerate(row)] if above and same else row
        )
    return sure | likely if sure else set()


def _blanks(row: list[Cell], above: list[Cell], read: Collection[int], amount: int) -> int:
    """How many of the cells above it a row lacks. 0 if it says anything of its own."""
    count = 0
    for at, (own, other) in enumerate(zip(row, above, strict=False)):
        if own == "":
            count += other != ""
        elif own != other and at != amount and not (at not in read and figure(own, None)):
            return 0
    return count


def fill_down(rows: _Rows, places: Mapping[str, int], table: str) -> tuple[list[int], list[int]]:
    """In place. Returns the rows that were filled in, and those that only head a group.

    One lone row that lacks its order but has a date is more likely a slip, and stays as it is.
    """
    name = places.get("item" if table == "stock" else "order")
    due = places.get("due", places.get("due_period"))
    if name is None or (due is None and table != "stock"):
        return [], []
    amounts = [places[x] for x in ("quantity", "open") if x in places]
    nameless = [row for _, row in rows[1:] if row[name] == ""]
    if due is None:  # A batch or a place tells it from a row that has lost its item.
        nameless = [row for row in nameless if len(row) - row.count("") > 1]
    elif len(nameless) == 1 and nameless[0][due] != "":
        nameless = []
    if not nameless and (due is None or all(row[due] != "" for _, row in rows)):
        return [], []
    shared = [places[x] for x in _OF_THE_ORDER if x in places and due is not None]
    shared = [at for at in shared if nameless and all(row[at] == "" for row in nameless)]
    filled, headings, continuing = [], [], set(map(id, nameless))
    for at in range(1, len(rows)):
        (before, above), (number, row) = rows[at - 1], rows[at]
        if not (id(row) in continuing or row[name] == above[name]) or above[name] == "":
            continue
        inherited = [name, *shared, *([] if due is None else [due])]
        if blank := [place for place in inherited if row[place] == "" != above[place]]:
            rows[at] = number, [above[x] if x in blank else cell for x, cell in enumerate(row)]
            filled.append(number)
            if all(above[x] == "" for x in amounts) and (
                due is None or above[places["item"]] == ""
            ):
                headings.append(before)
    return filled, headings
