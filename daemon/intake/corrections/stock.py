"""An item's stock as its history adds up: its latest count, and all that happened after that."""

from rollplan.daemon.storage.ledger import Ledger, Posting
from rollplan.models import events as ev
from rollplan.models.amounts import TOLERANCE
from rollplan.models.state import State
from rollplan.models.stock import Count


def latest_count(ledger: Ledger, item: str) -> Posting | None:
    """A count of the whole stock is one of 0, unless it had the item and that was reversed."""
    own, whole = ledger.last("count", item), ledger.last("all", "")
    mistaken = [posting.event for posting in ledger.all("count", item, live=False)] if whole else []
    while whole and any(whole.event < number <= (whole.detail or 0) for number in mistaken):
        whole = ledger.last("all", "", before=whole.since)
    return max(filter(None, (own, whole)), default=None)


def stock_correction(ledger: Ledger, state: State, item: str) -> list[ev.Event]:
    count = latest_count(ledger, item)
    units = count.units if count else 0.0
    for change in ledger.movements(item, count):
        units += change
        if units < 0:  # As in the state, stock is never overdrawn.
            units = 0.0
    good = ledger.by_period("stock", item)
    made = good.get(state.period, 0.0) + ledger.by_period("scrap", item).get(state.period, 0.0)
    changes = units - state.stock_of(item).units(), made - state.made.get(item, 0.0)
    dates, known = _dates(ledger, count), state.counts.get(item, Count())
    redated = dates.batches != known.batches and bool(
        dates.batches or ledger.all("count", item, live=False)
    )
    if max(map(abs, changes)) <= TOLERANCE and not redated:
        return []
    return [ev.StockCorrected(item, _layers(units, good), made, dates if redated else None)]


def _dates(ledger: Ledger, count: Posting | None) -> Count:
    event = ledger.events([count.event])[count.event] if count else None
    return Count(count.period if count else 1, getattr(event, "batches", ()))


def _layers(units: float, made: dict[int, float]) -> tuple[tuple[int, float], ...]:
    """The oldest units leave first, so those in stock are the last that were made."""
    layers = []
    for period in (*sorted(made, reverse=True), 0):
        if (own := min(units, made[period]) if period else units) > 1e-9:
            layers.append((period, own))
            units -= own
    return tuple(reversed(layers))
