"""A plan's shipments as deliveries that can be put off, and what putting one off costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from rollplan.models.amounts import TOLERANCE
from rollplan.models.jobs import Job, jobs_of
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plan import Shipment
from rollplan.models.problem import Problem

FOR_STOCK = "(for stock)"


@dataclass(frozen=True, eq=False, slots=True)
class Delivery:
    """What leaves in one period: an order that ships whole, or some units of one line."""

    parts: tuple[tuple[OrderLine, float], ...]
    period: int
    deadline: int | None = None

    @property
    def whole(self) -> bool:
        return self.parts[0][0].whole

    @property
    def for_stock(self) -> bool:
        """It stands for a forecast, a minimum stock or spares, and leaves only on paper."""
        return self.parts[0][0].order == FOR_STOCK

    @property
    def items(self) -> list[str]:
        return list(dict.fromkeys(line.item for line, _ in self.parts))

    def units(self, item: str, since: int = 0) -> float:
        """Those that have to be made in period `since` or later."""
        return sum(n for line, n in self.parts if line.item == item and line.release >= since)

    def with_units(self, units: float) -> "Delivery":
        return replace(self, parts=((self.parts[0][0], units),))


def delivery_of(job: Job, period: int, deadline: int | None = None) -> Delivery:
    return Delivery(tuple((line, line.open) for line in job.lines), period, deadline)


def deliveries_of(
    problem: Problem, shipments: Iterable[Shipment], firm: Collection[LineKey]
) -> Iterator[Delivery]:
    """For the lines as they stand now. Those that are `firm` may not ship after they are due."""
    of_line = defaultdict(list)
    for each in sorted(shipments, key=lambda each: each.period):
        of_line[each.key].append(each)
    for job in jobs_of(problem):
        deadline = min((line.due for line in job.lines if line.key in firm), default=None)
        own, left = [each for line in job.lines for each in of_line[line.key]], job.lines[0].open
        for each in own[:1] if job.whole else own:
            period = max(job.ready, min(each.period, deadline or each.period))
            if period in problem.shipping_periods and left > TOLERANCE:
                delivery = delivery_of(job, period, deadline)
                yield delivery if job.whole else delivery.with_units(min(left, each.quantity))
                left -= each.quantity


def shipments_of(deliveries: Iterable[Delivery]) -> list[Shipment]:
    units: dict[tuple[LineKey, int], float] = defaultdict(float)
    for delivery in deliveries:
        for line, count in delivery.parts:
            units[line.key, delivery.period] += count
    return [Shipment(*key, period, count) for (key, period), count in units.items()]


class DelayCosts:
    """The late cost of shipping in one period instead of an earlier one."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._first = problem, problem.periods[0]
        self._sums: dict[LineKey, list[float]] = {}

    def of(self, delivery: Delivery, until: int) -> float:
        """`until` may be the period after the last, which stands for not shipping it at all."""
        cost = 0.0
        for line, units in delivery.parts:
            if (sums := self._sums.get(line.key)) is None:
                rates = (self._problem.late_cost(line, t) for t in self._problem.shipping_periods)
                sums = self._sums[line.key] = [0.0, *accumulate(rates)]
            cost += units * (sums[until - self._first] - sums[delivery.period - self._first])
        return cost

    def rate(self, delivery: Delivery, item: str) -> float:
        """For a unit of the item and a period, once it is late."""
        late_cost = self._problem.plant.late_cost
        cost = sum(units * late_cost(line, line.due) for line, units in delivery.parts)
        return cost / delivery.units(item)
