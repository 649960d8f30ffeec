"""One run of one side, and what is kept of it."""

import math
from dataclasses import asdict, dataclass

from rollplan.models.plan import Cost
from rollplan.simulator.loop import Step, play
from rollplan.simulator.pairing import is_added
from rollplan.simulator.what_if.question import Side


@dataclass(frozen=True)
class Outcome:
    """A run's cost and service, and which of the orders known at its start were late."""

    cost: Cost
    service: dict[str, float | None]
    late: frozenset[str]
    backlog: tuple[float, ...]
    """At each period's end."""
    added_periods_cost: float
    """What periods that only this side has charge for stock and for lateness."""


def played(side: Side, seed: int) -> Outcome:
    known, late = {key[0] for key in side.start.state.orders}, set[str]()

    def note_late_orders(step: Step) -> None:
        late.update(x.order for x in step.state.orders.values() if x.due <= step.row.period)

    result = play(
        side.scenario,
        side.policy,
        len(side.periods),
        seed,
        start=side.start,
        watch=note_late_orders,
    )
    added = (row.cost for row in result.periods if is_added(side.scenario, row.period))
    return Outcome(
        result.cost,
        asdict(result.service),
        frozenset(late & known),
        tuple(row.backlog for row in result.periods),
        math.fsum(cost.holding + cost.late + cost.shortfall for cost in added),
    )
