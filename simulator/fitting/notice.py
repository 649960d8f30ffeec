"""How long before they are due orders come, and at what time of day."""

from rollplan.language import _
from rollplan.simulator.fitting.estimators import (
    FEW,
    SIGNIFICANT,
    Count,
    chance_of_difference,
    listed_figure,
    share_figure,
)
from rollplan.simulator.fitting.figures import Figure, Findings
from rollplan.simulator.fitting.order_record import OrderRecord, SeenOrder

_MOST_RUSH = 0.3


def fit_notice(record: OrderRecord) -> Findings:
    """It is a `lead_time`: the book holds only what was ordered before, so none is held back."""
    orders, counted = record.orders, _("orders")
    rush = _rush_orders(orders)
    skipped = set(map(id, rush))
    usual = [order for order in orders if id(order) not in skipped]
    yield listed_figure(("orders", "lead_time"), [x.notice for x in usual], counted)
    if rush:
        yield share_figure(("orders", "rush_share"), Count(len(rush), len(orders)), 0, counted)
    else:
        remark = _("no small class of next-period orders stands apart from lead_time")
        yield Figure(("orders", "rush_share"), 0, remark=remark)
    if not record.from_table:
        daytime = Count(sum(x.daytime for x in usual), len(usual))
        yield share_figure(("orders", "daytime_share"), daytime, 0, counted)
    if sooner := sum(x.due <= x.placed for x in orders):
        yield _(
            "Orders that were due in the period in which they came, or before it, count as due in "
            "the next: {count}."
        ).format(count=sooner)


def _rush_orders(orders: list[SeenOrder]) -> list[SeenOrder]:
    """Those for the next period, if few are for the one after. Or else those of them that come in
    working hours more often than other orders do."""
    next_period = [x for x in orders if x.notice == 1]
    others = [x for x in orders if x.notice > 1]
    if sum(x.notice == 2 for x in others) <= len(next_period) / 4:
        found = next_period
    else:
        early, usual = (Count(sum(x.daytime for x in y), len(y)) for y in (next_period, others))
        if len(others) < FEW or chance_of_difference(early, usual) >= SIGNIFICANT:
            return []
        share = usual.events / usual.exposure
        excess = (early.events - share * early.exposure) / max(1 - share, 1e-9)
        found = [x for x in next_period if x.daytime][: max(0, round(excess))]
    return found if len(found) <= _MOST_RUSH * len(orders) else []
