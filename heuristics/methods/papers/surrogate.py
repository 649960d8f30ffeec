"""Methods `surrogate-lot` and `surrogate-piece`: chapter 5 of Alves (2019)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from rollplan.heuristics.heats.heat_order import FilledHeat, runs_of
from rollplan.heuristics.methods.papers.finish_by_edd import or_else_edd, rest_by_edd
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.formulations.heats import pieces_that_fit
from rollplan.models.formulations.printed.mrpp import Mrpp, Pool
from rollplan.models.plan import Run
from rollplan.models.plant import Furnace
from rollplan.models.problem import Problem

_POOL, _POOL_GAP = 20, 0.01


@or_else_edd
def surrogate(search: Search, quota: Quota, *, by_lot: bool, pool: bool, start: str) -> None:
    """Repairs MRPP's best solution or, with the `pool`, all within 1%. Improves the cheapest."""
    solutions, bound = relax(search, quota, pool=pool, start=start)
    offer_repaired(search, quota, solutions, by_lot=by_lot)
    search.prove(bound)


def relax(
    search: Search, quota: Quota, *, pool: bool, start: str
) -> tuple[list[list[Pool]], float]:
    """MRPP's solutions, the best first, and its bound.

    SCIP finds little while the pieces are whole. So it chooses the heats with pieces that may be
    split, then whole pieces for those heats, and only then goes on with the model as printed.
    """
    found: list[tuple[float, list[Pool]]] = []
    bound, size = -math.inf, _POOL if pool else 1
    quota = quota.sparing(min(0.2 * quota.left, 2 * _POOL * search.checking_time))
    with search.model(quota) as model:
        mrpp = Mrpp(model, search.problem)
        if start == "edd":
            mrpp.start_from(rest_by_edd(search, [], search.problem.periods[0]))
        model.Params.PoolSolutions, model.Params.PoolGap = size, _POOL_GAP
        model.hurry(rounds=8)

        def solve_and_keep(quota: Quota) -> None:
            model.solve(quota)
            for number in range(model.SolCount):
                model.Params.SolutionNumber = number
                if (pools := mrpp.read()) not in (known for _, known in found):
                    found.append((model.PoolObjVal, pools))

        with mrpp.split_pieces():
            heats = mrpp.heat_counts() if model.solve(quota.part(0.55)) else None
            bound = model.proven()
        if heats:
            with mrpp.fixed(heats):
                solve_and_keep(quota.part(0.6))
        if found:
            model.cut_off_at(found[0][0])
        if quota.left or not found:
            solve_and_keep(quota)
            bound = max(bound, model.proven())
    found.sort(key=lambda entry: entry[0])
    near = [pools for cost, pools in found if cost <= found[0][0] + _POOL_GAP * abs(found[0][0])]
    return near[:size], bound


def offer_repaired(
    search: Search, quota: Quota, solutions: list[list[Pool]], *, by_lot: bool
) -> None:
    repairs: list[tuple[float, Repair]] = []
    for pools in solutions:
        if repairs and search.clock.real and not quota.left:
            break
        repair = Repair(search.problem, pools, by_lot=by_lot)
        repairs.append((search.offer(repair.runs()), repair))
    if repairs:
        _, cheapest = min(repairs, key=lambda entry: entry[0])
        cheapest.improve()
        search.offer(cheapest.runs())


@dataclass
class _Heat:
    """A heat that the repair is filling."""

    furnace: Furnace
    period: int
    pieces: Counter[str] = field(default_factory=Counter)


class Repair:
    """Algorithms 1 and 2: each pool's castings go into its heats, first fit, heaviest first.

    Heaviest is by an item's whole lot in the period (Heuristic 01), or by one piece (02).
    """

    def __init__(self, problem: Problem, pools: Iterable[Pool], *, by_lot: bool) -> None:
        self._problem = problem
        self._weights = {name: item.weight for name, item in problem.plant.items.items()}
        self._heats: dict[str, list[_Heat]] = defaultdict(list)
        self._left_over: dict[str, Counter[str]] = defaultdict(Counter)
        for pool in pools:
            furnaces = sorted(pool.heats, key=lambda furnace: -furnace.capacity)
            heats = [_Heat(furnace, pool.period) for furnace in furnaces]
            self._heats[pool.alloy] += heats
            self._left_over[pool.alloy] += self._allocate(Counter(pool.pieces), heats, by_lot)

    def _load(self, heat: _Heat) -> float:
        return sum(self._weights[item] * count for item, count in heat.pieces.items())

    def _allocate(self, pieces: Counter[str], heats: list[_Heat], by_lot: bool) -> Counter[str]:
        """Returns what did not fit."""
        order = sorted(pieces, key=lambda i: -self._weights[i] * (pieces[i] if by_lot else 1))
        for heat in heats:
            room = heat.furnace.capacity - self._load(heat)
            for item in order:
                if count := min(pieces[item], pieces_that_fit(room, self._weights[item])):
                    heat.pieces[item] += count
                    pieces[item] -= count
                    room -= count * self._weights[item]
        return +pieces

    def improve(self) -> None:
        """Algorithm 5: an alloy's lightest item makes way for its leftovers, in any period."""
        for alloy, left_over in self._left_over.items():
            heats = self._heats[alloy]
            if left_over and (poured := [item for heat in heats for item in heat.pieces]):
                lightest = min(poured, key=self._weights.__getitem__)
                left_over[lightest] += sum(heat.pieces.pop(lightest, 0) for heat in heats)
                self._left_over[alloy] = self._allocate(left_over, heats, by_lot=False)

    def runs(self) -> list[Run]:
        """Without the heats that came out lighter than their furnace allows."""
        pours = defaultdict(list)
        for alloy, heats in self._heats.items():
            for heat in heats:
                furnace = heat.furnace
                light = self._load(heat) < furnace.min_load - 1e-7 and furnace.ingot_cost is None
                if heat.pieces and not light:
                    pours[heat.period].append(FilledHeat(furnace.name, alloy, heat.pieces))
        return runs_of(self._problem, pours)
