"""Calls the daemon's jobs again and again. One that fails is logged, and tried again later."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from time import monotonic

import structlog
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from rollplan.daemon.planning.worker import Stopping
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.storage.leadership import LeadershipLost
from rollplan.models.errors import InputError

log = structlog.get_logger()

_LONGEST_PAUSE = 30.0
_LONGEST_SLEEP = 0.5


class Job:
    """Work that the daemon repeats, and tries again after a failure.

    It looks at the clock and the database itself, so it cannot miss a moment or do one twice.

    APScheduler's own calendars skip or repeat at clock changes.
    """

    def __init__(
        self, name: str, work: Callable[[], None], every: float, *, essential: bool = True
    ) -> None:
        self.name, self.work, self.every = name, work, every
        self.essential = essential
        """False where nothing else waits for it."""
        self.trouble: str | None = None
        self.fault: Exception | None = None
        """The last trouble that is not the database's or the disk's."""
        self._pause = self._resume = 0.0

    def __call__(self) -> None:
        if monotonic() < self._resume:
            return
        try:
            self.work()
        except (Stopping, LeadershipLost):
            pass
        except Exception as error:
            expected = isinstance(error, DatabaseUnavailable | InputError | OSError)
            trouble = (
                f"The database: {error}" if isinstance(error, DatabaseUnavailable) else str(error)
            )
            if trouble != self.trouble:
                log.error(f"{self.name}_failed", reason=trouble, exc_info=not expected)
            self.fault = None if expected else error
            self._pause = min(2 * self._pause or 0.5, 5.0 if expected else _LONGEST_PAUSE)
            self.trouble, self._resume = trouble, monotonic() + self._pause
        else:
            if self.trouble is not None:
                log.info(f"{self.name}_recovered")
            self.trouble, self._pause = None, 0.0


class _FromNow(IntervalTrigger):  # type: ignore[misc]
    """APScheduler's own interval would list each run that a clock set forward has passed over."""

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        following: datetime = now + self.interval
        return following


class _SteadyScheduler(BackgroundScheduler):  # type: ignore[misc]
    """Sleeps briefly, by the monotonic clock, and does not wait for a clock that was set back."""

    def _process_jobs(self) -> float:
        now = datetime.now(UTC)
        for job in self.get_jobs():
            if job.next_run_time > now + job.trigger.interval:
                with suppress(JobLookupError):  # It is shutting down.
                    job.modify(next_run_time=now)
        sleep: float | None = super()._process_jobs()
        return _LONGEST_SLEEP if sleep is None else min(sleep, _LONGEST_SLEEP)


class Schedule:
    """Runs each job at its interval, in threads."""

    def __init__(self, jobs: list[Job]) -> None:
        self._scheduler = _SteadyScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(len(jobs))},
            job_defaults={"misfire_grace_time": None, "coalesce": True, "max_instances": 1},
        )
        for job in jobs:
            trigger = _FromNow(seconds=job.every, timezone=UTC)
            self._scheduler.add_job(job, trigger, name=job.name, next_run_time=datetime.now(UTC))

    def start(self) -> None:
        self._scheduler.start()

    def stop(self) -> None:
        """Waits for the jobs under way."""
        if self._scheduler.running:
            self._scheduler.shutdown()
