"""Solves a large LP roughly, and proves a bound from whatever prices it has reached."""

import math

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from rollplan.heuristics.bottling.kernels.primal_dual import Side, advance
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.compiling import Floats
from rollplan.models.formulations.sparse_program import ABSENT, Index, SparseProgram

_CHEAP = 0.1
"""A column is worked on if its reduced cost is below this share of a typical price."""
_COLUMN_ROUNDS, _CUT_ROUNDS = 3, 2
"""For so many rounds a column or a cut stays after it was last of use."""
_RESTARTS = 2
_CAUTION, _LEARNING = 0.6, 0.3
"""The prices' steps aim at this share of the usual balance, and close this share of the way."""


class FirstOrderLp:
    """An LP that takes new rows between rounds of steps, and goes on from where it was."""

    def __init__(self, program: SparseProgram, quota: Quota) -> None:
        self._cost, self._most, matrix, side, self._equal = program.arrays()
        self._constant, self._quota, self._own_rows = program.constant, quota, len(side)
        largest = abs(matrix).max(axis=1).toarray()
        largest[largest == 0] = 1.0
        matrix.data /= np.repeat(largest, np.diff(matrix.indptr))
        self._matrix, self._side, self._scale = matrix, side / largest, largest
        self._choices = program.choice_rows[(matrix[program.choice_rows] > 0).sum(axis=1) > 0]
        self._choosing = matrix[self._choices]
        self._options = self._choosing > 0
        self.values, self._prices = np.zeros(len(self._cost)), np.zeros(len(side))
        self._reduced = self._cost
        self._column_life = np.ones(len(self._cost), np.int64)
        self._row_idle = np.zeros(len(side), np.int64)
        costs = abs(self._cost[self._cost != 0])
        self._weight = float(np.median(costs)) / 4 if len(costs) else 1.0
        """How far prices move for each unit that values move."""

    @property
    def objective(self) -> float:
        """Of `values`, which need not be feasible."""
        return float(self._constant + (self._cost * self.values).sum())

    def prices(self, rows: Index) -> Floats:
        """Of some of the programme's own rows."""
        return np.where(rows == ABSENT, 0.0, self._prices[rows] / self._scale[rows])

    def improve(self, steps: int) -> None:
        """One round, on the columns that may matter."""
        chosen = np.flatnonzero(self._column_life > 0)
        matrix = self._matrix[:, chosen]
        by_column, sizes = matrix.tocsc(), abs(matrix)
        down, across = (np.maximum(sizes.sum(axis=axis), 1e-9) for axis in (0, 1))
        cost, most = self._cost[chosen], self._most[chosen]
        least = np.where(self._equal, -np.inf, 0.0)
        seconds = steps * (1.6e-9 * matrix.nnz + 8e-9 * sum(matrix.shape))
        for _ in range(_RESTARTS):
            values, prices = self.values[chosen], self._prices
            columns = _side(by_column, cost, most, 1 / self._weight / down, values)
            rows = _side(matrix, self._side, least, self._weight / across, prices)
            advance(columns, rows, steps)
            self.values[chosen], self._prices = columns.answer, rows.answer
            moved = math.sqrt((down * (columns.answer - values) ** 2).sum())
            repriced = math.sqrt((across * (rows.answer - prices) ** 2).sum())
            if min(moved, repriced) > 1e-9:
                self._weight *= (_CAUTION * repriced / moved / self._weight) ** _LEARNING
            self._quota.clock.charge(seconds)
            if not self._quota.left:
                break
        self._reduced = self._cost - self._prices @ self._matrix
        useful = (self._reduced < _CHEAP * self._weight) | (self.values > 0)
        self._column_life = np.where(useful, _COLUMN_ROUNDS, self._column_life - 1)
        self._quota.clock.charge(1.5e-3 + 3e-8 * self._matrix.nnz)

    def bound(self) -> float:
        """True for any prices, as Neumaier and Shcherbina (2004) use it, and on all the columns."""
        return max(self._lagrangian(share) for share in (1.0, 0.99))

    def _lagrangian(self, share: float) -> float:
        """At a share of the prices. A choice's own price is set so that its best option is free."""
        reduced = self._cost + share * (self._reduced - self._cost)
        rise = np.minimum.reduceat(reduced[self._options.indices], self._options.indptr[:-1])
        gains = np.minimum(reduced - rise @ self._choosing, 0) * self._most
        paid = np.append(share * self._side * self._prices, self._side[self._choices] * rise)
        rounding = 1e-12 * (abs(self._constant) + abs(paid).sum() - gains.sum())
        return float(self._constant + paid.sum() + gains.sum() - rounding)

    def add(self, cuts: csr_array, least: float) -> int:
        """Takes the distinct cuts that `values` break by `least`, and says how many they are."""
        marks = cuts @ np.sqrt(np.arange(2.0, cuts.shape[1] + 2))
        distinct = np.unique(marks.round(7), return_index=True)[1]
        cuts = cuts[distinct[(cuts @ self.values)[distinct] < -least]]
        self._row_idle = np.where(self._prices > 0, 0, self._row_idle + 1)
        kept = self._row_idle < _CUT_ROUNDS
        kept[: self._own_rows] = True
        self._matrix = vstack([self._matrix[kept], cuts], format="csr")
        self._side, self._prices, self._equal, self._row_idle = (
            np.append(by_row[kept], np.zeros(cuts.shape[0], by_row.dtype))
            for by_row in (self._side, self._prices, self._equal, self._row_idle)
        )
        return int(cuts.shape[0])


def _side(
    matrix: csr_array | csc_array, figure: Floats, limit: Floats, step: Floats, start: Floats
) -> Side:
    first, other = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    copies = start.copy(), start.copy(), start.copy()
    return Side(first, other, matrix.data, figure, limit, step, start, *copies)
