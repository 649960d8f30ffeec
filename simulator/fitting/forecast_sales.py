"""How much of its own forecast a plant has sold, and how evenly."""

from collections import Counter

import numpy as np

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.forecast import Forecast, expected_demand
from rollplan.models.orders import OrderLine
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import History
from rollplan.simulator.fitting.order_record import OrderRecord
from rollplan.simulator.fitting.weekly_pattern import weekly_pattern
from rollplan.simulator.intervals import Interval, of_mean

_FEW_PERIODS = 5
_PATH = "orders", "sell_forecast"


def forecasts_of(history: History) -> list[Forecast]:
    """All that the plant has stated, the oldest first."""
    given = (x.event for x in history.facts if x.standing in ("observed", "opening"))
    later = (row for x in given if isinstance(x, ev.ForecastGiven) for row in x.rows)
    return [row for row in (*history.plant.forecast, *later) if row.item in history.plant.items]


def fit_forecast_sales(history: History, record: OrderRecord, rows: list[Forecast]) -> Findings:
    """Of the periods for which all orders were seen to come. Each period is one observation."""
    calendar, notices = history.plant.calendar, sorted(x.notice for x in record.orders)
    dues = range(record.periods.start + notices[len(notices) * 9 // 10], record.periods.stop)
    expected = expected_demand(calendar, rows, _booked(history, record), dues) if dues else {}
    cells = [(item, due) for item, own in expected.items() for due in own]
    forecast = np.array([expected[item][due] for item, due in cells])
    if len({due for item, due in cells if expected[item][due]}) < _FEW_PERIODS:
        yield Figure(_PATH, 1, remark=_("too little of the forecast has come due to test it"))
        return
    ordered: Counter[tuple[str, int]] = Counter()
    for order, item, units in record.lines():
        ordered[item, order.due] += units  # type: ignore[assignment]
    sold = np.array([ordered[cell] for cell in cells], dtype=float)
    week = weekly_pattern(record, calendar, by_units=True).due
    forecast *= [week.get(due, 1.0) for _item, due in cells]
    share = float(sold.sum() / forecast.sum())
    errors, at = sold - share * forecast, np.unique([x[1] for x in cells], return_inverse=True)[1]
    by_period = np.bincount(at, errors) / np.bincount(at, forecast).mean()
    error = of_mean(by_period.tolist(), est.CONFIDENCE)
    found = Interval(share, max(0.0, share + error.low), share + error.high, error.count)
    yield Figure(_PATH, short(min(share, 100)), found, _("periods"))
    if share:
        spread = float(np.sqrt((errors**2).sum() / ((share * forecast) ** 2).sum()))
        count = round((forecast**2).sum() ** 2 / (forecast**4).sum())  # Large items count for more.
        found = Interval(spread, *est.spread_interval(spread, count), len(cells))
        counted = _("items and periods")
        yield Figure(("orders", "sales_spread"), short(min(spread, 3)), found, counted)


def _booked(history: History, record: OrderRecord) -> list[OrderLine]:
    """The lines that were there before the record begins."""
    lines = {
        fact.event.line.key: fact.event.line
        for fact in history.facts
        if isinstance(fact.event, ev.OrderPlaced | ev.OrderStated)
        and (fact.standing == "opening" or fact.period < record.periods.start)
        and fact.standing != "reversed"
    }
    return [] if record.from_table else list(lines.values())
