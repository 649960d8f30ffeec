"""Makes the runs that tuning asks for, unless they are stored, and stores them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from statistics import median

from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.fingerprint import fingerprint
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies.trials import Outcome, RunFolder, Trial
from rollplan.simulator.studies.version import planner_version
from rollplan.simulator.studies.workers import Stopped, Workers
from rollplan.simulator.tuning.limits import Pace
from rollplan.simulator.tuning.window import Figures, Window

_RECENT = 15


class Runs:
    """Every policy's figures by seed. Under one seed, all meet the same orders and breakdowns."""

    def __init__(
        self,
        scenario: Scenario,
        window: Window,
        folder: RunFolder,
        workers: Workers,
        stopped: Stopped,
        on_run: Callable[[], None],
        slower: float = 1.0,
    ) -> None:
        self._scenario, self._window, self._folder = scenario, window, folder
        self._workers, self._stopped, self._on_run = workers, stopped, on_run
        self._figures: dict[str, dict[int, Figures]] = {}
        self._seconds: list[float] = []
        self._used, self._at_once, self._slower = 0, workers.count, slower
        self.reused = 0
        self.errors: list[str] = []

    @property
    def pace(self) -> Pace:
        seconds = median(self._seconds[-_RECENT:] or [0.0])
        return Pace(self._used, seconds, self._at_once, self._slower)

    @property
    def ended(self) -> int:
        return sum(map(len, self._figures.values()))

    def of(self, policy: Policy) -> dict[int, Figures]:
        return self._figures.setdefault(fingerprint(replace(policy, name="")), {})

    def play(
        self, wanted: Iterable[tuple[Policy, int]], may_begin: Callable[[Pace, bool], bool]
    ) -> bool:
        """In their order, for as long as one `may_begin`. Says whether all of them have ended."""
        wanted, self._at_once = list(wanted), self._workers.count

        def missing() -> Iterator[Trial]:
            window = self._window
            for policy, seed in wanted:
                if seed in self.of(policy):
                    continue
                trial = Trial(self._scenario, policy, False, window.played, window.warm_up, seed)
                found = self._folder.find(trial)
                stored = found if found and found.version == planner_version() else None
                if self._stopped() or not may_begin(self.pace, stored is not None):
                    return
                self._used += 1
                if stored:
                    self.reused += 1
                    self._record(trial, stored)
                else:
                    yield trial

        for trial, outcome in self._workers.run(missing()):
            if not outcome.error:
                self._folder.keep(trial, outcome)
            self._record(trial, outcome)
        return all(seed in self.of(policy) for policy, seed in wanted)

    def differences(self, policy: Policy, other: Policy, seeds: Iterable[int]) -> list[float]:
        """How much dearer it is, seed by seed, up to the first that either has not played.

        Later seeds are left out, or quick runs would count for more than slow ones.
        """
        own, others, found = self.of(policy), self.of(other), []
        for seed in seeds:
            if seed not in own or seed not in others:
                break
            found.append(own[seed].cost - others[seed].cost)
        return found

    def has_failed(self, policy: Policy) -> bool:
        return any(figures.cost == math.inf for figures in self.of(policy).values())

    def _record(self, trial: Trial, outcome: Outcome) -> None:
        if outcome.error:
            self.errors.append(outcome.error)
            self.of(trial.policy)[trial.seed] = Figures(math.inf)
        else:
            self._seconds.append(outcome.seconds)
            self.of(trial.policy)[trial.seed] = self._window.figures(outcome.periods)
        self._on_run()
