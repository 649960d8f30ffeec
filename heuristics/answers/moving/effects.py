"""What a move does to the cost, to the orders and to the other work."""

import math
from dataclasses import dataclass

from rollplan.models.amounts import TOLERANCE
from rollplan.models.changes import Changes, changes
from rollplan.models.lateness import Outlook, outlooks
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem


@dataclass(frozen=True)
class Effects:
    """One checked plan against another for the same problem."""

    added_cost: float
    delayed: list[tuple[Outlook, Outlook]]
    """Each line that is late, and later than it was: before and after, by due date."""
    sooner: list[tuple[Outlook, Outlook]]
    """The same for those that were late, and are less so."""
    changes: Changes

    @classmethod
    def of(cls, problem: Problem, before: Plan, after: Plan) -> "Effects":
        assert before.cost and after.cost
        old, new = (outlooks(problem.plant, problem.lines, plan) for plan in (before, after))
        pairs = sorted(
            ((old[key], new[key]) for key in old), key=lambda x: (x[0].line.due, x[0].line.key)
        )
        return cls(
            after.cost.total - before.cost.total,
            [(was, now) for was, now in pairs if _is_later(now, was)],
            [(was, now) for was, now in pairs if _is_later(was, now) and not _is_later(now, was)],
            changes(before, after),
        )


def _is_later(one: Outlook, other: Outlook) -> bool:
    later = (one.complete or math.inf) > (other.complete or math.inf)
    return one.late and (later or one.short > other.short + TOLERANCE)
