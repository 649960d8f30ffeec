"""What goes along in a move, and where it comes among the other work of its new period."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rollplan.heuristics.answers.moving.plan_in_force import PlanInForce
from rollplan.models.plan import Run, by_slot, renumbered
from rollplan.models.plant import Changeover


class Place(NamedTuple):
    """Where a heat, a lot or a machine's run is, or is to go."""

    resource: str
    period: int
    slot: int | None = None
    """None: wherever it adds least to the changeovers."""

    def holds(self, run: Run) -> bool:
        same = (run.resource, run.period) == (self.resource, self.period)
        return same and self.slot in (None, run.slot)


@dataclass(frozen=True)
class Placing:
    """A slot's runs on their way to another place, and the plan's other runs."""

    force: PlanInForce
    source: Place
    target: Place
    moved: list[Run]
    """Pinned, and in their new period and on their new resource."""
    others: list[Run]
    in_the_way: list[Run]
    """Those of the others that cannot stay, whatever room there is."""
    ahead: int | None
    """How many slots that have not begun come before it, if the planner has said."""

    @classmethod
    def of(cls, force: PlanInForce, source: Place, target: Place) -> "Placing":
        plant, runs = force.problem.plant, force.plan.runs
        own, others = [x for x in runs if source.holds(x)], [x for x in runs if not source.holds(x)]
        material, in_the_way = own[0].material, []
        if plant.machines and target.period != source.period:
            there = [run for run in others if run.period == target.period]
            alloy = there[0].material if there else force.problem.alloys_begun.get(target.period)
            if alloy in plant.items[own[0].item].materials:
                material = alloy
            else:
                in_the_way, others = there, _with_the_shift(others, source.period, target.period)
        keeps = target.slot is not None
        moved = [
            Run(*target[:2], 0, material, x.item, x.quantity, hold="pinned", keeps_slot=keeps)
            for x in own
        ]
        ahead = None
        if slot := target.slot or (source.slot if target[:2] == source[:2] else None):
            lane = Place(*target[:2])
            first = min((run.slot for run in runs if lane.holds(run)), default=1)
            ahead = max(0, slot - max(first, force.slots_begun(*target[:2]) + 1))
        return cls(force, source, target, moved, others, in_the_way, ahead)

    def among(self, others: Iterable[Run]) -> list[Run]:
        """These runs with the moved ones."""
        others = renumbered(others)
        ahead = self._cheapest(others) if self.ahead is None else self.ahead
        return inserted(others, [self.moved], Place(*self.target[:2], ahead + 1))

    def slots_in(self, runs: Iterable[Run]) -> list[int]:
        """Those that hold just what was moved, with the one that was asked for first."""
        lane, wanted = Place(*self.target[:2]), contents(self.moved)
        pinned = by_slot(run for run in runs if lane.holds(run) and run.hold == "pinned")
        found = (slot for (_, _, slot), own in pinned.items() if contents(own) == wanted)
        return sorted(found, key=lambda slot: abs(slot - 1 - (self.ahead or 0)))

    def _cheapest(self, others: list[Run]) -> int:
        """How many slots to put before it. Of places that are as good, it takes the last."""
        problem, (resource, period, _) = self.force.problem, self.target
        plant = problem.plant
        firsts = [own[0] for own in by_slot(x for x in others if x.resource == resource).values()]
        before = sum(run.period < period for run in firsts)
        count = sum(run.period == period for run in firsts)
        subject, *sequence = (
            x.item if plant.lines else x.material for x in self.moved[:1] + firsts
        )
        sequence = [problem.setup(resource).holds, *sequence, None]

        def change(old: str | None, new: str | None) -> Changeover:
            return plant.changeover(resource, old, new) if new else Changeover()

        def detour(ahead: int) -> tuple[bool, float, float, int]:
            old, new = sequence[before + ahead : before + ahead + 2]
            to, back, direct = change(old, subject), change(subject, new), change(old, new)
            return (
                bool(ahead) and not firsts[before + ahead - 1].quantity,  # That lot stays last.
                to.cost + back.cost - direct.cost,
                to.hours + back.hours - direct.hours,
                -ahead,
            )

        return count if plant.machines else min(range(count + 1), key=detour)


def inserted(runs: list[Run], slots: list[list[Run]], place: Place) -> list[Run]:
    """The slots go to that place, and what comes after it follows them."""
    lane, first = Place(*place[:2]), place.slot or 1
    later = (
        replace(run, slot=run.slot + len(slots)) if lane.holds(run) and run.slot >= first else run
        for run in runs
    )
    added = (
        replace(run, resource=place.resource, period=place.period, slot=at)
        for at, own in enumerate(slots, first)
        for run in own
    )
    return renumbered([*later, *added])


def contents(runs: Iterable[Run]) -> Counter[tuple[str, float]]:
    return Counter((run.item, round(run.quantity, 4)) for run in runs)


def _with_the_shift(runs: list[Run], source: int, target: int) -> list[Run]:
    """A period has one alloy, so where the new one has another, the whole shift goes along."""
    last = max((run.slot for run in runs), default=0)
    return [
        replace(run, period=target, slot=last + run.slot, hold=None, keeps_slot=False)
        if run.period == source
        else run
        for run in runs
    ]
