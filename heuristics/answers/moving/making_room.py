"""Finds room for a moved heat or lot where its new period is full of work that may give way.

It tries a few ways, in a fixed order: another heat or lot takes the place that was left, or what
does not fit goes there, or `Fit` finds room for that elsewhere. The checker costs each.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rollplan.heuristics.answers.fitting.fit import Fit
from rollplan.heuristics.answers.moving.placing import Place, Placing, inserted
from rollplan.heuristics.replanning.room_for_pins import trimmed
from rollplan.heuristics.search.budget import checking_time
from rollplan.models.amounts import TOLERANCE
from rollplan.models.checker import check
from rollplan.models.plan import NEGLIGIBLE_COST, Plan, Run, by_slot, makeable, renumbered

_MOST_SWAPS, _SWAPPING = 8, 0.04
"""Fewer are tried where they would take more than so much `checking_time`."""
_ATTEMPTS, _FITTING = 2, 0.05


class Room:
    """For one move that does not fit as the plan stands."""

    def __init__(self, placing: Placing) -> None:
        self._placing, self._force = placing, placing.force
        self._problem, self._plant = placing.force.with_spares, placing.force.problem.plant
        self._wanted = placing.among(placing.others)
        self._held, self._units = _held(self._wanted), _units(self._wanted)
        self.fitting = self._trimmed(self._wanted)
        """As much of the plan with the move as the rules allow."""

    def best(self) -> Plan | None:
        """None if the moved work, or other work that is held, would have to be cut."""
        found = [plan for runs in self._swapped() if (plan := self._judged(runs))]
        if all(self._lost(plan) or self._comes_back(plan) for plan in found):
            found += (plan for runs in self._cut_back() if (plan := self._judged(runs)))
        shipments = self._force.dispatched(self._wanted)
        least = check(self._problem, self._wanted, shipments).cost.late + NEGLIGIBLE_COST
        harmless = (x for x in found if x.cost and x.cost.late <= least and not self._lost(x))
        if not any(harmless) and _held(self.fitting) == self._held:
            start = replace(
                self._force.plan, runs=tuple(self.fitting), shipments=tuple(shipments), cost=None
            )
            free_from = self._force.situation.fixed.free_from
            fit = Fit(self._force.problem, start, (), self._force.firm, free_from)
            if (
                fit.find(_ATTEMPTS)
                and (plan := fit.best(_FITTING))
                and self._is_faithful(plan.runs)
            ):
                found.append(plan)
        return min(found, key=self._rank, default=None)

    def _swapped(self) -> Iterator[list[Run]]:
        placing = self._placing
        for gone in self._swaps():
            staying = [run for run in placing.others if run not in gone]
            yield self._trimmed(placing.among(self._at_the_source(staying, gone)))

    def _cut_back(self) -> Iterator[list[Run]]:
        kept = {_key(run): run.quantity for run in self.fitting}
        cut = [
            replace(run, quantity=units)
            for run in self._wanted
            if (units := run.quantity - kept.get(_key(run), 0.0)) > TOLERANCE
        ]
        if cut and not self._placing.in_the_way:
            yield self._trimmed(self._at_the_source(self.fitting, cut))
        yield self.fitting

    def _swaps(self) -> list[list[Run]]:
        """The work that could take the place that was left, the least urgent first."""
        placing, plant = self._placing, self._plant
        if placing.in_the_way:
            return [] if placing.in_the_way[0].hold else [placing.in_the_way]
        shared = plant.limits or plant.patterns or plant.tanks or plant.machines
        lane = Place(*placing.target[:2])
        there = (x for x in placing.others if x.period == lane.period and (shared or lane.holds(x)))
        free = [own for own in by_slot(there).values() if own[0].quantity and not own[0].hold]

        moved = {run.item for run in placing.moved}

        def urgency(own: list[Run]) -> tuple[bool, bool, float]:
            late = sum(run.quantity * plant.items[run.item].late_cost for run in own)
            return not lane.holds(own[0]), all(run.item in moved for run in own), late

        most = int(_SWAPPING / checking_time(self._problem))
        return sorted(free, key=urgency)[: max(1, min(_MOST_SWAPS, most))]

    def _at_the_source(self, staying: list[Run], gone: list[Run]) -> list[Run]:
        """Work from the resource that the move takes goes to the one that it leaves, if it can."""
        source, target = self._placing.source, self._placing.target
        lane, own = Place(*source[:2]), self._force.plan.runs
        ahead = len({run.slot for run in own if lane.holds(run) and run.slot < (source.slot or 0)})
        arriving = defaultdict(list)
        for (resource, *_), runs in by_slot(gone).items():
            back = [Run(source.resource, 0, 0, x.material, x.item, x.quantity) for x in runs]
            swaps = resource == target.resource and not self._placing.in_the_way
            swaps = swaps and all(makeable(self._plant, run) for run in back)
            arriving[source.resource if swaps else resource].append(back)
        staying = renumbered(staying)
        for resource, slots in arriving.items():
            staying = inserted(staying, slots, Place(resource, source.period, ahead + 1))
        return staying

    def _trimmed(self, runs: list[Run]) -> list[Run]:
        """Frozen work gives way no more than pinned work does."""
        frozen = {_key(run) for run in runs if run.hold == "frozen"}
        marked = [replace(run, hold="pinned") if run.hold else run for run in runs]
        kept = trimmed(self._problem, marked, self._force.situation.fixed.free_from)
        return [replace(run, hold="frozen") if _key(run) in frozen else run for run in kept]

    def _judged(self, runs: list[Run]) -> Plan | None:
        plan = self._force.checked(runs) if self._is_faithful(runs) else None
        return plan if plan and plan.cost else None

    def _is_faithful(self, runs: Iterable[Run]) -> bool:
        """All held work is there whole, and what was moved is not made a second time."""
        runs = list(runs)
        units = _units(runs)
        once = all(units[x.item] <= self._units[x.item] + TOLERANCE for x in self._placing.moved)
        return once and _held(runs) == self._held

    def _lost(self, plan: Plan) -> float:
        """A price for work that has left the plan. It was for something, if only for stock."""
        units, items, periods = _units(plan.runs), self._plant.items, len(plan.periods)
        return sum(
            lost * (items[item].late_cost + periods * items[item].holding_cost + NEGLIGIBLE_COST)
            + lost * self._plant.unit_cost(item, *self._placing.target[:2])
            for item, before in self._units.items()
            if (lost := before - units[item]) > TOLERANCE
        )

    def _comes_back(self, plan: Plan) -> bool:
        """Whether as much of the same has taken its place, so that nothing has really moved."""
        lane = Place(*self._placing.source[:2])
        before, after = (_units(filter(lane.holds, x.runs)) for x in (self._force.plan, plan))
        return all(after[x.item] >= before[x.item] - TOLERANCE for x in self._placing.moved)

    def _rank(self, plan: Plan) -> tuple[bool, bool, float]:
        assert plan.cost
        ahead = self._placing.ahead
        passed = ahead is not None and self._placing.slots_in(plan.runs)[0] > ahead + 1
        return passed, self._comes_back(plan), plan.cost.total + self._lost(plan)


def _key(run: Run) -> tuple[str, int, int, str]:
    return run.resource, run.period, run.slot, run.item


def _held(runs: Iterable[Run]) -> Counter[tuple[str, int, str, float]]:
    held = (run for run in runs if run.hold and run.quantity)
    return Counter((run.resource, run.period, run.item, round(run.quantity, 4)) for run in held)


def _units(runs: Iterable[Run]) -> dict[str, float]:
    units: dict[str, float] = defaultdict(float)
    for run in runs:
        units[run.item] += run.quantity
    return units
