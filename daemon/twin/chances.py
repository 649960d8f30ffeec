"""Plays each new plan in the twin, in the background, for each order's chance of being on time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

from rollplan.config.files import Settings
from rollplan.daemon.planning.first_plan import is_first_plan, needs_of
from rollplan.daemon.planning.worker import Worker
from rollplan.daemon.storage.journal import CurrentState, Journal
from rollplan.daemon.twin.fitted import FittedScenario
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.plant import Plant
from rollplan.simulator.on_time_chances import Chance, OnTime, on_time_from, ranked
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.start import Start

RUNS = (5, 10, 20, 40, 70, 100)
"""The chances are shown anew after so many runs."""
_BUSY = 900.0
"""Seconds after which a plan is played no further, once there is something to show."""
_HUNG, _FRESH = 3600.0, 300.0
_SEEDS = 10**6
"""Far from those of a simulated plant, whose future the twin must not know."""


@dataclass
class _Round:
    """The runs of one plan from one state."""

    current: CurrentState
    run: Callable[[int], OnTime]
    began: float
    outcomes: list[OnTime] = field(default_factory=list)
    done: bool = False


@dataclass(frozen=True)
class Estimate:
    """What some runs of a plan say."""

    plan: int
    runs: int
    done: bool
    orders: tuple[Chance, ...]


class OrderChances:
    """Makes one run at each tick. Reports that bring no new plan start it again now and then."""

    def __init__(
        self,
        journal: Journal,
        worker: Worker,
        policy: Policy,
        fitted: FittedScenario,
        now: Callable[[], datetime | None],
        timer: Callable[[], float],
    ) -> None:
        self._journal, self._worker, self._fitted = journal, worker, fitted
        self._policy, self._now, self._timer = policy, now, timer
        self._round: _Round | None = None
        self._latest: Estimate | None = None

    def of(self, current: CurrentState) -> Estimate | None:
        """None until its plan has been played often enough."""
        found = self._latest
        return found if found and current.version and found.plan == current.version.id else None

    def status(self, current: CurrentState) -> dict[str, Any]:
        found = self.of(current)
        return {"runs": found.runs if found else 0, "done": bool(found and found.done)}

    def tick(self) -> None:
        current = self._journal.current()
        if not current.version or is_first_plan(current.version):
            return
        if not self._round or self._is_stale(self._round, current):
            start = Start(current.state, current.plan, self._now())
            run = partial(_run, self._fitted.content(), current.plant, self._policy, start)
            self._round = _Round(current, run, self._timer())
        if (playing := self._round).done:
            return
        job = partial(playing.run, _SEEDS + len(playing.outcomes))
        needs = needs_of(self._policy, current.plant, current.state)
        playing.outcomes.append(self._worker.run(job, _HUNG, needs))
        runs, long = len(playing.outcomes), self._timer() - playing.began > _BUSY
        playing.done = runs >= RUNS[-1] or (long and runs >= RUNS[0])
        if runs in RUNS or playing.done:
            orders = ranked(playing.outcomes)
            self._latest = Estimate(current.version.id, runs, playing.done, orders)
            self._journal.show_chances(
                current.version.id, {x.order: x.on_time.mean for x in orders}
            )

    def _is_stale(self, playing: _Round, current: CurrentState) -> bool:
        old = playing.current
        assert old.version and current.version
        if old.version.id != current.version.id:
            return True
        aged = playing.done and self._timer() - playing.began > _FRESH
        return aged and not old.stands_as(current)


def _run(content: Settings, plant: Plant, policy: Policy, start: Start, seed: int) -> OnTime:
    return on_time_from(start, Scenario.load(content, plant, start.state), policy, seed)
