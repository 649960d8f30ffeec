"""Reads the files by the answers so far, exactly as the daemon will once they are written."""

import re
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from rollplan.config.files import Settings
from rollplan.config.plant_folder import settings_sheet
from rollplan.config.plant_reader import read_plant
from rollplan.config.records import Faults, Record
from rollplan.config.sheets.inspection import Inspection
from rollplan.config.sheets.settings_sheet import read_settings
from rollplan.config.sheets.sheet import Sheet
from rollplan.config.sheets.sources import Source
from rollplan.config.sheets.spellings import read_spellings
from rollplan.config.sheets.tables import Tables
from rollplan.config.table_places import placed, read_places
from rollplan.daemon.intake.saved_files import free_name
from rollplan.daemon.web.setup import settings as toml
from rollplan.daemon.web.setup.answers import Answers
from rollplan.daemon.web.setup.files import GivenFile
from rollplan.daemon.web.setup.form import Form
from rollplan.daemon.web.setup.resources import (
    Resource,
    named_by_tables,
    resource_settings,
    resources_of,
)
from rollplan.daemon.web.setup.roles import TABLES_OF, Role, roles_of
from rollplan.daemon.web.setup.sheet_views import SheetView, capital, for_the_page, inspect
from rollplan.daemon.web.setup.working_time import Hours, horizon_of, hours_of, hours_table
from rollplan.language import _
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant

SETTINGS = "plant.toml"
_OF_A_RESOURCE = re.compile(r"plant\.toml, \[\[(\w+)\]\] (\d+), setting (\w+): .*, (expected .*)")


