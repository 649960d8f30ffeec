"""What the balance in an export does to an order line."""

from dataclasses import replace

from rollplan.models.events import Balance
from rollplan.models.orders import OrderLine


def with_balance(
    known: OrderLine | None, stated: OrderLine, balance: Balance
) -> tuple[OrderLine, float]:
    """The line afterwards, and the units that left the stock without a report.

    The export's balance wins. Those units are negative where it says that fewer were delivered
    than were reported. What was delivered before a line was `known` is not in the stock.
    """
    before = known.shipped if known else 0.0
    if balance.delivered is not None:
        shipped = balance.delivered
    elif known and balance.shipped:
        shipped = before + max(0.0, known.open - balance.open - balance.kept)
    else:
        shipped = before
    gone = shipped - before if known and balance.shipped else 0.0
    shipped = 0.0 if balance.afresh else shipped
    if (stated.quantity, stated.shipped) == (shipped + balance.open, shipped):
        return stated, gone
    return replace(stated, quantity=shipped + balance.open, shipped=shipped), gone
