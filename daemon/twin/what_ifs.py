"""Answers what-ifs one at a time, in processes of their own that give way to all other work."""

import os
import secrets
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from threading import Condition, Event, Thread
from typing import Any, Literal

import structlog

from rollplan.config import values as v
from rollplan.daemon.planning.first_plan import needs_of
from rollplan.daemon.planning.worker import JobFailed, Stopping, Worker
from rollplan.heuristics.search.processes import IDLE
from rollplan.models.errors import InputError
from rollplan.reports.content.what_if.changes import described
from rollplan.reports.content.what_if.findings import dates_played, notes, summary
from rollplan.simulator.what_if.outcome import Outcome, played
from rollplan.simulator.what_if.question import Question, Side
from rollplan.simulator.what_if.replications import Progress, compare

log = structlog.get_logger()

FITTED, RUNS = "fitted", v.integer(1, 1000)
PLACES, KEPT = 4, 20
"""How many may be unfinished at a time, and how many are remembered in all."""
_IDLE, _HUNG = 600.0, 1800.0
"""Seconds after which idle processes are ended, and after which one run counts as hung."""


class QueueFull(Exception):
    """As many what-ifs are waiting as there are places."""


@dataclass
class WhatIf:
    """A question, and how far its answer has come."""

    id: str
    question: Question
    runs: int | None
    status: Literal["queued", "running", "done", "cancelled", "failed"] = "queued"
    progress: Progress | None = None
    error: str | None = None
    applied: bool = False

    @property
    def unfinished(self) -> bool:
        return self.status in ("queued", "running")

    def outline(self) -> dict[str, Any]:
        side, (first, last) = self.question.as_is, dates_played(self.question)
        return {
            "id": self.id,
            "status": self.status,
            "progress": self.progress.share if self.progress else 0.0,
            **({"error": self.error} if self.error else {}),
            "description": described(self.question),
            "scenario": side.scenario.name,
            "policy": side.policy.name,
            "periods": len(side.periods),
            "from": first.isoformat(),
            "to": last.isoformat(),
        }

    def to_dict(self) -> dict[str, Any]:
        """The status is read first, so that one which is done comes with the last figures."""
        outline, progress = self.outline(), self.progress
        if not progress:
            return outline
        found = progress.comparison
        return outline | {"summary": summary(found), "notes": notes(found)} | found.to_dict()


class WhatIfs:
    """The latest what-ifs, in memory. It has a thread and processes only while it is in use.

    With two cores, each side has a process.
    """

    def __init__(self, priority: int = IDLE) -> None:
        self._all: dict[str, WhatIf] = {}
        self._waiting: deque[WhatIf] = deque()
        self._changed, self._abandon = Condition(), Event()
        self._thread: Thread | None = None
        self._closed = False
        self.workers = [
            Worker(self._abandon, priority=priority) for _ in range(min(2, os.cpu_count() or 1))
        ]

    def ask(self, question: Question, runs: int | None = None) -> WhatIf:
        with self._changed:
            if self._closed:
                raise Stopping
            if sum(each.unfinished for each in self._all.values()) >= PLACES:
                raise QueueFull
            asked = WhatIf(secrets.token_hex(6), question, runs)
            if len(self._all) >= KEPT:
                del self._all[next(x.id for x in self._all.values() if not x.unfinished)]
            self._all[asked.id] = asked
            self._waiting.append(asked)
            if not self._thread:
                self._thread = Thread(target=self._serve, name="what-ifs", daemon=True)
                self._thread.start()
            self._changed.notify_all()
            return asked

    def get(self, identity: str) -> WhatIf | None:
        return self._all.get(identity)

    def latest(self) -> list[WhatIf]:
        """The newest first."""
        with self._changed:
            return [*self._all.values()][::-1]

    def cancel(self, asked: WhatIf) -> None:
        """It keeps the answer that it has so far."""
        with self._changed:
            if asked.status == "running":
                self._abandon.set()
            elif asked.status == "queued":
                self._waiting.remove(asked)
            if asked.unfinished:
                asked.status = "cancelled"

    def close(self) -> None:
        with self._changed:
            self._closed, thread = True, self._thread
            for asked in self._all.values():
                self.cancel(asked)
            self._changed.notify_all()
        if thread:
            thread.join()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed, _IDLE)
                if not self._waiting:
                    for worker in self.workers:
                        worker.close()
                    self._thread = None
                    return
                asked = self._waiting.popleft()
                asked.status = "running"
                self._abandon.clear()
            error = self._answer(asked)
            with self._changed:
                if asked.status == "running":
                    asked.error, asked.status = error, "failed" if error else "done"

    def _answer(self, asked: WhatIf) -> str | None:
        """Returns why it failed, if it did."""
        try:
            for progress in compare(asked.question, asked.runs, self._play):
                asked.progress = progress
        except Stopping:
            pass
        except InputError as error:
            return "; ".join(error.faults)
        except Exception as error:  # The queue has to go on, whatever became of this one.
            log.exception("what_if_failed", id=asked.id)
            what = error if isinstance(error, JobFailed) else "crashed"
            return f"the search {what}"
        return None

    def _play(self, sides: Sequence[Side], seed: int) -> list[Outcome]:
        with ThreadPoolExecutor(len(self.workers)) as threads:
            return list(threads.map(partial(self._play_one, seed), sides, cycle(self.workers)))

    def _play_one(self, seed: int, side: Side, worker: Worker) -> Outcome:
        needs = needs_of(side.policy, side.scenario.plant, side.start.state)
        return worker.run(partial(played, side, seed), _HUNG, needs)
