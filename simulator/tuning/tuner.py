"""Tunes a policy: searches at a low effort, and confirms at the highest that the limit allows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.search.budget import SECONDS_PER_EFFORT
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies.trials import RunFolder
from rollplan.simulator.studies.workers import workers_for
from rollplan.simulator.tuning.confirmation import Confirmation, confirm
from rollplan.simulator.tuning.limits import Limit, Pace, TimeLimit
from rollplan.simulator.tuning.race import Race
from rollplan.simulator.tuning.runs import Runs
from rollplan.simulator.tuning.space import Level, Space
from rollplan.simulator.tuning.window import Window

_SEEDS = 50_000
"""Each `seed` has a block of so many to search on, and the next to confirm on. The first two
blocks are left to studies, so a study of the tuned policy is fresh evidence too."""
_STEADYING = 2
"""So many times longer a run takes with `steadiness`, which a search at a lower effort lacks."""


@dataclass(frozen=True)
class Task:
    """What to tune, and on what."""

    scenario: Scenario
    space: Space
    window: Window
    effort: int
    """The most for a replan in the search."""
    seed: int = 0


@dataclass(frozen=True)
class Tuning:
    """What tuning found. With only its `task`, it has not begun."""

    task: Task
    winner: tuple[tuple[str, Level], ...] = ()
    """The settings in which the search's best differs from the starting policy."""
    confirmation: Confirmation | None = None
    searched_at: int | None = None
    confirmed_at: int | None = None
    """Efforts. None: the policy's own."""
    tried: int = 0
    runs: int = 0
    reused: int = 0
    pace: Pace | None = None
    """The search's."""
    errors: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def changes(self) -> dict[str, Level]:
        """Those that are made to the starting policy: none, unless their gain is clear."""
        return dict(self.winner) if self.confirmation and self.confirmation.is_clear else {}


class Progress(NamedTuple):
    share: float
    runs: int
    tried: int
    confirming: bool


def tune(
    task: Task,
    limit: Limit,
    folder: RunFolder,
    workers: int = 1,
    cluster: str | None = None,
    *,
    stop: Event | None = None,
    progress: Callable[[Progress], None] = lambda progress: None,
) -> Tuning:
    """Goes on from the runs in the `folder`, and adds to them."""
    space, interrupt, confirming = task.space, stop or Event(), False
    first = 2 * _SEEDS * (1 + task.seed % 20_000)

    def stopped() -> bool:
        return interrupt.is_set() or limit.is_over()

    def on_run() -> None:
        progress(Progress(limit.share(runs.pace), runs.ended, race.tried, confirming))

    with workers_for(workers, cluster, stopped, punctual=isinstance(limit, TimeLimit)) as pool:
        effort = _lowered(space.start, task.effort)
        slower = _STEADYING if effort and space.start.steadiness else 1
        runs = Runs(task.scenario, task.window, folder, pool, stopped, on_run, slower)
        race = Race(space, effort, runs, limit, range(first, first + _SEEDS))
        race.run()
        winner = tuple(space.changes(race.leader).items())
        found = Tuning(task, winner, searched_at=effort, tried=race.tried, pace=runs.pace)
        if winner:
            # A replan's time grows no faster than its effort, since some of it is fixed.
            effort = effort and _lowered(space.start, effort * max(1, limit.slowing(runs.pace)))
            start, best = (
                policy.hurried(effort) if effort else policy
                for policy in map(space.policy, (space.origin, race.leader))
            )
            confirming, fresh = True, range(first + _SEEDS, first + 2 * _SEEDS)
            confirmation = confirm(start, best, runs, limit, fresh)
            found = replace(found, confirmation=confirmation, confirmed_at=effort)
    if interrupt.is_set():
        found = replace(found, confirmation=None, interrupted=True)
    return replace(found, runs=runs.ended, reused=runs.reused, errors=tuple(runs.errors))


def _lowered(policy: Policy, effort: float) -> int | None:
    """None where the policy's own is no higher, or plays no part."""
    own = policy.effort or policy.time_limit / SECONDS_PER_EFFORT
    return None if policy.method == "edd" or own <= effort else int(effort)
