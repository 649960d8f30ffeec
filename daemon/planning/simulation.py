"""A daemon whose plant is the simulator. It does what `simulate` does, from replan to replan."""

from collections.abc import Callable
from datetime import datetime
from threading import Event
from time import monotonic

from pydantic import TypeAdapter

from rollplan.daemon.planning.periods import log_closed
from rollplan.daemon.planning.planner import Planner
from rollplan.daemon.storage.entries import Entry
from rollplan.daemon.storage.store import Records
from rollplan.models.plan import Plan
from rollplan.simulator.progress import Progress
from rollplan.simulator.result import PeriodResult
from rollplan.simulator.world import World

_SETTING = "simulated progress"
_PROGRESS: TypeAdapter[Progress | None] = TypeAdapter(Progress | None)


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

    def now(self) -> datetime | None:
        """None at a period's start."""
        journal = self._planner.journal
        period = journal.current().state.period
        with journal.store.reading() as records:
            return self._world.now(period, _progress(records))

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
                planner.replan(current, reasons, asked, self.now())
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
            period, before = current.state.period, _progress(records)
            policy = self._planner.rules.policy
            played, after = self._world.play(journal.state, current.plan, policy, before)
            closed = journal.record(records, [Entry(each.event, each.at) for each in played])
            records.set({_SETTING: _PROGRESS.dump_json(after).decode()})
        hours = self._world.plant.calendar.hours(period)
        passed = (after.hour if after else hours) - (before.hour if before else 0.0)
        self.next_play = monotonic() + self._pace * (passed / hours if hours else 1.0)
        for outcome in closed:
            log_closed(outcome, current.version.id)
            self._on_period(current.version.plan, outcome)


def _progress(records: Records) -> Progress | None:
    return _PROGRESS.validate_json(records.settings(_SETTING).get(_SETTING, "null"))
