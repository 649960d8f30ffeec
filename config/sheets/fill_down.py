"""Fills in what an export gives only on the first row of an order, or of an item's stock."""

from itertools import pairwise

from rollplan.config.sheets.headers import Header
from rollplan.config.sheets.sheet import Cell
from rollplan.config.sheets.subtotals import batch_columns, has_blanks

_Rows = list[tuple[int, list[Cell]]]
_OF_THE_ORDER = "customer", "status", "delivery", "release", "release_period", "placed"


def fill_items(rows: _Rows, header: Header) -> tuple[list[int], list[int]]:
    """In place. Returns the rows that were filled in, and those that only head a group.

    A batch or a place tells such a row from one that has lost its item.
    """
    item, amount, parts = header.places["item"], header.places["quantity"], batch_columns(header)
    filled, headings = [], []
    for at, (number, row) in enumerate(rows):
        before, above = rows[at - 1]
        if at and row[item] == "" != above[item] and any(row[place] != "" for place in parts):
            rows[at] = number, _taking(row, above, [item])
            filled.append(number)
            headings += [before] * (above[amount] == "")
    return filled, headings


def fill_orders(rows: _Rows, header: Header) -> tuple[list[int], list[int]]:
    """As `fill_items`. A row without its order is more likely a slip if it names another customer,
    or if it is the only one and has a date."""
    places = header.places
    name, due = places["order"], places.get("due", places.get("due_period", 0))
    shared = [places[x] for x in _OF_THE_ORDER if x in places]
    if not has_blanks(rows, [name, due, *shared]):
        return [], []
    nameless = [row for _, row in rows[1:] if row[name] == ""]
    slip = len(nameless) == 1 and nameless[0][due] != ""
    later = {
        number
        for (_, above), (number, row) in pairwise(rows)
        if (row[name] == "" and not slip) or row[name] == above[name]
    }
    shared = [at for at in shared if all((row[at] == "") == (n in later) for n, row in rows)]
    amounts = [places[x] for x in ("item", "quantity", "open") if x in places]
    filled, headings, customer = [], [], places.get("customer", name)
    for at, (number, row) in enumerate(rows):
        before, above = rows[at - 1]
        if number in later and above[name] != "" and row[customer] in ("", above[customer]):
            call_off = [places["item"]] * (row[name] == "" != row[due])
            rows[at] = number, _taking(row, above, [name, due, *shared, *call_off])
            filled += [number] * (rows[at][1] != row)
            headings += [before] * all(above[place] == "" for place in amounts)
    return filled, headings


def _taking(row: list[Cell], above: list[Cell], places: list[int]) -> list[Cell]:
    return [above[at] if at in places and cell == "" else cell for at, cell in enumerate(row)]
