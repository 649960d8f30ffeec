"""Joins a header of two rows, such as Quantity above Ordered and Open, into one."""

from itertools import zip_longest

from rollplan.config.sheets import dates, numbers
from rollplan.config.sheets.headers import Vocabulary, title_of
from rollplan.config.sheets.progress_headers import is_money
from rollplan.config.sheets.schema import COLUMNS
from rollplan.config.sheets.sheet import Cell


def joined(top: list[Cell], bottom: list[Cell], vocabulary: Vocabulary) -> list[Cell] | None:
    """None where the two are not one header: the first is a title, or the second is data."""
    if len(top) > 300 or top.count("") == len(top) or not all(map(_is_words, bottom)):
        return None
    row, group, explains = [], "", False
    for above, below in zip_longest(map(title_of, top), map(title_of, bottom), fillvalue=""):
        group = above or (group if below else "")  # A merged cell is blank after its first column.
        both = f"{group} {below}".strip()
        ways = [both, f"{below} {group}", below, above] if group and below else [both]
        ways = [both] if is_money(group) else ways
        found = [(x, known) for x in ways if (known := vocabulary.column(x))]
        stated = [pair for pair in found if not pair[1][0]]
        title, (_, name) = next(iter(stated or found), (both, (0, "")))
        is_figure = name in COLUMNS and COLUMNS[name].holds != "code"
        explains |= is_figure and title not in (above, below)
        row.append(title)
    better = vocabulary.score(row) > max(vocabulary.score(top), vocabulary.score(bottom))
    is_title = top.count("") == len(top) - 1 and top[0] != ""
    return row if (better or explains) and not is_title else None


def _is_words(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return not cell or not (cell[:1] in "-#" or numbers.readings(cell) or dates.readings(cell))
