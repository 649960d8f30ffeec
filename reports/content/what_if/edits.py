"""Says exactly what to edit in a plant's files for a change to become real."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rollplan.config.hours_file import as_text, reading_of_hours, rows_to_add
from rollplan.language import _
from rollplan.models.plant import Plant
from rollplan.reports.content.what_if.changes import as_settings
from rollplan.simulator.what_if.changes import RESOURCES
from rollplan.simulator.what_if.question import Question


class Edit(NamedTuple):
    """An instruction, and any text to put in."""

    instruction: str
    text: str = ""


def edits(question: Question) -> list[Edit]:
    """Orders and downtime are left out, since they are reported and not edited."""
    found, settings = [*hours_edits(question)], question.changes.settings
    if whole := dict(settings.get("plant", {})):
        lines = as_settings({x: whole[x] for x in whole if x != "hours"})
        lines += ["[horizon]", *as_settings({"hours": whole["hours"]})] if "hours" in whole else []
        found.append(Edit(_("In the plant's settings, set:"), "\n".join(lines)))
    for kind in RESOURCES:
        for section in settings.get(kind, ()):
            found += _resource_edits(question, kind, section)
    return found


def hours_edits(question: Question) -> Iterator[Edit]:
    if not question.hours:
        return
    before, plant = question.as_is.scenario.plant, question.changed.scenario.plant
    rows = as_text(rows_to_add(before, question.hours)).strip()
    if reading := reading_of_hours(before):
        text = _("Add these rows to {place}. Take out any that overlap them on the same day.")
        yield Edit(text.format(place=Path(reading.place).name), rows)
    else:
        yield Edit(_("Give the plant a table named working_hours, with these rows:"), rows)
    if before.calendar.closed_weekdays != plant.calendar.closed_weekdays:
        yield Edit(_("Take the weekdays that now have work out of closed, under [horizon]."))
    if len(set(before.calendar.stated_hours)) > 1:
        yield Edit(_("The table displaces the list of hours, so shorten the short days in it."))
    if question.shifts_lists:
        yield Edit(_("Settings that go by a period's number need an entry for each added period."))
    if plant.periods != before.periods:
        text = _("For plans to reach the same orders, set under [horizon]:")
        yield Edit(text, f"periods = {plant.periods}")


def _resource_edits(question: Question, kind: str, section: dict[str, Any]) -> Iterator[Edit]:
    plant, name = question.changed.scenario.plant, str(section["name"])
    new = name not in question.as_is.scenario.plant.resources
    own = {k: x for k, x in section.items() if k not in ("like", "speed")}
    if kind != "machine" and new:
        lines = as_settings(_settings_of(plant, name))
        yield Edit(_("Add to the plant's settings:"), "\n".join([f"[[{kind}]]", *lines]))
    elif len(own) > 1:
        yield Edit(
            _("In the plant's settings, set:"), "\n".join([f"[[{kind}]]", *as_settings(own)])
        )
    if kind != "furnace" and (new or "speed" in section):
        text = _("Give {resource} these rows in the table rates:").format(resource=name)
        yield Edit(text, _rates_of(plant, name))
    if new:
        text = _("Wherever another table names {model}, give {resource} the same.")
        yield Edit(text.format(model=section["like"], resource=name))


def _settings_of(plant: Plant, name: str) -> dict[str, object]:
    own = plant.furnaces.get(name) or plant.lines[name]
    usual, found = type(own)(name), dict[str, object](name=name)
    for setting in own.__slots__:
        if (value := getattr(own, setting)) != getattr(usual, setting) and value != ():
            found[setting] = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    return found


def _rates_of(plant: Plant, name: str) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["item", "resource", "rate", "unit_cost", "min_lot"])
    writer.writerows(
        [item, name, *(f"{x:.10g}" for x in (rate.per_hour, rate.unit_cost, rate.min_lot))]
        for (item, resource), rate in plant.rates.items()
        if resource == name
    )
    return text.getvalue().strip()
