"""When the planner works: at each period's end, or for a simulated plant as fast as it is told."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from threading import Event

import structlog
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from rollplan.daemon.planner import Cycle, Planner
from rollplan.simulator.world import World

log = structlog.get_logger()

_RETRY = timedelta(minutes=1)


class Schedule:
    """Every job is set for one moment in UTC, and sets the next itself.

    APScheduler's own calendars skip or repeat at clock changes, and by default it drops a job
    that is a second late.
    """

    def __init__(
        self, planner: Planner, now: Callable[[], datetime] = lambda: datetime.now(UTC)
    ) -> None:
        self._planner, self._now = planner, now
        self.finished = Event()
        self.failure: Exception | None = None
        """What ended a simulation early."""
        self._workers = ThreadPoolExecutor(1)
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": self._workers},
            job_defaults={"misfire_grace_time": None},
        )
        self._requested = Event()
        self._simulated = False

    def follow_the_clock(self) -> None:
        self._scheduler.start()
        self._at(self._now(), lambda: self._keep_up("start"))

    def _keep_up(self, trigger: str) -> None:
        journal = self._planner.journal
        try:
            self._planner.keep_up(self._now(), trigger)
            following = journal.plant.calendar.ends(journal.state.period)
        except Exception:
            log.exception("replan_failed", retry_in_seconds=_RETRY.seconds)
            following = self._now() + _RETRY
        log.info("next_replan", at=following.isoformat())
        self._at(following, lambda: self._keep_up("period"))

    def simulate(
        self, world: World, pace: float, last: int | None, on_cycle: Callable[[Cycle], None]
    ) -> None:
        """A period takes `pace` seconds, or longer if its solve does. `last` ends it."""

        def tick() -> None:
            began = self._now()
            try:
                if last is None or self._planner.journal.state.period <= last:
                    self._planner.simulate_period(world, on_cycle)
            except Exception as error:
                self.failure = error
            if self.failure or (last is not None and self._planner.journal.state.period > last):
                self.finished.set()
            else:
                self._at(began + timedelta(seconds=pace), tick)

        self._simulated = True
        self._scheduler.start()
        self._at(self._now(), tick)

    def request_replan(self) -> None:
        """Requests that arrive before the replan begins share it."""

        def replan() -> None:
            self._requested.clear()
            try:
                self._planner.replan("request", None if self._simulated else self._now())
            except Exception:
                log.exception("replan_failed")

        if not self._requested.is_set():
            self._requested.set()
            self._at(self._now(), replan)

    def _at(self, moment: datetime, job: Callable[[], None]) -> None:
        if not self._planner.stopping.is_set():
            self._scheduler.add_job(
                job, "date", run_date=datetime.now(UTC) + (moment.astimezone(UTC) - self._now())
            )

    def stop(self) -> None:
        """Waits for the job under way, which is told to hurry."""
        self._planner.stopping.set()
        if self._scheduler.running:  # Waiting here would block a job that is setting the next.
            self._scheduler.shutdown(wait=False)
        self._workers.shutdown(wait=True)
