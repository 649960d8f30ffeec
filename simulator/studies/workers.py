"""Where runs are made: in this process, in local ones, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing, contextmanager, suppress
from itertools import islice
from typing import Any, Protocol, TypeAlias

from rollplan.heuristics.search.processes import new_pool
from rollplan.models.errors import InputError
from rollplan.simulator.studies.trials import Outcome, Trial, failed, run
from rollplan.simulator.studies.version import planner_version

Done: TypeAlias = Iterator[tuple[Trial, Outcome]]
Stopped: TypeAlias = Callable[[], bool]

_CONNECTING, _TICK = 10, 0.1


class Workers(Protocol):
    """Whatever makes runs."""

    @property
    def count(self) -> int:
        """How many runs it makes at a time."""

    def run(self, trials: Iterable[Trial]) -> Done:
        """As they end. A trial is not taken from `trials` until a worker is free for it."""


def local_count(workers: int | None, cluster: str | None) -> int:
    """From a user's choices, of which both may be left open."""
    if workers is not None and (cluster or workers < 1):
        raise InputError("expected 1 or more workers, or a cluster, and not both")
    return workers or os.cpu_count() or 1


@contextmanager
def workers_for(
    count: int, cluster: str | None, stopped: Stopped = lambda: False, *, punctual: bool = False
) -> Iterator[Workers]:
    """Once `stopped`, they give up the runs under way.

    A single worker is this process, which first ends its run, unless it has to be `punctual`.
    """
    if cluster:
        with _connect(cluster) as client:
            _check_versions(client, cluster)
            yield _Cluster(client, stopped)
    elif count == 1 and not punctual:
        yield _Here(stopped)
    else:
        with closing(_Local(count, stopped)) as local:
            yield local


class _Here:
    """This process, as the only worker."""

    count = 1

    def __init__(self, stopped: Stopped) -> None:
        self._stopped = stopped

    def run(self, trials: Iterable[Trial]) -> Done:
        for trial in trials:
            if self._stopped():
                return
            yield trial, run(trial)


class _Local:
    """A pool of local processes."""

    def __init__(self, count: int, stopped: Stopped) -> None:
        self.count, self._stopped, self._pool = count, stopped, new_pool(count)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def run(self, trials: Iterable[Trial]) -> Done:
        """A process that dies takes the others' runs with it, so each of those is tried alone."""
        waiting = iter(trials)
        running: dict[Trial, Future[Outcome] | None] = {}
        while not self._stopped():
            try:
                for trial in islice(waiting, self.count - len(running)):
                    running[trial] = None  # It is not lost if the pool turns out to be broken.
                    running[trial] = self._pool.submit(run, trial)
                if not running:
                    return
                futures = {future: trial for trial, future in running.items() if future}
                for future in wait(futures, _TICK, FIRST_COMPLETED).done:
                    outcome = future.result()
                    del running[futures[future]]
                    yield futures[future], _of_this_version(outcome)
            except BrokenExecutor:
                self._start_again()
                for trial in running:
                    yield from self._alone(trial)
                running.clear()

    def _alone(self, trial: Trial) -> Done:
        try:
            future = self._pool.submit(run, trial)
            while wait([future], _TICK).not_done:
                if self._stopped():
                    return
            yield trial, _of_this_version(future.result())
        except BrokenExecutor:
            self._start_again()
            yield trial, Outcome(error="its process died")

    def _start_again(self) -> None:
        self.close()
        self._pool = new_pool(self.count)


class _Cluster:
    """A Dask scheduler's workers. It hands a dead worker's runs to the others."""

    def __init__(self, client: Any, stopped: Stopped) -> None:
        self._client, self._stopped = client, stopped

    @property
    def count(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def run(self, trials: Iterable[Trial]) -> Done:
        from distributed import wait

        waiting = iter(trials)
        running: dict[Any, Trial] = {}
        while not self._stopped():
            for trial in islice(waiting, max(0, self.count - len(running))):
                running[self._client.submit(run, _Sealed(trial), pure=False)] = trial
            if not running:
                return
            with self._client.as_current(), suppress(TimeoutError):
                wait(list(running), _TICK, "FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                try:
                    outcome = _of_this_version(future.result())
                except Exception as error:
                    outcome = failed(error)
                yield running.pop(future), outcome


def _of_this_version(outcome: Outcome) -> Outcome:
    if outcome.version == planner_version():
        return outcome
    return Outcome(error=f"its worker has rollplan {outcome.version}")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--cluster needs Dask; in a clone, run: pip install ".[cluster]"'
        ) from None
    try:
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster {address}: found no Dask scheduler ({error})") from None


def _check_versions(client: Any, address: str) -> None:
    """A worker that joins later is found out by the version on its runs."""
    own = planner_version()
    try:
        found = client.run(planner_version, on_error="return")
    except Exception as error:  # A worker that lacks the function cannot even unpickle the call.
        found = {"a worker": error}
    faults = [
        f"--cluster {address}: {worker} has "
        + (f"rollplan {version}" if isinstance(version, str) else "an older rollplan, or none")
        + f", expected {own}; install this one there"
        for worker, version in found.items()
        if version != own
    ]
    if faults:
        raise InputError(*faults)


class _Sealed:
    """A wrapper that unpickles as its trial. Dask would take a bare dataclass apart."""

    def __init__(self, trial: Trial) -> None:
        self._trial = trial

    def __reduce__(self) -> tuple[Callable[[Trial], Trial], tuple[Trial]]:
        return _itself, (self._trial,)


def _itself(trial: Trial) -> Trial:
    return trial
