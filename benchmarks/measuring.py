"""Runs the command line, and measures it from outside."""

import subprocess
import sys
from contextlib import suppress
from time import perf_counter

import psutil

ROLLPLAN = [sys.executable, "-m", "rollplan"]


def megabytes(pid: int) -> float:
    """Resident, with its children's."""
    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for each in process, *process.children(recursive=True):
            total += each.memory_info().rss
    return total / 1e6


def measured(*arguments: object) -> tuple[float, float]:
    """A command's seconds, start-up included, and its most memory."""
    began, most = perf_counter(), 0.0
    quiet = subprocess.DEVNULL
    with subprocess.Popen([*ROLLPLAN, *map(str, arguments)], stdout=quiet, stderr=quiet) as running:
        while True:
            most = max(most, megabytes(running.pid))
            with suppress(subprocess.TimeoutExpired):
                status = running.wait(0.1)
                break
    if status:
        sys.exit(f"rollplan {arguments[0]} ended with {status}")
    return perf_counter() - began, most


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)
