"""How often orders are cancelled or changed before they are due."""

import math

import numpy as np

from rollplan.language import _
from rollplan.models.amounts import TOLERANCE
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.order_record import OrderRecord, SeenOrder
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios.demand import Demand

_SAMPLE, _LARGE = 300, 10


def fit_revisions(record: OrderRecord, default: Demand, whole_units: bool) -> Findings:
    """Only orders that had time to be revised count, and only once that time is over."""
    orders = [x for x in record.orders if x.notice >= 2 and x.due <= record.periods.stop]
    if not orders:
        yield _(
            "No order has been followed from its arrival to its due date with a period to spare, "
            "so cancellations and changes are the default's."
        )
        return
    kept, counted = [x for x in orders if any(x.last.values())], _("orders")
    cancelled = est.Count(len(orders) - len(kept), len(orders))
    yield est.share_figure(("orders", "cancel_share"), cancelled, default.cancel_share, counted)
    changed = [x for x in kept if any(abs(x.last[k] - n) > TOLERANCE for k, n in x.first.items())]
    changes = [
        order.last[key] / units - 1
        for order in changed
        for key, units in order.first.items()
        if units >= _LARGE or not whole_units
    ]
    spread = default.change_spread
    if count := len(changes):
        own = float(np.mean(np.square(changes)))
        spread = min(3.0, est.blended(own, count, spread**2) ** 0.5)
        yield Figure(
            ("orders", "change_spread"),
            short(spread, 2),
            Interval(spread, *est.spread_interval(own**0.5, count), count),
            _("changed order lines"),
            default.change_spread if count < est.FEW else None,
        )
    if kept:
        showing = _share_that_shows(kept[-_SAMPLE:], spread) if whole_units else 1.0
        seen = est.Count(len(changed), max(len(changed), len(kept) * showing, 1))
        path = "orders", "change_share"
        yield est.share_figure(path, seen, default.change_share, counted, len(kept))
    if moved := sum(x.moved for x in orders):
        yield _(
            "Orders whose date was changed count with their first date, since simulated dates "
            "never change: {count}."
        ).format(count=moved)


def _share_that_shows(orders: list[SeenOrder], spread: float) -> float:
    """A simulated change to a few whole units often rounds back to the same number."""
    variance = math.log1p(spread**2)
    factors = np.exp(math.sqrt(variance) * est.NORMAL_QUANTILES - variance / 2)

    def same(units: float) -> float:
        return float(np.maximum(0, 1 - abs(np.maximum(1, units * factors) - units)).mean())

    return 1 - sum(math.prod(map(same, x.first.values())) for x in orders) / len(orders)
