"""Reads [tables], which says where a table is if its file or sheet is not named for it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from rollplan.config import values as v
from rollplan.config.names import fold
from rollplan.config.records import Record, name_some
from rollplan.config.sheets.schema import NOT_OF_A_PLANT, TABLES
from rollplan.config.sheets.sources import Source
from rollplan.models.spelling import Spelling


class Place(NamedTuple):
    """A file in the plant's folder, or a sheet of one. A sheet of its only workbook is a `file`."""

    file: str
    sheet: str = ""

    def holds(self, source: Source) -> bool:
        if not self.sheet:
            return fold(self.file) == fold(source.sheet or source.file)
        return (fold(self.file), fold(self.sheet)) == (fold(source.file), fold(source.sheet))


Places: TypeAlias = dict[str, Place | None]
"""By table. None: the plant has no such table, whatever a file or a sheet is called."""


def _place(raw: object) -> Place | None:
    if raw is False:
        return None
    if not isinstance(raw, dict):
        return Place(v.TEXT.parse(raw))
    if "file" not in raw or raw.keys() - {"file", "sheet"}:
        raise ValueError
    return Place(*(v.TEXT.parse(raw.get(part, "")) for part in ("file", "sheet")))


_PLACE: v.Value[Place | None] = v.Value(
    "the name of a file, a file and a sheet in braces, or false", _place, None
)


def read_places(settings: Record) -> Places:
    section = settings.section("tables")
    named = [x for x in TABLES if x not in NOT_OF_A_PLANT and section.has(x)]
    places = {table: section.need(table, _PLACE) for table in named}
    section.refuse_others()
    return places


def placed(sources: Iterable[Source], places: Places, settings: Record) -> Iterator[Source]:
    """Each under the name of its table. One whose table is elsewhere loses its name."""
    others = list(sources)
    every = others.copy()
    for table, place in places.items():
        if source := place and next(filter(place.holds, every), None):
            others = [other for other in others if other is not source]
            yield replace(source, name=table)
        elif place:
            names = name_some([x.sheet or x.file for x in every], 12) or "-"
            wanted = f"a file or a sheet that the plant has ({names})"
            settings.section("tables").reject(table, wanted)
    yield from (replace(x, name="") if x.table in places else x for x in others)


def remembering(spellings: Mapping[str, Spelling], places: Places) -> dict[str, Spelling]:
    """With the names by which later exports of each table are known."""
    return dict(spellings) | {
        table: replace(spellings.get(table, Spelling()), file=place.file, sheet=place.sheet)
        for table, place in places.items()
        if place
    }
