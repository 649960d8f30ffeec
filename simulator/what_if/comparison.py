"""What the runs so far say of a change, and whether they can tell it from chance."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from statistics import fmean
from typing import Any, Literal, TypeAlias

from rollplan.models.plan import NEGLIGIBLE_COST, Cost
from rollplan.simulator.intervals import Interval, of_mean
from rollplan.simulator.result import Service
from rollplan.simulator.what_if.outcome import Outcome
from rollplan.simulator.what_if.question import Question

CONFIDENCE, _FALSE_DISCOVERIES = 0.95, 0.1
_FEWEST = 3
"""Fewer runs may agree by accident, and would then give an interval of no width."""

Pair: TypeAlias = tuple[Outcome, Outcome]
"""As it is, and changed."""
Measure: TypeAlias = Callable[[Outcome], float | None]
Stage: TypeAlias = Literal["rough", "quick", "exact"]
"""Played with one plan for a horizon, with short replans, or without chance by the policy."""
Verdict: TypeAlias = Literal["lower", "higher", "same", "unclear"]


@dataclass(frozen=True)
class Effect:
    """One figure on both sides. A mean is None where no run has the figure."""

    as_is: float | None
    changed: float | None
    difference: Interval | None
    verdict: Verdict

    def to_dict(self) -> dict[str, Any]:
        """An interval that has no ends yet has nulls."""
        found = asdict(self.difference) if self.difference else {}
        ends = {name: found.get(name, math.inf) for name in ("mean", "low", "high")}
        finite = {name: x if math.isfinite(x) else None for name, x in ends.items()}
        return {**finite, "verdict": self.verdict}


@dataclass(frozen=True)
class OrderEffect:
    """The share of runs in which an order is on time. One that is added has none as it is."""

    order: str
    as_is: float | None
    changed: float
    verdict: Literal["saved", "lost", "unclear", "added"]


@dataclass(frozen=True)
class Comparison:
    """The pairs of runs that have been played."""

    question: Question
    pairs: tuple[Pair, ...]
    stage: Stage
    checks: tuple[Pair, ...] = ()
    """Beside an exact pair: others, in which only the search had other seeds."""

    @property
    def exact(self) -> bool:
        return self.stage == "exact"

    def effect(self, measure: Measure) -> Effect:
        as_is, changed = (_mean([measure(pair[side]) for pair in self.pairs]) for side in range(2))
        if not (gains := _differences(measure, self.pairs)):
            return Effect(as_is, changed, None, "same" if as_is == changed else "unclear")
        if self.exact or self.question.changes_nothing:
            difference = Interval(gains[0], gains[0], gains[0], len(gains))
        else:
            difference = of_mean(gains, CONFIDENCE)
        gains += _differences(measure, self.checks)
        return Effect(as_is, changed, difference, self._verdict(difference.mean, gains))

    def _verdict(self, mean: float, gains: list[float]) -> Verdict:
        certain = self.question.changes_nothing or (self.exact and not self.checks)
        if len(gains) < _FEWEST and not certain:
            return "unclear"
        if all(abs(gain) <= NEGLIGIBLE_COST for gain in gains):
            return "same"
        spread = Interval(mean, mean, mean, 1) if certain else of_mean(gains, CONFIDENCE)
        if max(mean, spread.high) < 0:
            return "lower"
        return "higher" if min(mean, spread.low) > 0 else "unclear"

    @cached_property
    def cost(self) -> dict[str, Effect]:
        """By part, as result.json has them."""
        used = {name for pair in self.pairs for side in pair for name in side.cost.to_dict()}
        names = (x for x in ("total", *(part.name for part in fields(Cost))) if x in used)
        return {name: self.effect(_cost(name)) for name in names}

    @cached_property
    def service(self) -> dict[str, Effect]:
        return {part.name: self.effect(_service(part.name)) for part in fields(Service)}

    @cached_property
    def late_orders(self) -> Effect:
        """How many of today's open orders are late, without any that the change adds."""
        return self.effect(lambda outcome: len(outcome.late - self._added))

    @cached_property
    def cost_on_same_periods(self) -> Effect:
        return self.effect(lambda outcome: outcome.cost.total - outcome.added_periods_cost)

    @cached_property
    def _added(self) -> set[str]:
        known = {key[0] for key in self.question.as_is.start.state.orders}
        return {line.order for line in self.question.orders} - known

    @cached_property
    def orders(self) -> list[OrderEffect]:
        """Those that are added, and those whose chance differs, the greatest change first."""
        runs, clear = len(self.pairs), self._clearly_moved()
        before, after = _times_late(self.pairs)
        last = self.question.changed.periods[-1]
        due = {line.order for line in self.question.orders if line.due <= last}
        found = [
            OrderEffect(x, None, 1 - after[x] / runs, "added") for x in sorted(self._added & due)
        ]
        moved = [x for x in {*before, *after} - self._added if before[x] != after[x]]
        for name in sorted(moved, key=lambda x: (x not in clear, -abs(before[x] - after[x]), x)):
            chances = 1 - before[name] / runs, 1 - after[name] / runs
            if name not in clear:
                found.append(OrderEffect(name, *chances, "unclear"))
            else:
                saved = after[name] < before[name]
                found.append(OrderEffect(name, *chances, "saved" if saved else "lost"))
        return found

    def _clearly_moved(self) -> set[str]:
        """By a test of each order, with Benjamini and Hochberg's allowance for their number.

        The test leaves the pairing out, which only makes it more careful. In an exact pair, an
        order has to move the same way in all but one of the checks.
        """
        every = *self.pairs, *self.checks
        before, after = _times_late(every)
        moved = {x for pair in every for x in pair[0].late ^ pair[1].late} - self._added
        if self.exact:
            return {x for x in moved if abs(before[x] - after[x]) >= len(every) - bool(self.checks)}
        ranked = sorted((_fishers_test(before[x], after[x], len(every)), x) for x in moved)
        allowed = _FALSE_DISCOVERIES / max(1, len(ranked))
        count = max((n for n, (p, _) in enumerate(ranked, 1) if p <= n * allowed), default=0)
        return {name for _, name in ranked[:count]}

    def backlog(self, side: int) -> list[float]:
        """The mean at each period's end."""
        return [fmean(x) for x in zip(*(pair[side].backlog for pair in self.pairs), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        question, groups = self.question, {"cost": self.cost, "service": self.service}

        def side(at: int, name: str) -> dict[str, Any]:
            own = getattr(question, name)
            days = map(own.scenario.plant.calendar.due_date, own.periods)
            return {
                **{g: {n: getattr(x, name) for n, x in xs.items()} for g, xs in groups.items()},
                "late_orders": getattr(self.late_orders, name),
                "periods": [
                    {"date": day.isoformat(), "backlog": units}
                    for day, units in zip(days, self.backlog(at), strict=True)
                ],
            }

        return {
            "runs": len(self.pairs),
            "stage": self.stage,
            "as_is": side(0, "as_is"),
            "changed": side(1, "changed"),
            "difference": {
                **{g: {n: x.to_dict() for n, x in xs.items()} for g, xs in groups.items()},
                "late_orders": self.late_orders.to_dict(),
            },
            "orders": [asdict(order) for order in self.orders],
        }


def _cost(part: str) -> Measure:
    return lambda outcome: getattr(outcome.cost, part)


def _service(figure: str) -> Measure:
    return lambda outcome: outcome.service[figure]


def _mean(values: list[float | None]) -> float | None:
    known = [x for x in values if x is not None]
    return fmean(known) if known else None


def _differences(measure: Measure, pairs: Sequence[Pair]) -> list[float]:
    both = ((measure(as_is), measure(changed)) for as_is, changed in pairs)
    return [after - before for before, after in both if before is not None and after is not None]


def _times_late(pairs: Sequence[Pair]) -> list[Counter[str]]:
    return [Counter(x for pair in pairs for x in pair[side].late) for side in range(2)]


def _fishers_test(late: int, other: int, runs: int) -> float:
    """The chance that two alike sides would split their late runs so unevenly, either way."""
    both = late + other
    tail = sum(math.comb(runs, n) * math.comb(runs, both - n) for n in range(min(late, other) + 1))
    return min(1.0, 2 * tail / math.comb(2 * runs, both))
