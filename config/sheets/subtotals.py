"""Finds the rows that only add up others, also where nothing labels them."""

import re
from collections import defaultdict
from collections.abc import Collection

from rollplan.config.names import fold, words
from rollplan.config.sheets.headers import Header
from rollplan.config.sheets.non_data_rows import figure, is_total
from rollplan.config.sheets.sheet import Cell

_Rows = list[tuple[int, list[Cell]]]
_STARS = re.compile(r"\*{1,6}")
_ALL = ("all", "todos", "todas", "geral")
_PARTS = {"batch", "lot", "lote", "serial", "place", "location", "loc", "sloc", "warehouse", "bin"}
_PARTS |= {"site", "plant", "storage", "deposito", "armazem", "almoxarifado", "local", "endereco"}
_PARTS |= {"filial", "pallet", "palete"}
_NEARLY, _MOST_ROWS = 0.006, 2_000


def batch_columns(header: Header) -> list[int]:
    """Those that say of which batch or place a row of stock is."""
    titles = enumerate(header.titles[:300])
    return [at for at, x in titles if at not in header.places.values() and _PARTS & {*words(x)}]


def has_blanks(rows: _Rows, places: list[int]) -> bool:
    return any("" in [row[at] for _, row in rows] for at in places)


def running_sums(rows: _Rows, header: Header) -> set[int]:
    """Rows that lack something, say nothing new, and add up those before them.

    One that only repeats the row above is a sum if the file has other such rows.
    """
    places = header.places
    amount = places.get("quantity", places.get("open"))
    needed = [places[name] for name in ("order", "item", "due", "due_period") if name in places]
    if amount is None or not has_blanks(rows, needed):
        return set()
    for mark in ".,":
        sure, alone = _sums(rows, header, needed, amount, mark)
        if sure or len(alone) > 1:
            return sure | alone
    return set()


def _sums(
    rows: _Rows, header: Header, needed: list[int], amount: int, mark: str
) -> tuple[set[int], set[int]]:
    item, sure, alone = header.places["item"], set[int](), set[int]()
    read = {*header.places.values(), *batch_columns(header)}
    counts = {0.0: 0}  # By the total so far: how many rows gave it.
    total, run, length, above = 0.0, 0.0, 0, list[Cell]()
    for number, row in rows:
        units, lacking = figure(row[amount], mark), any(row[at] == "" for at in needed)
        if lacking and _is_starred(row, header):
            sure.add(number)
            continue
        same = bool(above) and row[item] in ("", above[item])
        if same and lacking and units:
            summed = length if abs(run - units) < _NEARLY else 0
            if not summed and row[item] == "":
                summed = counts[total] - counts.get(round(total - units, 2), counts[total])
            if summed and (blanks := _blanks(row, above, read, amount)):
                repeats = summed == 1 and (row[item] != "" or blanks == 1)
                (alone if repeats else sure).add(number)
                continue
        run, length = (run + units, length + 1) if same else (units, 1)
        counts[round(total + units, 2)] = counts[total] + 1
        total = round(total + units, 2)
        above = [above[at] if same and at == item else x for at, x in enumerate(row)]
    return sure, alone


def _is_starred(row: list[Cell], header: Header) -> bool:
    before = row[: min(header.places.values())]
    return any(isinstance(cell, str) and _STARS.fullmatch(cell) for cell in before)


def _blanks(row: list[Cell], above: list[Cell], read: Collection[int], amount: int) -> int:
    """How many of the cells above it a row lacks. 0 if it says anything of its own."""
    count = 0
    for at, (own, other) in enumerate(zip(row, above, strict=False)):
        if own == "":
            count += other != ""
        elif own != other and at != amount and not (at not in read and figure(own, None)):
            return 0
    return count


def item_sums(rows: _Rows, header: Header) -> tuple[set[int], set[int]]:
    """In a list of stock: the rows that add up an item's batches or places, and those that might.

    Without a label, they are sums if every item has one.
    """
    item, parts, of_item = header.places["item"], batch_columns(header), defaultdict(list)
    for number, row in rows:
        of_item[row[item]].append((number, row))
    labelled, blank, lacking, several = set[int](), set[int](), False, len(of_item) > 1
    for own in of_item.values():
        found = _of_one_item(own, header, parts) if 1 < len(own) <= _MOST_ROWS else {}
        labelled.update(number for number, (label, _) in found.items() if label)
        blank.update(number for number, (label, _) in found.items() if not label)
        lacking |= not found
        several |= any(count > 1 for _, count in found.values())
    return (labelled | blank, set()) if several and not lacking else (labelled, blank)


def _of_one_item(rows: _Rows, header: Header, parts: list[int]) -> dict[int, tuple[bool, int]]:
    """By a sum's row: whether it has a label, and how many rows it adds up."""
    amount, found = header.places["quantity"], {}

    def is_label(cell: Cell) -> bool:
        text = fold(cell) if isinstance(cell, str) else ""
        own = fold(str(rows[0][1][header.places["item"]]))
        return text in _ALL or is_total(text.replace(own, ""), bare=True)

    named = []
    for number, row in rows:
        label = _is_starred(row, header) or any(is_label(x) for x in row if isinstance(x, str))
        said = {(at, row[at]) for at in parts if row[at] != "" and not is_label(row[at])}
        named.append((number, row, label, said))
    for number, row, label, said in sorted(named, key=lambda each: -len(each[3])):
        if label or len(said) < len(parts):
            below = [
                other[amount]
                for n, other, its_label, its in named
                if n not in found and not its_label and (said < its or (label and said <= its))
            ]
            sums = (
                sum(figure(x, mark) for x in below) - figure(row[amount], mark) for mark in ".,"
            )
            if below and figure(row[amount], None) and min(map(abs, sums)) < _NEARLY:
                found[number] = label, len(below)
    return found
