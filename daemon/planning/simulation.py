"""A daemon whose plant is the simulator. It does what `simulate` does, a period at a time."""

from collections.abc import Callable
from threading import Event
from time import monotonic

from rollplan.daemon.planning.periods import log_closed
from rollplan.daemon.planning.planner import Planner
from rollplan.daemon.storage.entries import Entry
from rollplan.models.plan import Plan
from rollplan.simulator.result import PeriodResult
from rollplan.simulator.world import World


class Simulation:
    """Plans and plays one simulated period after another.

    A period takes `pace` seconds, or longer if its solve does. Period `last` ends it.
    """

    def __init__(
        self,
        planner: Planner,
        world: World,
        pace: float,
        last: int | None,
        finished: Event,
        on_period: Callable[[Plan, PeriodResult], None],
    ) -> None:
        self._planner, self._world, self._pace, self._last = planner, world, pace, last
        self._finished, self._on_period = finished, on_period
        self.next_play = 0.0

    def tick(self) -> None:
        """Every step follows from what is stored, so a restart changes nothing."""
        planner, journal = self._planner, self._planner.journal
        while not self._finished.is_set():
            asked, current = planner.asked(), journal.current()
            if self._last is not None and current.state.period > self._last:
                self._finished.set()
            elif not planner.leader.seek():
                return
            elif reasons := planner.reasons(current, asked):
                planner.replan(current, reasons, asked, None)
                if monotonic() < self.next_play:
                    return
                self._play()  # A stream of orders must not keep the plant from working.
            elif monotonic() >= self.next_play:
                self._play()
            else:
                return

    def _play(self) -> None:
        journal = self._planner.journal
        with journal.writing() as records:
            self._planner.leader.confirm(records)
            current = journal.current()
            assert current.version and current.plan
            played = self._world.play(journal.state, current.plan)
            (outcome,) = journal.record(records, [Entry(each.event, each.at) for each in played])
        self.next_play = monotonic() + self._pace
        log_closed(outcome, current.version.id)
        self._on_period(current.version.plan, outcome)
