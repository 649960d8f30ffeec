"""A breakdown of unknown length empties the frozen period. The repair has to fill it again."""

from dataclasses import replace

from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.plan import Plan
from rollplan.models.state import State

_AWAITED = "The frozen periods will be planned anew once {} is repaired."


def awaited_repairs(policy: Policy, state: State) -> list[str]:
    """Notes for a plan. The next replan knows by them what this one had to do without."""
    unknown = (name for name, until in state.down.items() if until is None)
    return [_AWAITED.format(name) for name in unknown] if policy.frozen else []


def thawed_after_a_repair(policy: Policy, state: State, previous: Plan | None) -> Policy:
    """With nothing frozen, if a resource is back within the period that `previous` gave up."""
    if not (policy.frozen and previous and previous.periods.start == state.period):
        return policy
    awaited = {note for note in previous.notes if note.startswith(_AWAITED.partition("{")[0])}
    still_down = {_AWAITED.format(name) for name in state.down}
    return replace(policy, frozen=0) if awaited - still_down else policy
