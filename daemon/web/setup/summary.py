"""The figures that a planner holds against what they know, before the plant is written."""

from collections.abc import Iterator

from rollplan.heuristics.search.unmakeable import obstacles
from rollplan.language import _, ngettext
from rollplan.language.sentences import translated
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.timing.heat_times import most_heats
from rollplan.reports.content.formatting import day, number, period_name, units
from rollplan.reports.content.readings import describe_totals, order_totals, stock_totals

_SHOWN = 10


def facts_of(plant: Plant) -> Iterator[tuple[str, str]]:
    calendar, overdue = plant.calendar, sum(line.due < 1 for line in plant.orders)
    yield _("Open orders"), describe_totals(plant, order_totals(plant, plant.orders))
    yield _("Lines overdue at the start"), number(overdue)
    yield _("In stock"), describe_totals(plant, stock_totals(plant, plant.stock))
    yield _("Items known"), number(len(plant.items))
    ends = calendar.begins(1).date(), calendar.due_date(plant.periods)
    first, last = (day(each, year=True) for each in ends)
    yield (
        _("The plan covers"),
        _("From {first} until {last}, inclusive").format(first=first, last=last),
    )
    for name in plant.resources:
        if name not in plant.tank_names:
            yield name, _first_period(plant, name)


def _first_period(plant: Plant, name: str) -> str:
    when, hours = period_name(1, plant.calendar), units(plant.calendar.hours(1, name))
    if plant.kind != "heats":
        return _("{when}: {hours} h of work").format(when=when, hours=hours)
    heats = most_heats(plant, name, 1)
    return ngettext(
        "{when}: {hours} h of work, at most {heats} heat",
        "{when}: {hours} h of work, at most {heats} heats",
        heats,
    ).format(when=when, hours=hours, heats=heats)


def warnings_of(plant: Plant) -> Iterator[str]:
    """What will not be planned, and heats that the working hours have no room for."""
    unplanned = [*plant.set_aside, *obstacles(Problem.of(plant))]
    for line in unplanned[:_SHOWN]:
        yield _("Order {order}, item {item}, cannot be planned: {why}.").format(
            order=line.order, item=line.item, why=translated(line.reason)
        )
    if more := len(unplanned[_SHOWN:]):
        yield _("Further order lines that cannot be planned: {count}").format(count=number(more))
    for name, furnace in plant.furnaces.items():
        if furnace.heat_minutes:
            fit = max(most_heats(plant, name, t) for t in range(1, min(plant.periods, 21) + 1))
            if fit < max(furnace.heats, default=1):
                yield _(
                    "{furnace} has room for fewer heats than it may melt, because a heat of "
                    "{minutes} minutes must fit whole between breaks. If it melts through the "
                    "break, give it working hours of its own."
                ).format(furnace=name, minutes=units(furnace.heat_minutes))
