"""What a policy expects of the future. It is worked out once for a replan, from the past alone."""

from dataclasses import dataclass
from functools import partial

from rollplan.heuristics.forecasting.demand import Forecast, forecast
from rollplan.heuristics.forecasting.record import order_intervals
from rollplan.heuristics.forecasting.scrap import Scrap, scrap_of
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.problem import Problem

LEAST_HORIZON = 3
"""A policy that values how a plan ends looks at least so many periods ahead."""


@dataclass(frozen=True)
class Expectations:
    """The demand and the scrap that are expected, from period `now` on."""

    now: int
    demand: Forecast | None
    """For the horizon, and as far again beyond it."""
    scrap: Scrap
    intervals: dict[str, float]
    """By item that has been ordered more than once: the mean periods between its orders."""
    behind: frozenset[str] = frozenset()
    """The resources that cannot keep up with the firm orders, and so work for nothing else."""

    @classmethod
    def of(cls, problem: Problem, policy: Policy) -> "Expectations":
        """The problem's state must be the real one, with no planned work taken as done."""
        plant, state = problem.plant, problem.state
        ahead = plant.longest_lead_time + 2 * max(len(problem.periods), LEAST_HORIZON)
        wanted = policy.forecast or policy.is_min_max
        demand = forecast(plant, state, ahead, policy.repeats) if wanted else None
        if demand and problem.expected:
            demand = demand.without(partial(_is_stated, problem), state.period)
        return cls(
            state.period,
            demand,
            scrap_of(state) if "scrap_allowance" in policy.sized else Scrap(),
            order_intervals(plant, state) if "scrap_allowance" in policy.sized else {},
        )


def _is_stated(problem: Problem, item: str, period: int) -> bool:
    """Whether the plant's own forecast covers it. One that reaches the horizon's end goes on."""
    return min(period, problem.shipping_periods[-1]) in problem.expected.get(item, ())
