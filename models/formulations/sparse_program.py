"""A linear programme that is built from whole arrays, where `gp` would be too slow."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from rollplan.models.prices import Table

Index: TypeAlias = NDArray[np.int64]
"""Numbers of columns or rows, in any shape."""
ABSENT = -1
"""In an index: there is no such column or row, and its terms are dropped."""


class SparseProgram:
    """Minimises over columns from 0 to a finite most. A row is at least its side, or equal."""

    def __init__(self) -> None:
        self.constant = 0.0
        self.choice_rows: Index = np.zeros(0, np.int64)
        self._columns: list[Table] = [np.zeros((2, 0))]
        self._rows: list[Table] = [np.zeros((2, 0))]
        self._terms: list[tuple[Index, Index, Table]] = []

    def columns(self, where: ArrayLike, cost: ArrayLike = 0.0, most: ArrayLike = 1.0) -> Index:
        """One for each true entry of `where`. All three arguments broadcast."""
        return _append(self._columns, where, cost, most)

    def rows(self, where: ArrayLike, side: ArrayLike = 0.0, *, equal: bool = False) -> Index:
        return _append(self._rows, where, side, equal)

    def choices(self, where: ArrayLike, side: float) -> Index:
        """Equations whose columns with a factor of 1 are alternatives, and in no other such."""
        rows = self.rows(where, side, equal=True)
        self.choice_rows = np.append(self.choice_rows, rows[rows != ABSENT])
        return rows

    def add(self, rows: ArrayLike, columns: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Adds `factor` times each column to its row. All three arguments broadcast."""
        row, column, value = np.broadcast_arrays(rows, columns, factor)
        real = (row != ABSENT) & (column != ABSENT) & (value != 0)
        self._terms.append((row[real], column[real], value[real].astype(float)))

    def arrays(self) -> tuple[Table, Table, csr_array, Table, NDArray[np.bool_]]:
        """The columns' costs and mosts, the matrix, the rows' sides, and which are equations."""
        (cost, most), (side, equal) = np.hstack(self._columns), np.hstack(self._rows)
        rows, columns, values = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = csr_array((values, (rows, columns)), shape=(len(side), len(cost)))
        return cost, most, matrix, side, equal > 0


def _append(blocks: list[Table], where: ArrayLike, first: ArrayLike, second: ArrayLike) -> Index:
    wanted, *figures = np.broadcast_arrays(np.asarray(where, bool), first, second)
    index = np.full(wanted.shape, ABSENT)
    index[wanted] = sum(block.shape[1] for block in blocks) + np.arange(wanted.sum())
    blocks.append(np.array([figure[wanted] for figure in figures], float))
    return index
