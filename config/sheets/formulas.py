"""Works out the plain formulas that a program saved without their values."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import Any

Place = tuple[int, int]
"""A row and a column, from 0."""

_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)(?:_([A-Z]{1,3})(\d+))?")
_PLAIN = re.compile(r"[A-Z0-9$:.,()+\-*/ ]{1,500}")
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"SUM": sum, "MAX": max, "MIN": min}


def place_of(letters: str, number: str) -> Place:
    return int(number) - 1, sum((ord(c) - 64) * 26**n for n, c in enumerate(letters[::-1])) - 1


class Formulas:
    """Arithmetic, SUM, MAX and MIN on a sheet's own cells. Anything else has no value."""

    def __init__(self, rows: list[list[Any]], formulas: Mapping[Place, str]) -> None:
        self._rows, self._formulas = rows, formulas
        self._values: dict[Place, Any] = {}

    def value(self, place: Place) -> Any:
        """None where it cannot be worked out, as where it refers to itself."""
        if place not in self._values:
            self._values[place], text = None, self._formulas[place].upper().strip()
            try:
                if _PLAIN.fullmatch(text):
                    tree = ast.parse(text.replace("$", "").replace(":", "_"), mode="eval")
                    self._values[place] = self._of(tree.body)
            except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError):
                pass
        return self._values[place]

    def _of(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return (-1 if isinstance(sign, ast.USub) else 1) * (self._of(operand) + 0.0)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                first, second = self._of(left), self._of(right)
                second = timedelta(second) if isinstance(first, date) else second + 0.0
                return _OPERATORS[type(sign)](first, second)
            case ast.Name(name):
                (cell,) = self._cells(name)
                return 0.0 if cell == "" else cell
            case ast.Call(ast.Name(name), parts) if name in _FUNCTIONS:
                cells = (
                    cell
                    for x in parts
                    for cell in (self._cells(x.id) if isinstance(x, ast.Name) else [self._of(x)])
                )
                return _FUNCTIONS[name]([cell for cell in cells if not isinstance(cell, str)])
        raise ValueError

    def _cells(self, reference: str) -> list[Any]:
        if not (parts := _REFERENCE.fullmatch(reference)):
            raise ValueError
        top, left = place_of(parts[1], parts[2])
        bottom, right = place_of(parts[3] or parts[1], parts[4] or parts[2])
        found = [
            self.value((row, at)) if (row, at) in self._formulas else self._rows[row][at]
            for row in range(top, min(bottom + 1, len(self._rows)))
            for at in range(left, min(right + 1, len(self._rows[row])))
        ]
        if any(cell is None or (isinstance(cell, str) and cell[:1] == "#") for cell in found):
            raise ValueError
        return found or [""]
