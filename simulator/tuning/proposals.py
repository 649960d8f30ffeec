"""Which settings to try next: steps from the best so far, and Optuna's suggestions.

The starting policy is usually a fair one, and random settings are far worse. So the steps come
first, and give Optuna's Parzen estimator something to learn from.
"""

from collections import Counter, deque
from collections.abc import Sequence

import optuna
from optuna.distributions import BaseDistribution, IntDistribution
from optuna.trial import Trial, TrialState

from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.tuning.space import Point, Space, Step

_BEFORE_OPTUNA = 8
"""So many candidates are steps."""
_MOST_REPEATS = 30
"""After so many suggestions in a row that have been tried, there is taken to be nothing new."""


class Proposals:
    """Proposes no policy twice. The same seed and scores always give the same proposals."""

    def __init__(self, space: Space, seed: int) -> None:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(n_startup_trials=0, multivariate=True, seed=seed)
        self._space, self._study = space, optuna.create_study(sampler=sampler)
        self._ranges: dict[str, BaseDistribution] = {
            name: IntDistribution(0, len(levels) - 1) for name, levels in space.levels.items()
        }
        self._seen: set[str] = set()
        self._open: dict[Point, Trial] = {}
        self._steps: Counter[Step] = Counter()
        """How often each has been tried since it last paid."""
        self._guesses = deque([space.point_of(Policy.load("default", space.kind))])
        self._add(space.origin)
        self.score(space.origin, 0.0)

    def next(self, leader: Point, count: int) -> list[Point]:
        """Fewer than `count` only when nothing new is found."""
        while self._guesses and len(self._open) < count:
            self._add(self._guesses.popleft())
        self._step(leader, count if len(self._seen) <= _BEFORE_OPTUNA else (count + 1) // 2)
        repeats = 0
        while len(self._open) < count and repeats < _MOST_REPEATS:
            trial = self._study.ask(self._ranges)
            if self._is_new(point := tuple(trial.params[name] for name in self._ranges)):
                self._open[point], repeats = trial, 0
            else:
                self._study.tell(trial, state=TrialState.FAIL)
                repeats += 1
        self._step(leader, count)
        return list(self._open)

    def score(self, point: Point, cost: float) -> None:
        """`cost` is how much dearer than the starting policy it is taken to be."""
        self._study.tell(self._open.pop(point), cost)

    def follow(self, base: Point, better: Sequence[Point]) -> None:
        """Next proposes all that made these better than `base`, and further steps the same way."""
        combined = list(base)
        for point in reversed(better):  # The first of them prevails.
            for at in (at for at, level in enumerate(base) if point[at] != level):
                combined[at] = point[at]
                self._steps[at, 1 if point[at] > base[at] else -1] = -1
        self._guesses.append(tuple(combined))

    def _step(self, leader: Point, count: int) -> None:
        """Until there are `count` proposals, by the steps that have been tried least."""
        for step, point in sorted(self._space.neighbours(leader), key=lambda x: self._steps[x[0]]):
            if len(self._open) < count:
                self._steps[step] += self._add(point)

    def _add(self, point: Point) -> bool:
        if new := self._is_new(point):
            self._study.enqueue_trial(dict(zip(self._ranges, point, strict=True)))
            self._open[point] = self._study.ask(self._ranges)
        return new

    def _is_new(self, point: Point) -> bool:
        changes = repr(self._space.changes(point))
        new = changes not in self._seen
        self._seen.add(changes)
        return new
