"""Finds a plant's tables and reads their rows, numbered as a spreadsheet shows them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from itertools import chain, pairwise

from rollplan.config import values as v
from rollplan.config.names import Names, fold
from rollplan.config.records import Faults, Record, name_some, suggestion
from rollplan.config.sheets.conventions import meanings
from rollplan.config.sheets.grid import HEAD, Grid, find_grid, no_header
from rollplan.config.sheets.headers import Vocabulary, table_named, table_within
from rollplan.config.sheets.inspection import InspectedRow, InspectedTable, Inspection
from rollplan.config.sheets.matrices import Matrix
from rollplan.config.sheets.rows import Cells, Row
from rollplan.config.sheets.schema import TABLES, Column
from rollplan.config.sheets.sheet import Sheet
from rollplan.config.sheets.sources import Source, by_table
from rollplan.config.sheets.two_row_header import joined
from rollplan.models.amounts import counted
from rollplan.models.errors import InputError
from rollplan.models.reading import Reading
from rollplan.models.spelling import Spelling

UNKNOWN_ITEM = "not in the items table"


class Tables:
    """A plant's tables, found by name and read row by row.

    `absent` is the place of a table that is not there, with {} for its name.
    """

    def __init__(
        self,
        spellings: Mapping[str, Spelling],
        faults: Faults,
        sources: Iterable[Source] = (),
        absent: str = "{}",
        *,
        strict: bool = False,
        inspection: Inspection | None = None,
    ) -> None:
        self._inspection = inspection
        self._spellings, self._faults, self._absent = spellings, faults, absent
        self._sources, self.strict = by_table(sources), strict
        self.notes: list[str] = []
        self.fits: dict[str, Callable[[str], bool]] = {}
        """By column: whether a value could be one of its own, for headers that leave it open."""
        self.today: date | None = None
        self._read: dict[str, Reading] = {}
        """By place."""
        self._missing: list[str] = []
        self._names: list[Names] = []
        self._strays: dict[str, dict[str, None]] = defaultdict(dict)

    def names(self, known: Collection[str] = ()) -> Names:
        """For codes that the tables bring in. Spellings that it takes for one get a note."""
        self._names.append(Names(known))
        return self._names[-1]

    @contextmanager
    def dispensable(self) -> Iterator[list[str]]:
        """For tables that a plan can do without. Their faults go into the list that this gives."""
        before, faults = len(self._faults), list[str]()
        yield faults
        if not self.strict:
            faults += self._faults[before:]
            del self._faults[before:]

    def column_for(self, table: str, title: str) -> str | None:
        """The table's own column that a header would be read as, if any."""
        own, general = (self._spellings.get(name, Spelling()) for name in (table, ""))
        found = Vocabulary(table, (*general.columns, *own.columns)).column(title)
        return found[1] if found else None

    def place(self, table: str) -> str:
        return self._sources[table][0].place

    def has(self, table: str) -> bool:
        return table in self._sources

    def rows(
        self,
        table: str,
        *also: str,
        required: bool = False,
        extra: Mapping[str, tuple[str, Column]] | None = None,
        matrix: Matrix | None = None,
    ) -> Iterator[Row]:
        """The table must `also` have these columns. `extra` ones have a title and a kind."""
        source = None
        try:
            if source := self._find(table, required):
                yield from self.rows_of(source, table, *also, extra=extra, matrix=matrix)
        except InputError as error:
            if (
                source and source.place.lower().endswith(".txt") and not required
            ):  # Someone's notes.
                self.notes.append(f"Not read: {error.faults[0]}")
            else:
                self._faults += error.faults

    def rows_of(
        self,
        source: Source,
        table: str,
        *also: str,
        extra: Mapping[str, tuple[str, Column]] | None = None,
        matrix: Matrix | None = None,
    ) -> Iterator[Row]:
        own, general = (self._spellings.get(name, Spelling()) for name in (table, ""))
        titles = {name: title for name, (title, _) in (extra or {}).items()}
        vocabulary = Vocabulary(table, (*general.columns, *own.columns), also, titles, self.fits)
        sheets = source.sheets(own.encoding or general.encoding, vocabulary.score)
        seen = None
        if self._inspection is not None:
            seen = self._inspection[table] = InspectedTable(vocabulary, sheets)
        grid = _grid(source, sheets, vocabulary, matrix, own.sheet)
        _hidden_rows(grid, general.skip_hidden if own.skip_hidden is None else own.skip_hidden)
        self._read |= {sheet.place: Reading(sheet.place) for sheet in sheets if sheet.rows}
        self._read[grid.sheet.place] = _reading(grid, table, titles)
        kinds = {name: kind for name, (_, kind) in (extra or {}).items()}
        kinds |= dict.fromkeys(TABLES[table].dates.split(), Column("date"))
        settled = meanings(grid, kinds, own, general, self.today)
        columns = {name: Cells(at, settled.get(name)) for name, at in grid.header.places.items()}
        self._faults += grid.faults
        self.notes += grid.sheet.notes
        self.notes += (note if note.endswith("?") else f"{note}." for note in grid.notes)
        if seen:
            seen.grid = grid
        return self._each(grid, columns, seen)

    def _each(
        self, grid: Grid, columns: dict[str, Cells], seen: InspectedTable | None
    ) -> Iterator[Row]:
        for number, cells in grid.rows:
            if self._faults.flooded:
                return
            row = grid, columns, number, cells, self._faults
            yield InspectedRow(*row, seen) if seen else Row(*row)

    def known(self, row: Record, name: str, known: Names, value: v.Value[str]) -> str | None:
        """What a row refers to. A row about something else is pointed out, and not read."""
        text = row.need(name, v.TEXT)
        if len(found := known.like(text)) == 1:
            return found[0]
        if self.strict or found or not known or not row.sound(name):
            return row.need(name, value)
        row.leave_out(UNKNOWN_ITEM)
        self._strays[row.place.rpartition(", row ")[0]][text] = None
        return None

    @property
    def sound(self) -> bool:
        """Whether all has been read without a fault so far."""
        return not self._faults

    @property
    def flooded(self) -> bool:
        return self._faults.flooded

    def lacks(self, table: str, wanted: str) -> None:
        """Reports a table without the rows that it needs, unless other faults may explain that."""
        if self.sound:
            self.refuse(f"{self.place(table)}: found none, expected {wanted}")

    def refuse(self, fault: str) -> None:
        self._faults.append(fault)

    def readings(self) -> tuple[Reading, ...]:
        """Of every file and sheet, those that were read first."""
        found = list(self._read.values())
        for source in (source for some in self._sources.values() for source in some):
            if not any(x == source.place or x.startswith(f"{source.place}, ") for x in self._read):
                found.append(Reading(source.place))
        return tuple(sorted(found, key=lambda reading: reading.table is None))

    def unread(self) -> Iterator[str]:
        """Notes on rows that were left out, and on files whose names are nearly a table's."""
        for reading in self._read.values():
            left = {f"left out as {k}": x for k, x in reading.left_out.items() if k != UNKNOWN_ITEM}
            for what, rows in (left | reading.assumed).items():
                yield f"{reading.place}: {what}: row {name_some([*map(str, rows)])}."
        for place, names in self._strays.items():
            yield f"{place}: not in the items table, so not read: {name_some(names)}."
        for source in self._sources.get(None, ()):
            if hint := suggestion(source.name, self._missing, closeness=0.8):
                yield f"{source.place} is not read{hint}"
            elif table := table_within(source.name):
                yield f"{source.place} is not read; to be, it would have to be named {table}."
            elif fold(source.name) in ("plant", "inventory", "saldo"):
                yield f"{source.place} is not read."
        if merged := [f"{a} as {b}" for names in self._names for a, b in names.merged.items()]:
            yield f"Spelled in two ways, and read as one: {name_some(merged)}."

    def _find(self, table: str, required: bool) -> Source | None:
        if not (sources := self._sources.get(table)):
            if required:
                raise InputError(f"{self._absent.replace('{}', table)}: there is no such table")
            self._missing.append(table)
            return None
        plain = [source for source in sources if source.place.lower().endswith(f"{table}.csv")]
        if len(sources) > 1 and not plain:
            places = " and ".join(source.place for source in sources)
            raise InputError(f"{places}: each could be the {table} table; keep one of them")
        chosen = (plain or sources)[-1]
        self.notes += (
            f"{other.place} is not read, because there is {chosen.place}."
            for other in sources
            if other is not chosen
        )
        return chosen

    def kinds_of(self, source: Source, tables: Collection[str]) -> list[str]:
        """Those of the tables whose columns a source has."""
        found = []
        for table in tables:
            own, general = (self._spellings.get(name, Spelling()) for name in (table, ""))
            vocabulary = Vocabulary(table, (*general.columns, *own.columns))
            sheets = source.sheets(own.encoding or general.encoding, vocabulary.score)
            tops = [sheet.rows[: 2 * HEAD] for sheet in sheets]
            both = (joined(*pair, vocabulary) or [] for top in tops for pair in pairwise(top))
            if any(not vocabulary.read(row).missing for row in chain(*tops, both)):
                found.append(table)
        return found


