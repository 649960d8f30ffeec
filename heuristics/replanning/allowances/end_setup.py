"""Values the setups with which a short plan ends, by planning on for a while and cutting that off.

In a longer plan, they are too far off to bear on the work that is done before the next replan.
"""

from dataclasses import replace

from rollplan.heuristics.replanning.allowances.expectations import LEAST_HORIZON
from rollplan.heuristics.replanning.batches import BATCH_RULES
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem


def lengthened(problem: Problem, policy: Policy, now: int) -> Problem:
    """An item's `end_value` and a stated forecast are for the plant's own horizon, which stays."""
    stated = problem.expected or any(
        item.end_value is not None for item in problem.plant.items.values()
    )
    if "end_value" not in policy.sized or stated or problem.periods.stop >= now + LEAST_HORIZON:
        return problem
    return replace(problem, periods=range(problem.periods[0], now + LEAST_HORIZON))


def cut_to(problem: Problem, plan: Plan, posed: Problem) -> Plan:
    """What a plan for the `posed` problem does within the periods of the real one."""
    if posed.periods.stop == problem.periods.stop:
        return plan
    runs = [run for run in plan.runs if run.period in problem.periods]
    return replace(
        plan, runs=tuple(BATCH_RULES[problem.plant.kind].trim(posed, runs)), shipments=()
    )
