"""Changes an open line's quantity or date, and leaves all else about it as it is."""

from dataclasses import replace

from rollplan.config import values as v
from rollplan.config.order_book import quantity_of
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.orders.changes import restate
from rollplan.daemon.storage.journal import Journal
from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.errors import InputError
from rollplan.models.orders import LineKey


def amend_line(journal: Journal, key: LineKey, fields: Record, faults: Faults) -> None:
    """`quantity` includes what has shipped."""
    with journal.writing() as records:
        calendar = journal.plant.calendar
        quantity = fields.need("quantity", quantity_of(journal.plant))
        due = fields.need("due", v.DATE)
        fields.refuse_others()
        faults.raise_any()
        if not (line := journal.state.orders.get(key)):
            raise InputError("there is no such open line")
        if quantity <= line.shipped + TOLERANCE:
            fields.reject("quantity", f"more than the {spell(line.shipped)} that have shipped")
            faults.raise_any()
        line = replace(line, quantity=quantity)
        # The page shows a period's last working day, which need not be the date that was given.
        if calendar.instant(due) != calendar.instant(calendar.due_date(line.due)):
            line = replace(line, due=calendar.due_period(due), due_on=due.isoformat())
        journal.happen(records, restate(journal.state, {}, [line]))
