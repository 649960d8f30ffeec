"""The steps towards the earliest date. They are the same whatever the budget, which only ends them.

So the same question gets the same answer, and more effort never gives a later date.
"""

from collections.abc import Callable, Iterator
from itertools import count

from rollplan.heuristics.answers.fitting.fit import ATTEMPT
from rollplan.heuristics.answers.promising.enquiry import Enquiry, Option
from rollplan.heuristics.search.budget import SECONDS_PER_EFFORT, Budget

FURTHEST = 200
"""Periods beyond the order book in which a date is still looked for."""
_ATTEMPTS = 4
_FIRST_ROUND, _GROWTH = 60, 4
"""The effort of a search in the first round, and its factor from one round to the next."""


class Steps:
    """The best date so far and the earlier ones that delay others, as they stand after any step."""

    def __init__(self, enquiry: Enquiry, seed: int) -> None:
        self._enquiry, self._seed = enquiry, seed
        self.end = enquiry.last + FURTHEST + 1
        self.soonest = _first(
            lambda t: not enquiry.is_short(t, pushy=True), enquiry.first, self.end
        )
        """No plan ships it before this, whatever else waits."""
        self._low = _first(lambda t: not enquiry.is_short(t), self.soonest, self.end)
        self.best: Option | None = None
        self._pushy: dict[int, Option | None] = {}

    @property
    def proven(self) -> bool:
        return self.best is not None and not self._open()

    @property
    def earlier(self) -> dict[int, Option | None]:
        """The period before the best, one between and the soonest, until one has no plan."""
        found: dict[int, Option | None] = {}
        for period in self._earlier_periods():
            found[period] = self._pushy.get(period)
            if not found[period]:
                break
        return found

    def begin(self) -> None:
        """Fits the order into the plan in force. On a small plant, the exact model decides."""
        enquiry = self._enquiry
        period = _first(lambda t: enquiry.fits(t, _ATTEMPTS), self._low, self.end)
        best = enquiry.fitted(period) if period < self.end else None
        for sooner in range(self._low, min(period + 1, self.end)):
            if not enquiry.is_small(sooner):
                break
            if found := enquiry.exact(sooner, best if sooner == period else None):
                best = found
                break
        self._accept(best)

    def further(self) -> Iterator[float]:
        """Yields the effort of each step before it takes it. It ends when nothing can be gained."""
        for number in count():
            effort = _FIRST_ROUND * _GROWTH**number
            yield from self._fit_again(_ATTEMPTS * 2 ** (number + 1), number + 1)
            # Only long searches for a date take the seed, so all get the same short answer.
            yield from self._search(Budget(effort=effort, seed=number and number + self._seed))
            options = [x for x in (self.best, *self.earlier.values()) if x]
            dear = [x for x in options if self._enquiry.could_be_cheaper(x)]
            for option in dear:
                yield (share := effort // 2 if option.delayed else effort)
                self._accept(self._enquiry.cheaper(option, Budget(effort=share, seed=number)))
            if not dear and not self._open():
                return

    def _open(self) -> list[int]:
        """The periods before the best that are not proved impossible, the latest first."""
        periods = range((self.best.period if self.best else self.end) - 1, self._low - 1, -1)
        return [t for t in periods if (t, False) not in self._enquiry.impossible]

    def _fit_again(self, attempts: int, periods: int) -> Iterator[float]:
        for period in self._open()[:periods] if self.best else ():
            yield attempts / 2 * ATTEMPT / SECONDS_PER_EFFORT
            if self._enquiry.fits(period, attempts):
                self._accept(self._enquiry.fitted(period))

    def _search(self, budget: Budget) -> Iterator[float]:
        """Goes back from the best date in ever longer strides, for as long as it finds plans."""
        enquiry, stride = self._enquiry, 1
        while periods := self._open():
            period = periods[min(stride, len(periods)) - 1]
            if not self.best:  # With room to spare, but in a model that a search can manage.
                period = min(period, max(periods[-1], enquiry.last) + (budget.effort or 0) // 15)
            yield budget.effort or 0
            if found := enquiry.searched(period, self.best.plan if self.best else None, budget):
                self._accept(found)
            elif stride == 1:
                return
            stride = 2 * stride if found else 1

    def _accept(self, option: Option | None) -> None:
        """An option that turns out to delay nobody is the best, unless that is earlier still."""
        if option and option.delayed:
            self._pushy[option.period] = option
        elif option and not (self.best and _rank(self.best) <= _rank(option)):
            self.best = option
        for period in self._earlier_periods():
            if period not in self._pushy:
                self._pushy[period] = None
                return self._accept(self._pushing(period))
            if not self._pushy[period]:
                break
        return None

    def _earlier_periods(self) -> list[int]:
        if not self.best or (latest := self.best.period - 1) < self.soonest:
            return []
        return sorted({latest, (self.soonest + latest) // 2, self.soonest}, reverse=True)

    def _pushing(self, period: int) -> Option | None:
        enquiry = self._enquiry
        fits = enquiry.fits(period, _ATTEMPTS, pushy=True)
        found = enquiry.fitted(period, pushy=True) if fits else None
        return enquiry.exact(period, found, pushy=True) if enquiry.is_small(period) else found


def _rank(option: Option) -> tuple[int, float]:
    return option.period, option.extra_cost


def _first(holds: Callable[[int], bool], low: int, end: int) -> int:
    """The first period from `low` for which it holds, or `end`. It is taken to go on holding."""
    high, stride = low, 1
    while high < end and not holds(high):
        low, high, stride = high + 1, min(high + stride, max(high + 1, end - 1)), 2 * stride
    while low < high < end:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return min(high, end)
