"""The section [orders], from a plant's own events or from its table of past orders."""

from rollplan.language import _
from rollplan.models.kinds import KINDS
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.arrivals import fit_arrivals
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.forecast_sales import fit_forecast_sales, forecasts_of
from rollplan.simulator.fitting.history import History
from rollplan.simulator.fitting.notice import fit_notice
from rollplan.simulator.fitting.order_record import OrderRecord
from rollplan.simulator.fitting.regular_orders import fit_regular, is_regular
from rollplan.simulator.fitting.revisions import fit_revisions
from rollplan.simulator.scenarios.demand import Demand

_ENOUGH_PERIODS, _FEW_PERIODS = 28, 3


def is_enough(record: OrderRecord) -> bool:
    return len(record.orders) >= est.FEW and len(record.periods) >= _FEW_PERIODS


def better_record(own: OrderRecord, table: OrderRecord, *, simulated: bool) -> OrderRecord:
    """The plant's own events say more of each order, and are newer.

    A simulation's orders need not be like the table's at all.
    """
    long_enough = simulated or len(own.periods) >= min(_ENOUGH_PERIODS, len(table.periods))
    return own if (is_enough(own) and long_enough) or not is_enough(table) else table


def fit_orders(
    record: OrderRecord, own: OrderRecord, history: History, default: Demand
) -> Findings:
    """Revisions show only in the plant's `own` record."""
    plant = history.plant
    if record.from_table:
        yield _(
            "The orders are fitted to the table history. It has no changes or cancellations, and "
            "an item's units for one date count as one order."
        )
    if is_enough(record):
        yield from (fit_regular if is_regular(record) else fit_arrivals)(record, plant)
        yield from fit_notice(record)
        if forecasts := forecasts_of(history):
            yield from fit_forecast_sales(history, record, forecasts)
    else:
        yield from _like_the_book(record, default)
    yield from fit_revisions(own, default, KINDS[plant.kind].whole_units)


def _like_the_book(record: OrderRecord, default: Demand) -> Findings:
    yield _(
        "Too few new orders were seen ({count}), so new ones are copies of those in the order "
        "book, as in the default."
    ).format(count=len(record.orders))
    if default.sales:
        yield _("What the forecast covers is sold as it says.")
    elif expected := len(record.periods) * default.arrivals.mean * default.times:
        count = est.Count(len(record.orders), expected)
        times, leans = est.rate_of(count, 1.0)
        estimate = est.held(times, *est.poisson_interval(count), len(record.orders))
        value = short(min(estimate.mean, 100))
        yield Figure(("orders", "demand"), value, estimate, _("orders"), 1.0 if leans else None)
