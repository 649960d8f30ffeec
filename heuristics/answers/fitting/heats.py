"""Castings join a heat of their alloy, start a new one, or take over that of another alloy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rollplan.heuristics.answers.fitting.draft import SLOT_STEP, Draft
from rollplan.heuristics.answers.fitting.openings import (
    Capacity,
    Moves,
    Opening,
    own_limit,
    setup_detour,
    shared_limits,
)
from rollplan.models.amounts import TOLERANCE
from rollplan.models.formulations.heats import pieces_that_fit
from rollplan.models.plan import Run, by_slot
from rollplan.models.plant import Furnace
from rollplan.models.problem import Problem


class HeatsFloor:
    """The furnaces of a jobbing foundry."""

    only_to_order = True

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        self._patterns = [Counter(pattern) for pattern in problem.plant.patterns.values()]
        self._grouped: dict[int, tuple[tuple[Run, ...], list[list[Run]]]] = {}

    def openings(self, draft: Draft, moves: Moves, item: str, period: int) -> Iterator[Opening]:
        own, heats = self._plant.items[item], self._heats(draft, period)
        for furnace in self._plant.furnaces.values():
            if not (most := pieces_that_fit(furnace.capacity, own.weight)):
                continue
            melts = [heat for heat in heats if heat[0].resource == furnace.name]
            alloys = [x for x in own.materials if (furnace.name, period, x) not in moves.failed]
            empty = [Capacity(furnace.capacity, own.weight, ())]
            for heat in (heat for heat in melts if not heat[0].hold):
                slot, melted = heat[0].slot, heat[0].material
                if melted in alloys:
                    users = [(x, self._plant.items[x.item].weight) for x in heat]
                    room = furnace.capacity - self._load(heat)
                    run = Run(furnace.name, period, slot, melted, item, most)
                    yield Opening(run, [Capacity(room, own.weight, users)])
                elif all(map(moves.may_move, heat)):
                    for alloy in alloys:
                        cost = setup_detour(draft, furnace.name, period, slot, alloy, melted)
                        run = Run(furnace.name, period, slot, alloy, item, most)
                        yield Opening(run, empty, cost, heat)
            for alloy in alloys if self._has_a_free_heat(furnace, period, heats) else ():
                cost, slot = min(
                    (setup_detour(draft, furnace.name, period, slot, alloy), -slot)
                    for slot in _gaps([heat[0].slot for heat in melts])
                )
                run = Run(furnace.name, period, -slot, alloy, item, most)
                yield Opening(run, empty, cost + furnace.heat_cost)

    def _heats(self, draft: Draft, period: int) -> list[list[Run]]:
        runs = draft.runs[period]
        if (known := self._grouped.get(period)) is None or known[0] is not runs:
            known = self._grouped[period] = runs, list(by_slot(runs).values())
        return known[1]

    def _has_a_free_heat(self, furnace: Furnace, period: int, heats: list[list[Run]]) -> bool:
        used = [furnace.name, *(heat[0].resource for heat in heats)]
        return used.count(furnace.name) <= self._problem.heats(furnace.name, period) and (
            not self._patterns or any(Counter(used) <= pattern for pattern in self._patterns)
        )

    def could_take(self, draft: Draft, item: str, period: int) -> bool:
        heats, alloys = self._heats(draft, period), self._plant.items[item].materials
        if any(heat[0].material in alloys for heat in heats):
            return True
        return any(self._has_a_free_heat(x, period, heats) for x in self._plant.furnaces.values())

    def least(self, run: Run) -> float:
        return 0.0

    def can_spare(self, draft: Draft, run: Run, units: float) -> bool:
        left = self._load(_heat_of(draft, run)) - units * self._plant.items[run.item].weight
        return not self._lacks(run.resource, left)

    def _load(self, heat: Sequence[Run]) -> float:
        return sum(run.quantity * self._plant.items[run.item].weight for run in heat)

    def _lacks(self, name: str, load: float) -> bool:
        furnace = self._plant.furnaces[name]
        return furnace.ingot_cost is None and TOLERANCE < load < furnace.min_load - TOLERANCE / 2

    def mend(self, draft: Draft, moves: Moves) -> bool:
        """A light heat is topped up from other heats of its alloy, or else given up."""
        for furnace, period in list(draft.touched):
            for heat in by_slot(x for x in draft.runs[period] if x.resource == furnace).values():
                if not self._lacks(furnace, self._load(heat)):
                    continue
                trial = draft.copy()
                if self._top_up(trial, heat[0], Moves(set(moves.placed))):
                    self._top_up(draft, heat[0], moves)
                    return True
                for run in heat:
                    draft.remove(run, run.quantity)
                moves.failed.append((furnace, period, heat[0].material))
                return True
        return False

    def _top_up(self, draft: Draft, place: Run, moves: Moves) -> bool:
        while self._lacks(place.resource, load := self._load(_heat_of(draft, place))):
            offers = self._top_ups(draft, place, load, moves)
            if (best := min(offers, key=lambda offer: offer[0], default=None)) is None:
                return False
            _, run, donor = best
            draft.add(run)
            moves.placed.add((run.item, run.period))
            if donor:
                draft.remove(donor, run.quantity)
        return True

    def _top_ups(
        self, draft: Draft, place: Run, load: float, moves: Moves
    ) -> Iterator[tuple[tuple[bool, float, int], Run, Run | None]]:
        """Castings that are not in the plan yet, or that another heat can give without a delay."""
        furnace, period = self._plant.furnaces[place.resource], place.period
        for name, lines in self._problem.lines_of.items():
            item = self._plant.items[name]
            if place.material not in item.materials:
                continue
            wanted = item.rounded_up(-((load - furnace.min_load) // item.weight))
            fits = min(wanted, pieces_that_fit(furnace.capacity - load, item.weight))
            limits = (x.free / x.takes + 1e-7 for x in shared_limits(draft, name, period))
            allowed = min(fits, own_limit(draft, name, period), *limits)
            unmade = self._problem.castable(name) - sum(draft.made[name].values())
            donors = [x for t in draft.made[name] for x in draft.runs[t] if x.item == name]
            for donor in None, *filter(moves.may_move, donors):
                if donor is None:
                    units, kept = min(allowed, unmade), self._problem.periods.stop - period
                elif (donor.resource, donor.period, donor.slot) == _key(place):
                    continue
                else:
                    kept = donor.period - period
                    units = min(donor.quantity, allowed if kept else fits)
                if (units := item.rounded_down(units // 1)) < 1:
                    continue
                if donor and kept > 0 and any(period < x.release <= donor.period for x in lines):
                    continue
                short = (
                    donor and kept < 0 and draft.levels(name).shortage_without(units, donor.period)
                )
                if short and short.period < period + item.lead_time:
                    continue
                harms = donor is not None and not self.can_spare(draft, donor, units)
                rank = harms, item.holding_cost * max(0, kept) / item.weight, abs(kept)
                yield rank, Run(*_key(place), place.material, name, units), donor


def _key(run: Run) -> tuple[str, int, int]:
    return run.resource, run.period, run.slot


def _heat_of(draft: Draft, run: Run) -> list[Run]:
    return [x for x in draft.runs[run.period] if (x.resource, x.slot) == (run.resource, run.slot)]


def _gaps(slots: list[int]) -> list[int]:
    """A slot before each of them, and one after the last."""
    edges = [0, *slots, max(slots, default=0) + 2 * SLOT_STEP]
    return [(low + high) // 2 for low, high in pairwise(edges)]
