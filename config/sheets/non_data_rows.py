"""Tells the rows that are no data: totals, footers and rules."""

import math
import re

from rollplan.config.names import fold
from rollplan.config.sheets import numbers
from rollplan.config.sheets.sheet import Cell

_WORD = r"\W*(grand |sub ?-?)?(totals?|totais|soma|sum|summe|gesamt)"
_BARE, _WITH_MORE = (
    re.compile(rf"{_WORD}( geral| general)?\W*"),
    re.compile(rf"{_WORD}[ :].*|.* total"),
)
_FOOTER = re.compile(
    r"#.*|[-=*+ ]{3,}|(page|pagina|pag|generated|printed|gerado|emitido|impresso|end of|fim do)\b.+"
    r"|\d+ (rows|records|registros|linhas)\b.*"
)


def is_total(cell: Cell, *, bare: bool = False) -> bool:
    """A `bare` one has no words that could make it a name."""
    text = fold(cell) if isinstance(cell, str) and len(cell) < 100 else ""
    return bool(_BARE.fullmatch(text) or (not bare and _WITH_MORE.fullmatch(text)))


def is_footer(row: list[Cell]) -> bool:
    filled = [cell for cell in row if cell != ""]
    if not all(isinstance(cell, str) for cell in filled):
        return False
    if all(re.fullmatch(r"[-=:+ ]{3,}", cell) for cell in filled):
        return True
    return len(filled) <= 2 and " " in filled[0] and bool(_FOOTER.fullmatch(fold(filled[0][:200])))


def figure(cell: Cell, mark: str | None) -> float:
    """With that decimal mark, or with either. What is no number counts 0."""
    if isinstance(cell, str):
        ways = numbers.readings(cell, ("kg",))
        return ways.get(mark, 0.0) if mark else max(ways.values(), default=0.0)
    return cell if isinstance(cell, float | int) else 0.0


def adds_up(cells: list[Cell], total: Cell) -> bool:
    return any(
        (wanted := figure(total, mark))
        and math.isclose(sum(figure(cell, mark) for cell in cells), wanted, abs_tol=0.006)
        for mark in ".,"
    )