@dataclass
class Review:
    """The plant as it would be, or all that stands in its way."""

    files: list[GivenFile]
    form: Form
    kind: str = ""
    is_whole: bool = False
    """The only file is a workbook with settings of its own, so the form has nothing to add."""
    roles: dict[str, Role] = field(default_factory=dict)
    sheets: list[SheetView] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)
    resource_names: list[str] = field(default_factory=list)
    """Those that can have working hours of their own."""
    hours: list[Hours] = field(default_factory=list)
    settings: Settings = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    """The tables that the plant cannot do without."""
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Both only where they are about no one sheet or field."""
    plant: Plant | None = None
    to_write: dict[str, bytes] = field(default_factory=dict)
    """By name, with the settings last."""


def review_of(
    folder: Path,
    files: list[GivenFile],
    answers: Answers,
    now: datetime,
    vet: Callable[[Plant], object],
) -> Review:
    """`vet` raises InputError for a plant that this daemon could not run."""
    review, parts = Review(files, Form(answers)), [part for file in files for part in file.parts]
    sources = [part.source for part in parts]
    if own := len(files) == 1 and settings_sheet(part.sheet for part in parts):
        _take_whole(review, own)
        parts = [part for part in parts if part.sheet is not own]
        sources = [part.source for part in parts]
    elif answers["kind"] in TABLES_OF:
        review.kind = answers["kind"]
        review.roles = roles_of(parts, review.kind, answers)
        sources += _fill_in(review, folder, sources, now)
    if not review.kind:
        return review
    by_key = {role.part.key: (table, role.guessed) for table, role in review.roles.items()}
    review.sheets = [SheetView(part, *by_key.get(part.key, ("", False))) for part in parts]
    _read(review, sources, own.place if own else SETTINGS, vet)
    return review


def _take_whole(review: Review, own: Sheet) -> None:
    (file,) = review.files
    review.is_whole, review.kind = True, "heats"
    try:
        review.settings = read_settings(own)
    except InputError as error:
        review.kind, review.faults = "", list(map(for_the_page, error.faults))
    if (kind := str(review.settings.get("kind")).lower()) in TABLES_OF:
        review.kind = kind
    review.roles = {x.source.table: Role(x) for x in file.parts if x.source.table}
    review.to_write = {f"plant{Path(file.name).suffix}": file.content} if file.content else {}


def _fill_in(review: Review, folder: Path, sources: list[Source], now: datetime) -> list[Source]:
    """Makes the settings of the form, and gives the tables that it makes too."""
    kind, form, roles = review.kind, review.form, review.roles
    files = [Source.of_file(folder / file.name) for file in review.files]
    reading = toml.table_settings(roles, (source.table for source in (*sources, *files)))
    reading |= toml.reading_settings(roles, form.answers)
    listed, others = named_by_tables(kind, _first_look(reading, sources))
    review.resources = resources_of(kind, listed, form)
    review.resource_names = [*(row.name for row in review.resources if row.name), *others]
    used = {role.part.source.file for role in roles.values()}
    review.to_write = {x.name: x.content for x in review.files if x.content and x.name in used}
    made = []
    if "working_hours" not in roles:
        review.hours, name = hours_of(form), _unused(folder, "working_hours.csv", review.files)
        reading["tables"]["working_hours"] = name
        review.to_write[name] = hours_table(review.hours)
        made.append(Source.of_bytes(review.to_write[name], name))
    text = toml.as_toml(
        {"name": form.answers["name"] or folder.resolve().name, "kind": kind}
        | {"horizon": horizon_of(form, review.hours, now)}
        | resource_settings(kind, review.resources, form)
        | toml.further_settings(kind, roles, form)
        | reading
    )
    review.to_write[SETTINGS], review.settings = text.encode(), tomllib.loads(text)
    needed = "forecast" if "forecast" in roles else "orders", "items", "rates"
    review.missing = [x for x in needed if x in TABLES_OF[kind] and x not in roles]
    return made


def _unused(folder: Path, name: str, files: list[GivenFile]) -> str:
    taken = any(file.name.casefold() == name for file in files)
    return free_name(folder, Path(name), " (form)" * taken).name


def _first_look(reading: Settings, sources: Iterable[Source]) -> Tables:
    """For the names of the furnaces and the lines. It reports no fault."""
    settings = Record(reading, SETTINGS, Faults())
    found = placed(sources, read_places(settings), settings)
    return Tables(read_spellings(settings), Faults(), found)


def _read(
    review: Review, sources: list[Source], place: str, vet: Callable[[Plant], object]
) -> None:
    seen: Inspection = {}
    plant, faults = None, list[str]()
    try:
        about = review.settings, place, "plant", sources, f"{place}, {{}}"
        plant = read_plant(*about, strict=False, inspection=seen)
        vet(plant)
    except InputError as error:
        faults = list(error.faults)
    at_cells = {fault.sentence for table in seen.values() for fault in table.faults}
    _show_cells(review, seen)
    others = [x for x in faults if x not in at_cells and not _tell(review, x, fault=True)]
    for found in filter(None, map(_OF_A_RESOURCE.fullmatch, others)):
        name = review.settings[found[1]][int(found[2]) - 1]["name"]
        prefix = next(row.prefix for row in review.resources if row.name == name)
        review.form.refuse(prefix + found[3], capital(for_the_page(found[4])))
    told = review.missing or review.form.faults or any(x.is_faulty for x in review.sheets)
    if not told:  # Or else the others may only follow from those.
        review.faults = list(map(for_the_page, others or faults))
    if plant and not (told or faults):
        review.plant = plant
        notes = (x for x in plant.notes if not _tell(review, x, fault=False))
        review.notes = list(map(for_the_page, notes))


def _show_cells(review: Review, seen: Inspection) -> None:
    """Without the items, every row about one would seem to be at fault."""
    has_items = "items" in seen and seen["items"].grid
    for view in review.sheets:
        if table := seen.get(view.table):
            faults = (
                x for x in table.faults if has_items or x.column not in ("item", "from", "to")
            )
            inspect(view, table, review.kind, faults)
    if review.hours and "working_hours" in seen:
        for fault in seen["working_hours"].faults:
            review.form.refuse(review.hours[fault.row - 2].prefix, _about_hours(fault.column))


def _about_hours(column: str) -> str:
    if column == "resource":
        return _("The plant has nothing of this name. Choose another from the list.")
    return _("These hours overlap others on the same day.")


def _tell(review: Review, sentence: str, *, fault: bool) -> bool:
    """Gives it to the sheet that it is about, if any."""
    views = [
        view
        for view in review.sheets
        if sentence.startswith(tuple(view.part.source.place + mark for mark in ",: "))
    ]
    if views:
        view = max(views, key=lambda view: len(view.part.source.place))
        if view.table or fault:
            view.tell(sentence, fault=fault)
    return bool(views)
