"""Method `auto`: `edd` at once, then a search for better plans beside a search for a bound."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import Any, Protocol, cast

from rollplan.heuristics.methods.edd import edd
from rollplan.heuristics.methods.mip import mip
from rollplan.heuristics.search.budget import Quota
from rollplan.heuristics.search.search import Search
from rollplan.heuristics.search.threads import in_background
from rollplan.heuristics.search.ties import has_ties
from rollplan.models.formulations import full_model
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant

_SMALL = 1200
"""Up to this many decisions, SCIP has a fair chance of finishing the full model."""
_PATIENCE, _NEAR = 6, 0.01
"""At a quarter of that size, an effort is stretched so many times while the gap is above that."""


class KindSearch(Protocol):
    """What `auto` needs from a kind of plant."""

    KERNELS: tuple[Any, ...]
    PROVING: float
    """The most that `prove` gets, as a share of one core's time."""

    def resume(self, search: Search, quota: Quota) -> None:
        """Fits the previous plan to the present state, and polishes it."""

    def explore(self, search: Search, quota: Quota, worker: int) -> None:
        """Offers ever better plans until the quota ends. Each worker goes its own way."""

    def prove(self, search: Search, quota: Quota) -> None:
        """Raises the bound, and returns once that no longer pays."""


class LineSearch(Protocol):
    """What a search of bottling plants has besides."""

    def shorten_changeovers(self, search: Search, quota: Quota) -> None:
        """Looks for a plan that costs no more than the best, with fewer hours of changeovers."""


def search_name(plant: Plant, lines: Iterable[OrderLine] | None = None) -> str:
    """The package that searches for a plant's plans: its kind's, or one for further rules.

    `lines` are the open ones, if those are not the files'.
    """
    finishing = plant.longest_lead_time > 0
    if plant.kind == "heats" and (plant.limits_quantities or finishing):
        return "heats.moulding"
    if plant.lines and (
        plant.tanks
        or plant.limits_quantities
        or (finishing and plant.storage is not None)
        or any(line.whole for line in (plant.orders if lines is None else lines))
    ):
        return "bottling.lots"
    if [set(line.lots or ()) - {0} for line in plant.lines.values()] == [{1}]:
        return "bottling.discrete"
    return plant.kind


def promising_search_name(plant: Plant) -> str:
    """The search for the plant with a new order, which ships whole."""
    return search_name(plant, [OrderLine("", "", "", 1, 1, whole=True)])


def _search_for(search: Search) -> KindSearch:
    return _search(search_name(search.problem.plant, search.problem.lines))


def _search(name: str) -> KindSearch:
    """Imported on first use, because loading numba takes a moment that `edd` need not wait."""
    kind_search: KindSearch = import_module(f"rollplan.heuristics.{name}.auto")
    return kind_search


def prepare(name: str, announce: Callable[[], None]) -> None:
    from rollplan.heuristics.search.kernels.compiling import compile_kernels

    compile_kernels(_search(name).KERNELS, announce)


def prove(search: Search, quota: Quota) -> None:
    _search_for(search).prove(search, quota)


def auto(search: Search, quota: Quota) -> None:
    if not has_ties(search.problem.plant):
        _least_cost(search, quota)
        return
    free = any(x.minutes and not x.cost for x in search.problem.plant.changeovers.values())
    last = min((0.2 if free else 0.02) * quota.left, 0.1 + 300 * search.checking_time)
    _least_cost(search, quota.sparing(last) if free or search.clock.real else quota)
    search.go_on()
    lines = cast(LineSearch, _search_for(search))
    lines.shorten_changeovers(search, Quota(search.clock, last))


def _least_cost(search: Search, quota: Quota) -> None:
    steps = _Steps(search)
    adjusting = search.budget.adjusting and search.previous and not steps.small
    if adjusting:
        steps.kind.resume(search, quota.part(0.75))
    if not (adjusting and search.best):
        edd(search, quota)
    if search.previous and not search.best:
        search.offer(search.previous)
    if search.previous and not adjusting:
        steps.kind.resume(search, quota.part(0.5, most=0.2 + 20 * search.checking_time))
    if search.clock.real and search.budget.threads > 1:
        steps.side_by_side(quota)
    else:
        steps.in_turn(quota)


class _Steps:
    """How the time is shared among the kind's search, its bound and the full model."""

    def __init__(self, search: Search) -> None:
        self._search, self.kind = search, _search_for(search)
        size = full_model(search.problem.plant).size(search.problem)
        self.small, self._tiny = size <= _SMALL, size <= _SMALL / 4
        # The pooled model also chooses furnace patterns better than the search does.
        self._bounding = search.budget.bounding or bool(search.problem.plant.patterns)

    def side_by_side(self, quota: Quota) -> None:
        first = in_background(partial(self._explore, quota.part(), 0))
        if self.small:
            self._settle(quota)
        else:
            self._certify(quota, self.kind.PROVING)
        self._explore(quota, 1)
        first.result()

    def in_turn(self, quota: Quota) -> None:
        """The bound comes early, because what it learns guides the rest of the search."""
        if self.small:
            self._settle(quota.part(1.0 if self._tiny else 0.6))
        self._explore(quota.part(0.3 if self._bounding and not self.small else 0.65), 0)
        if not self.small:
            self._certify(quota, 0.5)
        self._explore(quota, 1)

    def _explore(self, quota: Quota, worker: int) -> None:
        if quota.left:
            self.kind.explore(self._search, quota, worker)

    def _certify(self, quota: Quota, share: float) -> None:
        if quota.left and self._bounding:
            self.kind.prove(self._search, quota.part(share))
        if quota.left and self._search.best is None:  # It may prove that there is none.
            mip(self._search, quota.part(0.7))

    def _settle(self, quota: Quota) -> None:
        """Most small plants need little of the full model. The rest need a good plan to beat."""
        search, longer = self._search, quota.stretched(_PATIENCE)
        self._explore(quota.part(0.1, most=0.05), 2)
        if quota.left and self._bounding:
            self.kind.prove(search, quota.part(0.1))
        if quota.left:
            mip(search, quota.part(0.2, most=0.3))
        if self._tiny and search.gap > _NEAR:
            quota = longer
        self._explore(quota.part(0.25, most=1.2), 3)
        if quota.left:
            mip(search, quota.part(0.85))
        if quota is longer and not search.clock.real:
            self._explore(quota, 4)
