"""Steps of a first-order method for linear programmes, which needs only products with the matrix.

It is the primal-dual hybrid gradient method with reflection and Halpern's anchor, as in Lu and
Yang, "Restarted Halpern PDHG for linear programming" (2024).
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rollplan.heuristics.search.kernels.compiling import Floats, loop

Places: TypeAlias = Annotated[NDArray[np.uint32], 1]


class Side(NamedTuple):
    """The columns of a programme with their values, or its rows with their prices."""

    first: Places
    other: Places
    factor: Floats
    """The matrix, compressed along this side."""
    figure: Floats
    """A column's cost, or a row's side."""
    limit: Floats
    """A column's most, or a row's least price."""
    step: Floats
    anchor: Floats
    now: Floats
    reflected: Floats
    answer: Floats


@loop
def advance(columns: Side, rows: Side, steps: int) -> None:
    """From `anchor`, which `now` must equal. The result is in `answer`."""
    for number in range(steps):
        pull = 1.0 / (number + 2)
        for column in range(len(columns.now)):
            reduced = columns.figure[column]
            for at in range(columns.first[column], columns.first[column + 1]):
                reduced -= columns.factor[at] * rows.now[columns.other[at]]
            before = columns.now[column]
            value = min(max(before - columns.step[column] * reduced, 0.0), columns.limit[column])
            columns.answer[column], columns.reflected[column] = value, 2 * value - before
            columns.now[column] = (1 - pull) * (2 * value - before) + pull * columns.anchor[column]
        for row in range(len(rows.now)):
            short = rows.figure[row]
            for at in range(rows.first[row], rows.first[row + 1]):
                short -= rows.factor[at] * columns.reflected[rows.other[at]]
            before = rows.now[row]
            price = rows.answer[row] = max(before + rows.step[row] * short, rows.limit[row])
            rows.now[row] = (1 - pull) * (2 * price - before) + pull * rows.anchor[row]
