"""Turns the fields of the page's what-if form into changes, and fills the form in beforehand."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from rollplan.config import values as v
from rollplan.config.added_hours import overtime, stretches_on, with_its_suppliers
from rollplan.config.files import Settings
from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Faults, Record
from rollplan.config.working_hours import TIME, as_row
from rollplan.daemon.web.bodies import fields_of
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.working_time.steps import DAY
from rollplan.models.working_time.working_hours import Stretch

_SATURDAY, _MOST_DAYS = 5, 62
_HOURS = v.number("hours above 0, and at most 12", lambda x: 0 < x <= 12)
_PERCENT = v.number("a percentage from -100 to 900", lambda x: -100 <= x <= 900)
_USUAL_HOURS = Stretch(0, 7 * 60, 15 * 60)


def _day(raw: object) -> date:
    if isinstance(found := v.DATE.parse(raw), datetime):
        raise ValueError
    return found


_DAY = v.Value("a date", _day, date(2000, 1, 1))


class Form:
    """The parts of the form that are ticked. Each is an object of its fields."""

    def __init__(self, plant: Plant, body: Settings) -> None:
        self._plant, faults = plant, Faults()
        self.changes: Settings = {}
        self.last_day: date | None = None
        """The last that a change names."""
        parts: dict[str, Callable[[Record], None]] = {
            "day": self._extra_day,
            "overtime": self._overtime,
            "copy": self._copy,
            "down": self._down,
            "order": self._order,
            "demand": self._demand,
        }
        for name in filter(fields_of(body, faults).has, parts):
            parts[name](fields_of(body[name], faults))
        faults.raise_any()
        if not self.changes:
            raise InputError("tick at least one change")

    def periods(self, first: int) -> int:
        """A horizon, and longer where a change lies beyond it. Demand takes longer to show."""
        plant = self._plant
        last = plant.calendar.due_period(self.last_day) if self.last_day else 0
        usual = plant.periods * (2 if "demand" in self.changes else 1)
        return min(1000, max(usual, last - first + 1))

    def _add(self, table: str, *rows: Settings) -> None:
        self.changes.setdefault(table, []).extend(rows)

    def _date(self, part: Record, name: str) -> date:
        day = part.need(name, _DAY)
        self.last_day = max(day, self.last_day or day)
        return day

    def _days(self, part: Record) -> list[date]:
        first, last = self._date(part, "from"), self._date(part, "to")
        if part.sound() and not 0 <= (last - first).days < _MOST_DAYS:
            part.reject("to", "a date from the first to two months later")
        return [first + DAY * n for n in range((last - first).days + 1)] if part.sound() else []

    def _resource(self, part: Record, names: tuple[str, ...]) -> str:
        return part.need("resource", v.one_of(names, f"one of {', '.join(names)}"))

    def _working(self, part: Record) -> list[str]:
        """Empty for the whole plant."""
        name = part.has("resource") and self._resource(part, self._plant.workplaces)
        return with_its_suppliers(self._plant, name) if name else []

    def _extra_day(self, part: Record) -> None:
        day, names = self._date(part, "day"), self._working(part)
        start, end = part.need("from", TIME), part.need("to", TIME)
        if not part.sound():
            return
        if all(stretches_on(self._plant, day, x) for x in names[:1] or self._plant.workplaces):
            part.reject("day", "a day without work")
        for name in names or [""]:
            self._add("working_hours", as_row(Stretch(day, start, end or 24 * 60, name)))

    def _overtime(self, part: Record) -> None:
        minutes = round(60 * part.need("hours", _HOURS))
        names = self._working(part) or self._plant.resources
        rows = [
            row for day in self._days(part) for row in overtime(self._plant, day, minutes, names)
        ]
        if not rows and part.sound():
            part.reject("from", "a day with work")
        self._add("working_hours", *map(as_row, rows))

    def _copy(self, part: Record) -> None:
        plant = self._plant
        model = self._resource(part, plant.workplaces)
        name = next(x for n in range(2, 10_000) if (x := f"{model}-{n}") not in plant.resources)
        kind = "line" if plant.lines else "machine" if plant.machines else "furnace"
        self._add(kind, {"name": name, "like": model})

    def _down(self, part: Record) -> None:
        name = self._resource(part, self._plant.resources)
        if days := self._days(part):
            self._add("downtime", {"resource": name, "from": days[0], "to": days[-1]})

    def _order(self, part: Record) -> None:
        values: dict[str, v.Value[Any]] = {
            "order": v.TEXT,
            "item": item_of(self._plant),
            "quantity": quantity_of(self._plant),
        }
        row = {name: part.need(name, value) for name, value in values.items()}
        self._add("orders", row | {"due": self._date(part, "due")})

    def _demand(self, part: Record) -> None:
        self.changes["demand"] = 1 + part.need("percent", _PERCENT) / 100


def suggestions(plant: Plant, period: int, today: date) -> dict[str, Any]:
    """The next Saturday without work or else any such day, the usual hours, and the days ahead."""
    calendar, name = plant.calendar, plant.workplaces[0]
    first = max(today, calendar.begins(period).date())
    days = [max(today, calendar.start.date()) + DAY * n for n in range(21)]
    try:
        hours = {day: stretches_on(plant, day, name) for day in days}
    except InputError:
        hours = {}
    free = sorted((x for x in hours if not hours[x]), key=lambda x: x.weekday() != _SATURDAY)
    usual = next(filter(None, hours.values()), [_USUAL_HOURS])
    times = as_row(Stretch(first, usual[0].start, min(usual[-1].end, usual[0].start + 8 * 60)))
    last = calendar.begins(period + plant.periods - 1).date()
    return {
        "free_day": free[0] if free else "",
        "start": times["from"],
        "end": times["to"].replace("24:00", "00:00"),
        "today": today,
        "first": first,
        "soon": max(first, min(first + 4 * DAY, last)),
        "last": max(first, last),
    }
