"""Each order's chance of shipping on time, from many runs of one plan or policy."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from rollplan.heuristics.replanning.policy import QUICK_EFFORT, Policy
from rollplan.models import events as ev
from rollplan.models.plan import Plan
from rollplan.simulator.intervals import Interval, of_mean, of_share
from rollplan.simulator.loop import Step, play
from rollplan.simulator.result import Result
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.start import Start

CONFIDENCE = 0.95

OnTime: TypeAlias = dict[str, tuple[int, bool]]
"""By order: its due period, and whether it was on time in one run."""


@dataclass(frozen=True)
class Chance:
    """One order's chance of shipping on time, with its interval."""

    order: str
    due: int
    """The period of its last line that the runs reach."""
    on_time: Interval

    def to_row(self) -> dict[str, Any]:
        chance = {"chance": self.on_time.mean, "low": self.on_time.low, "high": self.on_time.high}
        return {"order": self.order, "due_period": self.due, **chance, "runs": self.on_time.count}


@dataclass(frozen=True)
class Chances:
    """Every order's chance of shipping on time, and the mean cost."""

    first: Result
    cost: Interval
    orders: tuple[Chance, ...]
    """The least likely first."""

    def table(self) -> list[dict[str, Any]]:
        return [each.to_row() for each in self.orders]

    def to_dict(self) -> dict[str, Any]:
        """The first run's result.json, and what all runs come to."""
        cost = {"mean": self.cost.mean, "low": self.cost.low, "high": self.cost.high}
        overall = {"replications": self.cost.count, "confidence": CONFIDENCE, "mean_cost": cost}
        return self.first.to_dict() | overall | {"orders": self.table()}


def chances(
    scenario: Scenario,
    rule: Plan | Policy,
    periods: int,
    seeds: range,
    watch: Callable[[Step], None] = lambda step: None,
) -> Chances:
    """Of the book's orders that have lines due in `periods`."""
    runs = (played_once(scenario, rule, periods, seed, watch=watch) for seed in seeds)
    first, outcome = next(runs)
    costs, outcomes = [first.cost.total], [outcome]
    for result, outcome in runs:
        costs.append(result.cost.total)
        outcomes.append(outcome)
    return Chances(first, of_mean(costs, CONFIDENCE), ranked(outcomes))


def on_time_from(start: Start, scenario: Scenario, policy: Policy, seed: int) -> OnTime:
    """One run of a running plant's twin, as far as the last due date that its plan reaches."""
    reach = (policy.periods or scenario.plant.periods) + scenario.plant.longest_lead_time
    ahead = (line.due + 1 - scenario.first for line in scenario.plant.orders)
    periods = max((each for each in ahead if 1 <= each <= reach), default=1)
    return played_once(scenario, policy.hurried(QUICK_EFFORT), periods, seed, start=start)[1]


def played_once(
    scenario: Scenario,
    rule: Plan | Policy,
    periods: int,
    seed: int,
    *,
    start: Start | None = None,
    watch: Callable[[Step], None] = lambda step: None,
) -> tuple[Result, OnTime]:
    """An order is on time if each line that falls due has shipped in full by its due period.

    One that the run cancels is left out.
    """
    book = [line for line in scenario.plant.orders if line.quantity]
    reached = (line for line in book if line.due < scenario.first + periods)
    dues = {line.order: line.due for line in sorted(reached, key=lambda line: line.due)}
    late = {line.order for line in book if line.due < scenario.first}
    gone: set[str] = set()

    def follow(step: Step) -> None:
        late.update(x.order for x in step.state.orders.values() if x.due < step.state.period)
        events = (timed.event for timed in step.timed_events)
        gone.update(event.order for event in events if isinstance(event, ev.OrderCancelled))
        watch(step)

    result = play(scenario, rule, periods, seed, start=start, watch=follow)
    return result, {x: (due, x not in late) for x, due in dues.items() if x not in gone}


def ranked(outcomes: Iterable[OnTime]) -> tuple[Chance, ...]:
    """The least likely first."""
    runs: dict[tuple[str, int], list[bool]] = defaultdict(list)
    for outcome in outcomes:
        for order, (due, on_time) in outcome.items():
            runs[order, due].append(on_time)
    found = (Chance(*order, of_share(sum(x), len(x), CONFIDENCE)) for order, x in runs.items())
    return tuple(sorted(found, key=lambda each: (each.on_time.mean, -each.due, each.order)))
