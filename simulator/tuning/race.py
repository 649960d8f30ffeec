"""The search: rounds in which new candidates race the best so far, on the same seeds."""

import math
from collections.abc import Sequence
from itertools import count

from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.intervals import Interval, of_mean
from rollplan.simulator.tuning.limits import Limit, Pace
from rollplan.simulator.tuning.proposals import Proposals
from rollplan.simulator.tuning.runs import Runs
from rollplan.simulator.tuning.space import Point, Space

_FIRST_SEEDS, _MOST_SEEDS = 4, 40
"""That the leader has played. Each round adds two, so that it does not lead by luck for long."""
_LEAST_FIELD, _MOST_FIELD = 4, 64
"""A round's candidates. Their number grows with the search, so a long one keeps a cluster busy."""
_LIKELY = 0.5
"""The confidence at which a candidate is dropped or takes the lead. Mistakes cost little here."""
_FAILED = Interval(math.inf, math.inf, math.inf, 0)


class Race:
    """It depends only on its runs' figures, so stored runs take it to where it was."""

    def __init__(
        self, space: Space, effort: int | None, runs: Runs, limit: Limit, seeds: range
    ) -> None:
        self._space, self._effort, self._runs = space, effort, runs
        self._limit, self._seeds = limit, seeds
        self._proposals = Proposals(space, seeds.start)
        self._lead = 0.0
        """How much dearer than the start the leader is taken to be."""
        self.leader = space.origin
        self.tried = 0

    def run(self) -> None:
        """Until the limit, or until there is nothing new to try."""
        for number in count():
            field = min(max(self.tried // 4, _LEAST_FIELD), _MOST_FIELD)
            seeds = list(self._seeds[: min(_FIRST_SEEDS + 2 * number, _MOST_SEEDS)])
            # Other seeds come first each time, or the same two would choose all who go on.
            turn = (-2 if number < _MOST_SEEDS // 2 else 2 * number) % len(seeds)
            candidates = self._proposals.next(self.leader, field)
            if not candidates or not self._round(candidates, seeds[turn:] + seeds[:turn]):
                return

    def _round(self, candidates: list[Point], seeds: Sequence[int]) -> bool:
        """Each stage doubles the seeds, and drops at least half. Says whether the race goes on."""
        policies = {point: self._policy(point) for point in (self.leader, *candidates)}
        gaps: dict[Point, Interval] = {}
        racing, played, whole = candidates, 0, True
        while racing and whole and played < len(seeds):
            played = min(max(2, 2 * played), len(seeds))
            wanted = [
                (policies[x], seed) for x in (self.leader, *racing) for seed in seeds[:played]
            ]
            whole = self._runs.play(wanted, self._may_begin)
            if self._runs.has_failed(policies[self.leader]):
                self.leader = self._space.origin
                return False
            for point in racing:
                if gap := self._gap(policies[point], policies[self.leader], seeds[:played]):
                    gaps[point] = gap
            hopeful = sorted(
                (x for x in racing if x in gaps and gaps[x].low < 0), key=lambda x: gaps[x].mean
            )
            racing = hopeful[: math.ceil(len(racing) / 2)]
        self.tried += len(gaps)
        for point, gap in gaps.items():
            self._proposals.score(point, self._lead + gap.mean)
        better = sorted((x for x in gaps if gaps[x].high < 0), key=lambda x: gaps[x].mean)
        # The limit may have cut the round short. Any hope is then worth confirming, if it is alone.
        enough = 2 if self.leader == self._space.origin else _FIRST_SEEDS
        if winners := [x for x in better if x in racing and gaps[x].count >= enough]:
            self._proposals.follow(self.leader, [winners[0], *better])
            self.leader, self._lead = winners[0], self._lead + gaps[winners[0]].mean
        return whole

    def _gap(self, policy: Policy, leader: Policy, seeds: Sequence[int]) -> Interval | None:
        if self._runs.has_failed(policy):
            return _FAILED
        differences = self._runs.differences(policy, leader, seeds)
        return of_mean(differences, _LIKELY) if len(differences) > 1 else None

    def _may_begin(self, pace: Pace, stored: bool) -> bool:
        return self._limit.may_search(pace, stored, self.leader != self._space.origin)

    def _policy(self, point: Point) -> Policy:
        policy = self._space.policy(point)
        return policy.quick(self._effort) if self._effort else policy
