"""Method `auto`: `edd` at once, then a search for better plans beside a search for a bound."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, Protocol

from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.edd import edd
from rollplan.heuristics.mip import mip
from rollplan.heuristics.search import Search
from rollplan.models.formulations import FULL_MODELS

_SMALL = 1200
"""Up to this many decisions, SCIP has a fair chance of finishing the full model."""


class Planner(Protocol):
    """What `auto` needs from a kind of plant."""

    KERNELS: tuple[Any, ...]
    PROVING: float
    """The most that `prove` gets, as a share of one core's time."""

    def explore(self, search: Search, allowance: Allowance, worker: int) -> None:
        """Offers ever better plans until the allowance ends. Each worker goes its own way."""

    def prove(self, search: Search, allowance: Allowance) -> None:
        """Raises the bound, and returns once that no longer pays."""


def _planner(kind: str) -> Planner:
    """Imported on first use, because loading numba takes a moment that `edd` need not wait."""
    planner: Planner = import_module(f"rollplan.heuristics.{kind}.auto")
    return planner


def prepare(kind: str, announce: Callable[[], None]) -> None:
    from rollplan.heuristics.kernels.compiling import compile_kernels

    compile_kernels(_planner(kind).KERNELS, announce)


def auto(search: Search, allowance: Allowance) -> None:
    kind = search.problem.plant.kind
    planner = _planner(kind)
    edd(search, allowance)

    def certify(allowance: Allowance) -> None:
        small = FULL_MODELS[kind].size(search.problem) <= _SMALL
        if small:
            explore(allowance.part(0.1, most=0.05), 2)
        if allowance.left:
            planner.prove(search, allowance.part(0.2 if small else planner.PROVING))
        if allowance.left and (small or search.best is None):  # It may prove that there is none.
            mip(search, allowance.part(0.7))

    def explore(allowance: Allowance, worker: int) -> None:
        if allowance.left:
            planner.explore(search, allowance, worker)

    if search.clock.real and search.budget.threads > 1:
        with ThreadPoolExecutor(1) as pool:
            first = pool.submit(explore, allowance.part(), 0)
            certify(allowance)
            explore(allowance, 1)
            first.result()
    else:
        explore(allowance.part(0.1, most=20 * search.checking_time), 0)
        certify(allowance.part(0.75))
        explore(allowance.part(0.75), 0)
        explore(allowance, 1)
