"""Decides each heat's alloy and each order's period by annealing on the pooled balance."""

import math

import numpy as np

from rollplan.heuristics.heats.encoding import HeatsEncoding
from rollplan.heuristics.heats.kernels import pooled_annealer
from rollplan.heuristics.heats.kernels.data import CLOSED, NO_ALLOY, POOL
from rollplan.heuristics.heats.kernels.packing_annealer import Packing
from rollplan.heuristics.heats.kernels.pooled_annealer import PooledSolution
from rollplan.heuristics.heats.kernels.pooled_balance import COST, PENALTIES, Orders, new_balance
from rollplan.heuristics.heats.packer import Proposal
from rollplan.heuristics.search.annealing import Walker, anneal, between
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.kernels.compiling import Floats, Floats2, Ints, Rng

_LARGE = 1.5
"""An order that fills so many heats is too large for annealing to place well."""
_SLICE = 1 / 6
"""A line that may ship in parts is sliced into lots of about this share of a heat."""
_HOT, _HOT_FOR_PATTERNS, _COLD, _COLD_AT_LEISURE = 0.3, 6.0, 0.005, 0.001
"""Temperatures, as shares of the cost of delaying a typical lot."""
_OVERDRAWN = 0.3
"""Penalties adapt so that a warm balance is overdrawn for about this share of the steps."""
_LAST_CALL = 0.25
"""Below this warmth, a walk that has never been free of overdrafts is freed by force."""
_MOST_WALKERS = 32


