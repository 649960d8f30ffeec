"""Keeps the plan that promises are set against, so that a question keeps its answer."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from threading import Lock

from rollplan.daemon.planning.worker import JobFailed, Worker
from rollplan.daemon.storage.journal import CurrentState, Journal
from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.methods.auto import promising_search_name
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.simulator.start import Start

PATIENCE = 120.0
"""Seconds after which the process for questions is taken to hang."""
_FRESH = timedelta(minutes=5)
"""While nothing else happens, the hours that are left are counted anew only so often."""


class Baselines:
    """The latest baseline, for as long as the state and the plan that it was made from stand."""

    def __init__(
        self, journal: Journal, worker: Worker, policy: Policy, now: Callable[[], datetime | None]
    ) -> None:
        self._journal, self._worker, self._policy, self._now = journal, worker, policy, now
        self._latest: tuple[CurrentState, datetime | None, Baseline] | None = None
        self._lock, self._warm = Lock(), False

    def latest(self) -> tuple[Baseline, Start]:
        """With the plant as it stood when the baseline was made."""
        with self._lock:
            current, now = self._journal.current(), self._now()
            if self._latest and self._latest[0].stands_as(current):
                _, then, baseline = self._latest
                if not (now and then) or then <= now < then + _FRESH:
                    return baseline, Start(current.state, current.plan, then)
            situation = Situation.of(current.plant, current.state, current.plan, self._policy, now)
            orders = (x for x in current.since if isinstance(x, ev.OrderPlaced | ev.OrderChanged))
            job = partial(Baseline.of, situation, current.plan, {x.line.order for x in orders})
            baseline = self._worker.run(
                job, PATIENCE, ("auto", promising_search_name(current.plant))
            )
            self._latest = current, now, baseline
            return baseline, Start(current.state, current.plan, now)

    def warm_up(self) -> None:
        """Starts the process for questions after the first plan, so that nobody waits for that."""
        if not self._warm and self._journal.current().version:
            self._warm = True
            with suppress(JobFailed):
                self.latest()
