"""Where in a period more of an item could be made, and what each kind of plant says about that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from rollplan.heuristics.answers.fitting.draft import Draft
from rollplan.models.plan import Run
from rollplan.models.problem import Problem


class Capacity(NamedTuple):
    """Weight, hours or a limit that the new units share with other runs."""

    free: float
    takes: float
    """For each new unit."""
    users: Sequence[tuple[Run, float]]
    """Each with what one of its units takes."""


@dataclass(frozen=True, slots=True)
class Opening:
    """A heat, shift or lot, old or new, that could take more of an item."""

    run: Run
    """Its quantity is the most that it could take."""
    capacities: Sequence[Capacity]
    setup_cost: float = 0.0
    cleared: Sequence[Run] = ()
    """What has to leave altogether."""
    least: float = 0.0


@dataclass
class Moves:
    """What one attempt has done so far, so that it does not go round in circles."""

    placed: set[tuple[str, int]] = field(default_factory=set)
    """Items and periods. These are not pushed out again."""
    failed: list[tuple[str, int, str | None]] = field(default_factory=list)
    """Where work had to be taken back: the resource, the period and, in a foundry, the alloy."""
    work: int = 0
    """The estimates that have been worked out."""

    def may_move(self, run: Run) -> bool:
        return not run.hold and (run.item, run.period) not in self.placed


class Floor(Protocol):
    """What a kind of plant says about adding work to a plan, and taking it out."""

    only_to_order: bool
    """No more of an item may be made than is ordered."""

    def __init__(self, problem: Problem) -> None: ...

    def openings(self, draft: Draft, moves: Moves, item: str, period: int) -> Iterator[Opening]: ...

    def could_take(self, draft: Draft, item: str, period: int) -> bool:
        """Whether the item could be made then without giving up a batch of another material."""

    def least(self, run: Run) -> float:
        """What has to stay of a run, unless all of it goes."""

    def can_spare(self, draft: Draft, run: Run, units: float) -> bool:
        """Whether its batch would keep to the rules with so many units less."""

    def mend(self, draft: Draft, moves: Moves) -> bool:
        """Puts right a rule that the changes have broken. False if it finds none."""


def shared_limits(draft: Draft, item: str, period: int) -> Iterator[Capacity]:
    for limit in draft.problem.plant.limits:
        if takes := limit.takes.get(item):
            users = [(run, n) for run in draft.runs[period] if (n := limit.takes.get(run.item))]
            used = sum(run.quantity * each for run, each in users)
            yield Capacity(draft.problem.limit(limit, period) - used, takes, users)


def own_limit(draft: Draft, item: str, period: int) -> float:
    """What is left of the item's `most_per_period`."""
    if draft.problem.plant.items[item].most_per_period is None:
        return math.inf
    return draft.problem.most_units(item, period) - draft.made[item].get(period, 0.0)


def setup_detour(
    draft: Draft, furnace: str, period: int, slot: float, alloy: str, instead: str | None = None
) -> float:
    """What a furnace's setups cost more with an alloy at that place, `instead` of another."""
    problem, fed = draft.problem, bool(draft.problem.plant.machines)
    if not (problem.plant.changeovers or any(problem.plant.setup_costs.values())):
        return 0.0

    def nearest(periods: range, side: int) -> str | None:
        for t in periods:
            own = [
                run
                for run in draft.runs[t]
                if (fed or run.resource == furnace)
                and (t != period or (not fed and side * (run.slot - slot) > 0))
            ]
            if own:
                return min(own, key=lambda run: side * run.slot).material
        return None

    before = nearest(range(period, problem.periods[0] - 1, -1), -1) or problem.setup(furnace).holds
    after = nearest(range(period, problem.periods.stop), 1)

    def through(middle: str | None) -> float:
        held, cost = before, 0.0
        for each in filter(None, (middle, after)):
            held, cost = each, cost + problem.plant.changeover(furnace, held, each).cost
        return cost

    return max(0.0, through(alloy) - through(instead))
