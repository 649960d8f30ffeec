"""A holiday, an extra day or another start renumbers periods. What has a date keeps it."""

from dataclasses import replace

from rollplan.config.values import DATE
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import DAY


def redated(line: OrderLine, old: Calendar, new: Calendar) -> OrderLine:
    given, due = line.due_on and DATE.parse(line.due_on), period_by(line.due, old, new)
    if given and old.due_period(given) == line.due:
        due = new.due_period(given)
    release = max(0, period_from(line.release, old, new)) if line.release > 0 else line.release
    return replace(line, due=due, release=release)


def on_calendar(plant: Plant, new: Calendar) -> Plant:
    """With its orders and its history on the same dates."""
    old = plant.calendar
    history = (
        replace(x, placed=period_by(x.placed, old, new), due=period_by(x.due, old, new))
        for x in plant.history
    )
    orders = (redated(line, old, new) for line in plant.orders)
    return replace(plant, calendar=new, orders=tuple(orders), history=tuple(history))


def period_by(period: int, old: Calendar, new: Calendar) -> int:
    """Its new number or, if it is now closed, that of the period before."""
    return new.last_period_by(step_in(new, old, period))


def period_from(period: int, old: Calendar, new: Calendar) -> int:
    """Its new number or, if it is now closed, that of the period after."""
    return new.last_period_by(step_in(new, old, period) - 1) + 1


def goes_by_period_numbers(plant: Plant) -> bool:
    """Whether it has settings that no date holds in place."""
    lists: list[tuple[float, ...]] = [plant.calendar.stated_hours]
    lists += (limit.most for limit in plant.limits)
    lists += (x for furnace in plant.furnaces.values() for x in (furnace.heats, furnace.rate))
    lists += (line.lots or () for line in plant.lines.values())
    return bool(plant.production_costs) or any(len(set(values)) > 1 for values in lists)


def step_in(new: Calendar, old: Calendar, period: int) -> int:
    """The step of the new calendar that is a period of the old."""
    if old.length % DAY:
        return old.step_of(period) + round((old.start - new.start) / old.length)
    return old.step_of(period) + (old.start.date() - new.start.date()) // old.length