class PooledSearch:
    """Anneals alloys and dates while an alloy's heats count as one pool of metal."""

    def __init__(self, encoding: HeatsEncoding) -> None:
        self._encoding, table, heats = encoding, encoding.table, encoding.heats
        whole = np.array([job.whole for job in table.jobs])[table.job]
        through = np.cumsum(table.weight) // (_SLICE * heats.capacity.min())
        self._lot = _groups(table.job, np.where(whole, 0, through))
        self._part = _groups(self._lot, _groups(*table.takes.T))
        first = np.unique(self._part, return_index=True)[1]
        lot, takes = self._lot[first], table.takes[first]
        cost = _sums(self._lot, table.make + table.share)
        draws, offers = self._measures()
        draws = _sums(self._part, draws)
        choices = np.full((len(lot), max(2, takes.sum(axis=1).max())), -1)
        parts, alloys = np.nonzero(takes)
        choices[parts, takes.cumsum(axis=1)[parts, alloys] - 1] = alloys
        weight = np.bincount(lot, draws[:, 0])
        self._large = weight >= _LARGE * heats.capacity.max()
        gain = _sums(self._lot, table.share[:, :1] - table.share[:, -1:])[:, 0]
        order = np.argsort(gain / weight, kind="stable")
        owners, ranks = np.nonzero(_sums(lot, takes)[order].T)
        on_order = draws[:, 0] @ takes
        holding = [
            table.holding @ uses / kg if kg else 0.0
            for uses, kg in zip(table.takes.T, on_order, strict=True)
        ]
        self._scale = table.value_of_a_kg * float(min(weight.mean(), heats.capacity.max()))
        self._orders = Orders(
            cost,
            table.latest[np.unique(self._lot, return_index=True)[1]],
            np.searchsorted(lot, np.arange(len(cost) + 1)),
            lot,
            choices,
            draws,
            offers,
            np.searchsorted(owners, np.arange(len(table.alloys) + 1)),
            order[ranks],
            np.array(holding),
            on_order,
            np.zeros(len(on_order)),
            0.02 * float(heats.capacity.max()),
            0.3 * table.value_of_a_kg,
            0.2 * float(weight.mean() / heats.capacity.mean()),
        )

    def _measures(self) -> tuple[Floats2, Floats2]:
        """By bundle and by heat, all scaled to kg."""
        table, heats = self._encoding.table, self._encoding.heats
        weight, capacity, piece = table.weight, heats.capacity, table.weight / table.units
        measures = [(weight, capacity)]
        for smaller in np.unique(capacity)[:-1]:
            measures.append((weight * (piece > smaller), capacity * (capacity > smaller)))
        releases = np.isinf(table.make).sum(axis=1)
        for release in np.unique(releases[releases > 0]):
            measures.append((weight * (releases >= release), capacity * (heats.period >= release)))
        largest = capacity.max() + 2e-4
        for k in 1, 2, 3:  # As in `Pooling`: more than j/(k+1) of a heat takes j/k of it.
            shares = np.floor(piece * (k + 1) / largest) / k * table.units
            if shares.sum() > 0.3 * weight.sum() / largest:
                measures.append(
                    (shares * largest, np.floor(capacity * (k + 1) / largest) / k * largest)
                )
        draws, offers = zip(*(measure for measure in measures if measure[0].any()), strict=True)
        return np.column_stack(draws), np.column_stack(offers)

    def improve(
        self,
        packing: Packing,
        waste: Floats,
        rng: Rng,
        quota: Quota,
        heat: float,
        dates: Ints | None = None,
    ) -> Proposal:
        """From a packing. `waste` is the share of a heat that each alloy loses in packing.

        At full heat the start is forgotten, so that the result differs from it even if it is worse.
        `dates`, by bundle, are kept by the large orders, which a warm search drops for good.
        """
        orders, heats, scale = self._orders._replace(waste=waste), self._encoding.heats, self._scale
        if dates is not None:
            kept = np.where(self._large, 0, orders.latest)
            np.maximum.at(kept, self._lot, dates)
            orders = orders._replace(latest=np.minimum(orders.latest, kept))
        start, best, passing = (self._solution_of(packing, orders) for _ in range(3))
        hot = _HOT_FOR_PATTERNS if heat == 1 and len(heats.patterns) else _HOT
        size = quota.left / 1e-4 / (orders.cost.size + 200)
        rise = 1.03 ** min(1 / min(size + 1e-9, 1), 20)  # A hurried walk needs brisker penalties.
        cold = _COLD_AT_LEISURE if heat == 1 and size > 1 else _COLD

        def walker() -> Walker:
            balance = new_balance(orders, heats)
            pooled_annealer.restore(orders, heats, balance, start)

            def run(warmth: float, seconds: float) -> float:
                if warmth < _LAST_CALL * heat and best.cost[0] == math.inf:
                    pooled_annealer.pay_off(orders, balance)
                temperature = scale * between(hot, cold, warmth)
                penalties = rise, rise ** -between(_OVERDRAWN, 0.5 / balance.penalty.size, warmth)
                keeps = passing if heat == 1 and warmth > 0.7 else best
                return pooled_annealer.anneal(
                    orders, heats, balance, keeps, rng, temperature, *penalties, seconds
                )

            return Walker(run, lambda: balance.sums[COST] + balance.sums[PENALTIES], balance[:-2])

        walkers = [walker() for _ in range(int(min(max(size, 1), _MOST_WALKERS)))]
        walkers[0].run(heat, 0.0)
        anneal(quota, heat, *walkers)
        reserved = np.where(best.alloy == NO_ALLOY, CLOSED, best.alloy)
        return Proposal(
            reserved, best.done[self._lot], self._encoding.table.fixed_cost + best.cost[0]
        )

    def _solution_of(self, packing: Packing, orders: Orders) -> PooledSolution:
        done, alloys = np.zeros(len(orders.cost), np.int64), orders.choices[:, 0].copy()
        np.maximum.at(done, self._lot, self._encoding.periods_of(packing))
        done = np.minimum(done, orders.latest)
        poured = packing.heat != POOL
        alloys[self._part[poured]] = packing.alloy[packing.heat[poured]]
        return PooledSolution(done, alloys, packing.alloy.copy(), np.full(1, math.inf))


def _groups(*keys: np.ndarray) -> Ints:
    """Numbers the distinct combinations of keys from 0, in their sorted order."""
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].reshape(-1)


def _sums(group: Ints, rows: np.ndarray) -> Floats2:
    sums = np.zeros((group.max() + 1, rows.shape[1]))
    np.add.at(sums, group, rows)
    return sums