def _hidden_rows(grid: Grid, skip: bool | None) -> None:
    """A filter that somebody forgot must not drop orders, so they are read unless told so."""
    hidden = {number for number, _ in grid.rows} & grid.sheet.hidden_rows
    if skip:
        grid.leave_out(hidden, "hidden")
    elif hidden and skip is None:
        grid.notes.append(
            f"{grid.sheet.place}: {counted(len(hidden), 'hidden row')} read like the others (row "
            f'{name_some([*map(str, sorted(hidden))])}); hidden_rows = "skip" under [files] would '
            "leave them out"
        )


def _reading(grid: Grid, table: str, extra: Mapping[str, str]) -> Reading:
    """Its lists of rows are the grid's own, which grow as the rows are read."""
    titles, places = grid.header.titles, grid.header.places
    if grid.crossed:
        return Reading(grid.sheet.place, table, len(grid.rows), left_out=grid.left_out)
    names = {at: extra.get(name, name) for name, at in places.items()}
    columns = {titles[at]: names[at] for at in sorted(names)}
    unread = [title for at, title in enumerate(titles[:300]) if title and at not in names]
    return Reading(
        grid.sheet.place, table, len(grid.rows), columns, unread, grid.left_out, grid.assumed
    )


def _grid(
    source: Source, every: list[Sheet], vocabulary: Vocabulary, matrix: Matrix | None, usual: str
) -> Grid:
    """Of a workbook's sheets, the `usual`, that named for the table, or the only one that fits."""
    sheets, table = every, vocabulary.table
    sheets = (
        [sheet for sheet in sheets if usual and fold(sheet.name) == fold(usual)]
        or [sheet for sheet in sheets if table_named(sheet.name) == table]
        or [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
        or sheets
    )
    grids = [
        grid
        for sheet in sheets
        if (grid := find_grid(sheet, vocabulary) or (matrix and matrix(sheet, vocabulary)))
    ]
    if len(grids) > 1:
        names = name_some([grid.sheet.name for grid in grids])
        raise InputError(f"{source.place}: several sheets fit ({names}); name one of them {table}")
    if not grids:
        raise (
            no_header(sheets[0], vocabulary, matrix=bool(matrix))
            if sheets
            else InputError(f"{source.place}: is empty")
        )
    grids[0].notes += (
        f"{other.place} is not read, although its header fits"
        for other in every
        if other not in sheets and any(not vocabulary.read(r).missing for r in other.rows[:HEAD])
    )
    return grids[0]
