"""Makes a what-if's change real, as far as that is orders, downtime and working hours."""

from pathlib import Path

from rollplan.config.hours_file import EditByHand, write_hours
from rollplan.config.records import Faults, Record
from rollplan.daemon.intake.orders.taking import take_orders
from rollplan.daemon.intake.reports.taking import take_reports
from rollplan.daemon.storage.journal import Journal
from rollplan.simulator.pairing import is_added
from rollplan.simulator.what_if.question import Question


def apply(question: Question, identity: str, journal: Journal, files: Path | None) -> int | None:
    """Without `files`, the hours are left out. Returns the horizon's periods, if it raised them.

    The files are written last, so that nothing is booked if they cannot be.
    """
    faults, known = Faults(), question.as_is.start.state.orders
    orders = [Record(row, "orders", faults, "field") for row in question.changes.order_rows]
    stops = [
        {"id": f"what-if-{identity}-{at}", "type": "downtime_planned"}
        | {"resource": stop.resource, "start": stop.start, "end": stop.end}
        for at, stop in enumerate(question.downtime, 1)
    ]
    periods = _horizon_needed(question) if files else None
    with journal.writing():
        if orders:
            new = not any(line.key in known for line in question.orders)
            take_orders(journal, orders, faults, new=new)
        if stops:
            take_reports(journal, [Record(x, "downtime", faults, "field") for x in stops], faults)
        if files and question.hours:
            if question.shifts_lists:
                raise EditByHand("the plant has settings that go by a period's number")
            write_hours(files, question.hours, periods)
    return periods


def _horizon_needed(question: Question) -> int | None:
    """Where an order is due on an added day just beyond it, plans would no longer see the order."""
    side, before = question.changed, question.as_is.scenario.plant.periods
    periods, first = side.scenario.plant.periods, side.periods.start
    beyond = {line.due for line in side.start.state.orders.values()}
    beyond &= {*range(first + before, first + periods)}
    return periods if any(is_added(side.scenario, due) for due in beyond) else None
