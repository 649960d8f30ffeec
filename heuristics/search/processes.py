"""Worker processes that need no fork, leave Ctrl-C to their parent, and do not outlive it."""

import gc
import os
import signal
import threading
import time
from contextlib import suppress

import psutil
from loky import ProcessPoolExecutor

_ENVIRONMENT = {"LOKY_MAX_MEMORY_LEAK_SIZE": "2e9"}
"""loky replaces a worker that grows by 300 MB, as a sound one does when it loads the solvers."""
YIELDING: int = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5)
IDLE: int = getattr(psutil, "IDLE_PRIORITY_CLASS", 15)
"""Priorities: a worker leaves the processor to its parent, or to all other work."""


def new_pool(workers: int, *, priority: int | None = None) -> ProcessPoolExecutor:
    beginning = os.getpid(), priority
    return ProcessPoolExecutor(workers, initializer=_begin, initargs=beginning, env=_ENVIRONMENT)


def _begin(parent: int, priority: int | None) -> None:
    if priority is not None:
        with suppress(psutil.Error):
            psutil.Process().nice(priority)
    gc.set_threshold(50_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
