"""Says what a what-if changes."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time, timedelta

from rollplan.config.added_hours import stretches_on
from rollplan.config.working_hours import as_row
from rollplan.language import _
from rollplan.reports.content.formatting import dated, day, number, percent, units
from rollplan.simulator.what_if.changes import RESOURCES
from rollplan.simulator.what_if.question import Question

_A_MONDAY = date(2024, 1, 1)


def described(question: Question) -> list[str]:
    """A line for each change."""
    changes, calendar = question.changes, question.changed.scenario.plant.calendar
    lines = [*_dated_hours(question), *_weekly_hours(question), *_settings(question)]
    for stop in question.downtime:
        start, end = (x.astimezone(calendar.begins(1).tzinfo) for x in (stop.start, stop.end))
        whole_days = start.time() == end.time() == time.min
        first, last = (start.date(), end.date() - timedelta(1)) if whole_days else (start, end)
        text = (
            _("{resource} is down on {first}")
            if first == last
            else _("{resource} is down from {first} to {last}")
        )
        lines.append(text.format(resource=stop.resource, first=day(first), last=day(last)))
    for line in question.orders:
        text = _("Order {order}: {quantity} of {item}, due {day}")
        due = day(calendar.due_date(line.due))
        lines.append(
            text.format(order=line.order, quantity=units(line.quantity), item=line.item, day=due)
        )
    if changes.demand != 1:
        text = _("{share} more new orders") if changes.demand > 1 else _("{share} fewer new orders")
        lines.append(text.format(share=percent(abs(changes.demand - 1), 0)))
    return lines or [_("No change")]


def _dated_hours(question: Question) -> Iterator[str]:
    """By what the rows come to, so that one which shortens a day is seen to."""
    plants = question.as_is.scenario.plant, question.changed.scenario.plant
    days, workplaces = defaultdict(list), plants[0].workplaces
    for when in sorted({row.day for row in question.hours if isinstance(row.day, date)}):
        alike = defaultdict(list)
        for name in workplaces:
            spans = (stretches_on(plant, when, name) for plant in plants)
            alike[tuple(sum(x.end - x.start for x in own) / 60 for own in spans)].append(name)
        for (before, after), names in alike.items():
            if before != after or len(alike) == 1:
                days[before, after, tuple(names)].append(day(when))
    for (before, after, who), dates in days.items():
        text = (
            _("{days}: {after} h of work in place of {before} h")
            if who == workplaces
            else _("{days}: {after} h of work in place of {before} h on {resources}")
        )
        hours = {"before": _hours(before), "after": _hours(after)}
        yield text.format(days=", ".join(dates), resources=", ".join(who), **hours)


def _hours(hours: float) -> str:
    return number(hours, 2 if round(hours * 10, 6) % 1 else 1 if hours % 1 else 0)


def _weekly_hours(question: Question) -> Iterator[str]:
    days = defaultdict(list)
    for row in question.hours:
        if isinstance(row.day, int):
            cells = as_row(row)
            name = dated(_A_MONDAY + timedelta(row.day), "%a")
            days[cells["from"], cells["to"], row.resource].append(name)
    for (start, end, resource), names in days.items():
        text = _("Every {days}: work from {start} to {end}") if end else _("Every {days}: no work")
        line = text.format(days=", ".join(names), start=start, end=end)
        yield f"{line} ({resource})" if resource else line


def _settings(question: Question) -> Iterator[str]:
    settings, known = question.changes.settings, question.as_is.scenario.plant.resources
    for section in (section for kind in RESOURCES for section in settings.get(kind, ())):
        name, own = section["name"], {k: x for k, x in section.items() if k not in ("name", "like")}
        if str(name) not in known:
            line = _("{resource} is added, like {model}").format(
                resource=name, model=section["like"]
            )
            yield f"{line}: {', '.join(as_settings(own))}" if own else line
        else:
            yield f"{name}: {', '.join(as_settings(own))}"
    for name, section in settings.items():
        if isinstance(section, dict):
            yield f"[{name}] {', '.join(as_settings(section))}"


def as_settings(section: dict[str, object]) -> list[str]:
    """As lines of a TOML file."""
    return [
        f"{name} = {json.dumps(x, default=str, ensure_ascii=False)}" for name, x in section.items()
    ]
