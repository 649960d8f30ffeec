"""Numbers as they are written around the world."""

import re
from collections.abc import Collection
from functools import cache

_MONEY = r"(?:R\$|US\$|[$€£]|BRL|USD|EUR|GBP)"
_PARTS = re.compile(
    rf"([+\-\u2212]?)\s*{_MONEY}?\s*([+\-\u2212]?)([\d.,'\u2019 \u00a0\u202f\u2009]*\d[.,]?)"
    rf"([eE][+-]?\d{{1,3}})?\s*{_MONEY}?\s*([^\d\s]*)"
)
_GAP = "[ '\u2019\u00a0\u202f\u2009]"


@cache
def _form(mark: str) -> re.Pattern[str]:
    other = r"\." if mark == "," else ","
    groups = rf"[1-9]\d{{0,2}}(?:(?:{other}\d{{3}})+|(?:{_GAP}\d{{3}})+)"
    return re.compile(rf"(\d*|{groups})(?:{re.escape(mark)}(\d*))?", re.ASCII)


def readings(text: str, units: Collection[str] = ()) -> dict[str, float]:
    """What the text means if its decimal mark is a point, and if it is a comma.

    A mark with which it is no number is left out. It may end in one of `units`, of which "%"
    makes it a share.
    """
    parts = _PARTS.fullmatch(text) if len(text) < 60 else None
    if not parts or (parts[1] and parts[2]) or (parts[5] and parts[5].lower() not in units):
        return {}
    sign = "-" if (parts[1] or parts[2] or "+") != "+" else ""
    found = {}
    for mark in ".,":
        if number := _form(mark).fullmatch(parts[3].strip()):
            whole = re.sub(r"\D", "", number[1])
            found[mark] = float(f"{sign}{whole or 0}.{number[2] or 0}{parts[4] or ''}")
    return {mark: x / 100 for mark, x in found.items()} if parts[5] == "%" else found
