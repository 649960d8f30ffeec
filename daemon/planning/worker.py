"""Runs solves in a process of their own, so that a crash or a hang harms nothing else."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from threading import Event, Lock
from time import monotonic
from typing import Any, TypeVar

from rollplan.heuristics.search.processes import YIELDING, new_pool
from rollplan.models.errors import InputError

T = TypeVar("T")

_JOBS = 200
"""A process is replaced after so many, so that nothing can leak for long."""
_COMPILING = 900.0


class JobFailed(Exception):
    """A job crashed, hung or raised an error. Its text completes "the solve ..."."""


class Stopping(Exception):
    """The daemon is stopping."""


class Worker:
    """A process that runs one job at a time, and is replaced if it crashes or hangs."""

    def __init__(
        self, stop: Event, on_compiling: Callable[[], None] = lambda: None, priority: int = YIELDING
    ) -> None:
        self._stop, self._on_compiling, self._priority = stop, on_compiling, priority
        self._pool: Any = None
        self._prepared: set[tuple[str, str]] = set()
        self._jobs = 0
        self._lock = Lock()
        self._expected: tuple[str, str] | None = None

    def warm_up(self, needs: tuple[str, str] | None = None) -> None:
        """Has the process get ready for a job, and does not wait for it."""
        self._pool, self._expected = self._pool or new_pool(1, priority=self._priority), needs
        with suppress(BrokenExecutor):  # The first job deals with that.
            self._pool.submit(partial(_prepare, *needs) if needs else _alive)

    def began_cold(self) -> bool:
        """Whether it found no kernels compiled when it warmed up."""
        needs = self._expected
        return bool(needs and self.run(partial(_prepare, *needs), _COMPILING, needs))

    def run(self, job: Callable[[], T], seconds: float, needs: tuple[str, str] | None = None) -> T:
        """One job at a time. The kernels that a method `needs` for a search are loaded first.

        If they have yet to be compiled, jobs do not wait for that.
        """
        with self._lock:
            if self._jobs >= _JOBS:
                self.close()
            if self._pool:
                try:
                    self._wait(_alive, seconds=30.0 if self._jobs else _COMPILING)
                except JobFailed:  # It died while idle, which is no fault of this job.
                    self.close()
            if needs and needs not in self._prepared:
                if self._wait(_prepare, *needs, seconds=_COMPILING):
                    self._on_compiling()
                self._prepared.add(needs)
            elif not self._pool:
                self._wait(_alive, seconds=_COMPILING)
            self._jobs += 1
            return self._wait(job, seconds=seconds)

    def _wait(self, job: Callable[..., T], *given: str, seconds: float) -> T:
        began = monotonic()
        try:
            if self._stop.is_set():
                raise Stopping
            self._pool = self._pool or new_pool(1, priority=self._priority)
            future = self._pool.submit(job, *given)
            while wait([future], 0.05).not_done and not self._stop.is_set():
                if monotonic() - began > seconds:
                    raise JobFailed(f"gave no answer in {seconds:g} s")
            if self._stop.is_set():
                raise Stopping
            return future.result()  # type: ignore[no-any-return]
        except InputError:
            raise
        except (JobFailed, Stopping):
            self.close()
            raise
        except BrokenExecutor:
            self.close()
            raise JobFailed("crashed") from None
        except (Exception, SystemExit) as error:
            self.close()
            raise JobFailed(f"failed ({type(error).__name__}: {str(error)[:300]})") from error

    def close(self) -> None:
        pool, self._pool, self._prepared, self._jobs = self._pool, None, set(), 0
        if pool:
            pool.shutdown(kill_workers=True)


def _alive() -> None:
    """Imports what the jobs need. This module does not, so that a daemon can start it early."""
    import_module("rollplan.heuristics.answers.explained_plan")


@cache
def _prepare(method: str, search: str) -> bool:
    """Whether compiling goes on in the background. It ends with this process at the latest."""
    from rollplan.heuristics.methods.first_plan import load_or_compile

    return load_or_compile(method, search) is not None
