"""The parts of plant.toml that say how the files are read, and the plant's further figures."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import tomlkit

from rollplan.config import values as v
from rollplan.config.files import Settings
from rollplan.config.sheets.schema import IGNORE, NOT_OF_A_PLANT, TABLES
from rollplan.daemon.web.setup.answers import Answers
from rollplan.daemon.web.setup.form import Form
from rollplan.daemon.web.setup.roles import Role
from rollplan.language import _

WAYS_OF_WRITING = {
    "decimal": (",", "."),
    "dates": ("day-first", "month-first"),
    "encoding": ("cp1252", "cp850", "mac_roman", "cp1250"),
    "hidden_rows": ("skip",),
}
STATUSES = "open", "closed", "cancelled", "on_hold"
GONE = "", "shipped", "cancelled"
_FIGURES = {
    "heats": ["limits.moulds"],
    "shifts": ["limits.moulds"],
    "bottling": ["changeovers.cost_per_hour", "changeovers.minutes", "tanks.cleaning"],
}


def reading_settings(tables: Collection[str], answers: Answers) -> Settings:
    """Only what the planner has corrected. The reader finds the rest again in each export."""
    files = {
        table: {
            name: answers[f"files.{table}.{name}"]
            for name, ways in WAYS_OF_WRITING.items()
            if answers[f"files.{table}.{name}"] in ways
        }
        for table in tables
    }
    columns = {table: _columns(table, answers) for table in tables}
    status = {word: x for word, x in answers.under("status.").items() if word and x in STATUSES}
    return _filled({"files": _filled(files), "columns": _filled(columns), "status": status})


def _columns(table: str, answers: Answers) -> Settings:
    """Of two headers that were chosen for one column, the later has it."""
    chosen = answers.under(f"column.{table}.")
    ignored = [title for title, name in chosen.items() if name == IGNORE]
    named: Settings = {x: title for title, x in chosen.items() if x in TABLES[table].columns}
    return _filled(named | {IGNORE: ignored})


def table_settings(roles: Mapping[str, Role], named: Iterable[str | None]) -> Settings:
    """Some file or sheet is `named` for each of these tables, and would be read unless refused."""
    places: Settings = {}
    for table, role in roles.items():
        source = role.part.source
        places[table] = (
            {"file": source.file, "sheet": source.sheet} if source.sheet else source.file
        )
    refused = sorted({table for table in named if table} - {*places, *NOT_OF_A_PLANT})
    return {"tables": places | dict.fromkeys(refused, False)}


def further_settings(kind: str, tables: Collection[str], form: Form) -> Settings:
    sections: dict[str, Settings] = defaultdict(dict)
    for name in figures_of(kind, tables):
        if (figure := form.number(name, v.POSITIVE if "limits" in name else v.AMOUNT)) is not None:
            section, _dot, setting = name.partition(".")
            sections[section][setting] = figure
    if kind == "bottling" and form.answers["changeovers.combine"] == "longest":
        sections["changeovers"]["combine"] = "longest"
    if gone := form.choice("inbox.gone", GONE):
        sections["inbox"] = {"complete": True, "gone": gone}
    return dict(sections)


def figures_of(kind: str, tables: Collection[str]) -> list[str]:
    return [name for name in _FIGURES[kind] if "tanks" in tables or not name.startswith("tanks")]


def _filled(sections: Settings) -> Settings:
    return {name: section for name, section in sections.items() if section}


def as_toml(settings: Settings) -> str:
    places = tomlkit.table()
    for table, place in settings["tables"].items():
        if isinstance(place, dict):
            places[table] = tomlkit.inline_table()
            places[table].update(place)
        else:
            places[table] = place
    heading = _("Written by the set-up page. Edit it freely: the daemon reads it again when saved.")
    return f"# {heading}\n{tomlkit.dumps(settings | {'tables': places})}"
