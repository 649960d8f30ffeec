"""Estimates that steer a fit: what it costs to delay a delivery, or to make room for more units.

None of these figures reaches an answer. The checker costs the plans that they lead to.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rollplan.heuristics.answers.fitting.deliveries import DelayCosts, Delivery
from rollplan.heuristics.answers.fitting.draft import Draft
from rollplan.heuristics.answers.fitting.openings import (
    Capacity,
    Floor,
    Moves,
    Opening,
    own_limit,
    shared_limits,
)
from rollplan.heuristics.answers.fitting.stock_levels import Shortage
from rollplan.models.amounts import TOLERANCE
from rollplan.models.kinds import KINDS
from rollplan.models.plan import Run

_DUST = TOLERANCE / 100


@dataclass(frozen=True)
class Leaning:
    """How one attempt weighs the estimates, so that several attempts go different ways."""

    chain: float = 1.0
    """Work that is pushed out pushes other work in turn, through this share of the periods left."""
    early: float = 1.0
    """Pushing out work that can wait costs so many periods of its late cost."""
    firm: float = 5.0
    """The same for work that cannot be late, and has to find room no later than it had."""
    restocks: bool = True
    """What is taken from the stock for a forecast or a minimum is made again, in spare time."""
    dearer: Mapping[str, float] = field(default_factory=dict)
    """By item: a factor on the price of pushing it out."""


class Placing(NamedTuple):
    """A run to add, what has to leave for it, and the price of that for each unit wanted."""

    price: float
    run: Run
    pushed_out: dict[Run, float]


class Prices:
    """For one attempt on one draft."""

    def __init__(
        self, draft: Draft, floor: Floor, delays: DelayCosts, moves: Moves, leaning: Leaning
    ) -> None:
        self._draft, self._floor, self._delays = draft, floor, delays
        self._moves, self._leaning, self._plant = moves, leaning, draft.problem.plant
        self._step = 1.0 if KINDS[self._plant.kind].whole_units else 0.0
        self._known: dict[tuple[object, int, float], float] = {}

    def delay(self, short: Shortage, until: int) -> tuple[float, Delivery, float] | None:
        """The cheapest delivery to put off, with its price for each unit freed, and those units."""
        best = None
        for each in self._draft.deliveries[short.item]:
            if each.period <= short.period and (each.deadline is None or each.deadline >= until):
                held = each.units(short.item, short.since)
                if units := min(held, short.units):
                    price = self._delays.of(each, until) / (units if each.whole else held)
                    if best is None or price < best[0]:
                        best = price, each, units
        return best

    def placing(self, item: str, period: int, wanted: float, *, pushing: bool) -> Placing | None:
        """The cheapest way to make some of the units `wanted` in a period."""
        draft, best = self._draft, None
        if (allowed := self._down(item, own_limit(draft, item, period))) < _DUST:
            return None
        limits = list(shared_limits(draft, item, period))
        openings = self._floor.openings(draft, self._moves, item, period)
        openings = (opening for opening in openings if pushing or not opening.cleared)
        for opening in sorted(openings, key=lambda opening: len(opening.cleared)):
            self._moves.work += 1
            most = self._down(item, min(allowed, opening.run.quantity))
            most = min(most, max(opening.least, self._up(item, wanted)))
            ceiling = best.price * min(most, wanted) if best else math.inf
            fixed = opening.setup_cost
            for run in opening.cleared:
                if fixed < ceiling:
                    fixed += self._pushing_out(run, run.quantity)
            if fixed >= ceiling:
                continue
            capacities = [*opening.capacities, *limits]
            gone = {run: run.quantity for run in opening.cleared}
            for units in self._amounts(opening, capacities, most, pushing=pushing):
                out = dict(gone)
                price = fixed + sum(self._room(x, units, item, out) for x in capacities)
                price += units * self._plant.unit_cost(item, opening.run.resource, period)
                price += max(0.0, units - wanted) * self._plant.items[item].holding_cost
                price /= min(units, wanted)
                if price < (best.price if best else math.inf):
                    best = Placing(price, replace(opening.run, quantity=units), out)
        return best

    def _amounts(
        self, opening: Opening, capacities: list[Capacity], most: float, *, pushing: bool
    ) -> Iterator[float]:
        """As many as fit if others leave, and as many as fit as it is."""
        item, at_most, as_it_is = opening.run.item, most, most
        for free, takes, users in capacities:
            movable = 0.0
            for run, each in users:
                if opening.cleared and run in opening.cleared:
                    free += run.quantity * each
                elif pushing and run.item != item and self._moves.may_move(run):
                    movable += run.quantity * each
            at_most = min(at_most, self._down(item, (free + movable) / takes))
            as_it_is = min(as_it_is, self._down(item, free / takes))
        return (x for x in dict.fromkeys((at_most, as_it_is)) if x >= max(opening.least, _DUST))

    def _room(self, capacity: Capacity, units: float, item: str, out: dict[Run, float]) -> float:
        """Adds to `out` the cheapest work that frees enough of a capacity. Returns its price."""
        users = [(run, each, out.get(run, 0.0) if out else 0.0) for run, each in capacity.users]
        over = units * capacity.takes - capacity.free - sum(each * gone for _, each, gone in users)
        users = [
            (run, each, gone)
            for run, each, gone in (users if over > _DUST else ())
            if run.item != item and gone < run.quantity and self._moves.may_move(run)
        ]
        total = 0.0
        while over > _DUST:
            offers = []
            for at, (run, each, gone) in enumerate(users):
                count = run.quantity
                if (count - gone) * each > over:
                    count = gone + self._up(run.item, over / each)
                    count = run.quantity if run.quantity - count < self._floor.least(run) else count
                price = self._pushing_out(run, count) - (gone and self._pushing_out(run, gone))
                freed = (count - gone) * each
                offers.append((price / min(over, freed), at, price, count, freed))
            if not offers:
                return math.inf
            _, at, price, count, freed = min(offers)
            out[users.pop(at)[0]] = count
            over, total = over - freed, total + max(0.0, price)
        return total

    def _pushing_out(self, run: Run, units: float) -> float:
        levels = self._draft.levels(run.item)
        if (price := self._known.get((levels, run.period, units))) is None:
            self._moves.work += 1
            short = levels.shortage_without(units, run.period)
            price = self._known[levels, run.period, units] = (
                self._going_short(short, run.period, units) if short else _DUST * units
            )
        return price * self._leaning.dearer.get(run.item, 1.0)

    def _going_short(self, short: Shortage, period: int, units: float) -> float:
        """As if the units were made in the next period that has their material."""
        draft, problem, item = self._draft, self._draft.problem, short.item
        short = short._replace(units=min(short.units, units))
        later = range(period + 1, problem.periods.stop)
        until = next((t for t in later if self._floor.could_take(draft, item, t)), None)
        until = until + self._plant.items[item].lead_time if until else None
        needing = (x for x in draft.deliveries[item] if x.period == short.period)
        rate = max((self._delays.rate(x, item) for x in needing), default=0.0) + _DUST
        never, leaning = problem.shipping_periods.stop, self._leaning
        if (delay := self.delay(short, never)) and delay[1].for_stock:
            return delay[0] * short.units
        if until and until <= short.period:
            price = leaning.early * rate
        else:
            delay = self.delay(short, until or never)
            price = delay[0] if delay else leaning.firm * rate
        if until:
            wait = max(1, until - short.period)
            price *= 1 + leaning.chain * (never - until) / wait
        return price * short.units

    def _up(self, item: str, units: float) -> float:
        step = self._plant.items[item].multiple or self._step
        return math.ceil(units / step - 1e-7) * step if step else units

    def _down(self, item: str, units: float) -> float:
        step = self._plant.items[item].multiple or self._step
        return math.floor(units / step + 1e-7) * step if step and units < math.inf else units
