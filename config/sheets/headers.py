"""Says which column a header stands for, and which table a file's name does."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from rollplan.config.names import words
from rollplan.config.records import name_some, suggestion
from rollplan.config.sheets.progress_headers import is_money, progress_column
from rollplan.config.sheets.schema import COLUMNS, IGNORE, TABLES
from rollplan.config.sheets.sheet import Cell, as_code

_FILLERS = {"de", "do", "da", "em", "por", "of", "the", "per", "in"}
_LABELS = {"no", "n", "nr", "nro", "num", "numero", "number", "id", "code", "cod", "codigo"}
_MONEY = {"r", "brl", "usd", "eur"}
_STATED, _EXACT, _SYNONYM, _WEAK = range(4)
_DECISIVE = ("open", "shipped", "invoiced", "cancelled", "status", "line_status", "unit")
"""Columns that a table can do without, but that change its quantities."""
_AMOUNTS = ("quantity", "open", "shipped", "invoiced", "cancelled")
_BY_VALUES = ("item", "status", "unit")


def title_of(cell: Cell) -> str:
    return " ".join(str(as_code(cell)).split())


def key(title: str) -> str:
    """The same for Due Period, due_period and DuePeriod."""
    return "".join(words(title)) or title


def _gist(title: str, dropped: set[str] = _FILLERS | _LABELS | _MONEY) -> str:
    return "".join(word for word in words(title) if word not in dropped) or key(title)


def table_named(name: str) -> str | None:
    gist = _gist(name, _FILLERS)
    for table, about in TABLES.items():
        if gist and gist in map(key, (table, *about.synonyms.split(","))):
            return table
    return None


def table_within(name: str) -> str | None:
    """The table that a name such as "stock (1)" or "Estoque 2027" begins with."""
    return table_named(next(iter(words(name)), ""))


@dataclass
class Header:
    """A column's header, with what it may stand for."""

    titles: list[str]
    places: dict[str, int] = field(default_factory=dict)
    """By column."""
    missing: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    candidates: dict[str, list[int]] = field(default_factory=dict)
    """By column: the places among which only the values can decide."""


@cache
def _synonyms(table: str) -> dict[str, tuple[int, str]]:
    about = TABLES[table]
    listed = [(_WEAK, name, COLUMNS[name].weak) for name in about.columns]
    for name in about.columns:
        others = name, COLUMNS[name].synonyms, about.own_synonyms.get(name, "")
        listed.append((_SYNONYM, name, ",".join(others)))
    return {
        f"{gist}{unit}": (rank, name)
        for rank, name, synonyms in listed
        for gist in map(_gist, filter(None, synonyms.split(",")))
        for unit in ("", *map(_gist, COLUMNS[name].units.replace("%", "").split()))
    }


def _without_shares(header: Header, rivals: dict[str, list[tuple[int, int]]]) -> None:
    """A column such as % Delivered holds no units."""
    shares: list[tuple[int, int]] = []
    for name in rivals.keys() & _AMOUNTS:
        shares += (x for x in rivals[name] if x[0] != _STATED and "%" in header.titles[x[1]])
        rivals[name] = [x for x in rivals[name] if x not in shares]
        if not rivals[name]:
            del rivals[name]
    if shares and rivals.keys().isdisjoint(("open", "shipped", "invoiced")):
        title = header.titles[min(shares)[1]]
        header.faults.append(
            f'"{title}" is a share, and no column has the units delivered or open; export one, or '
            f'set ignore = "{title}" under [columns]'
        )


class Vocabulary:
    """Matches headers to a table's columns.

    A header that the settings name comes first, then a column's own name, then a synonym. `fits`
    tells for some columns whether a value could be one of theirs.
    """

    def __init__(
        self,
        table: str,
        stated: Iterable[tuple[str, str]] = (),
        also: Iterable[str] = (),
        extra: Mapping[str, str] | None = None,
        fits: Mapping[str, Callable[[str], bool]] | None = None,
    ) -> None:
        """The table must `also` have these columns. `extra` ones, by name, have a title."""
        about = TABLES[table]
        self.table, self.fits, self._exported = table, fits or {}, about.exported
        self.required = [group.split("|") for group in (*about.required.split(), *also)]
        self._titles = {name: name for name in about.columns} | dict(extra or {})
        self._stated = {key(x): name for name, x in stated if name in (*about.columns, IGNORE)}
        self._exact = {key(title): name for name, title in self._titles.items()}
        self._synonyms = _synonyms(table)

    def column(self, title: str) -> tuple[int, str] | None:
        if not title or len(title) > 200:
            return None
        own = key(title) if "°" not in title and "º" not in title else ""  # N° is no nitrogen.
        usual = self._usual(title)
        if name := self._stated.get(key(title)):
            is_balance = name == "quantity" and usual is not None and usual[1] == "open"
            return None if name == IGNORE else (_STATED, "open" if is_balance else name)
        name = self._exact.get(own)
        return (_EXACT, name) if name and not (name in _AMOUNTS and is_money(title)) else usual

    def _usual(self, title: str) -> tuple[int, str] | None:
        """Some programs put the name of a list before each of its columns."""
        title = re.sub(r"(?i)^(order lines?|linhas do pedido) ?/", "", title)
        if found := self._synonyms.get(_gist(title)):
            return None if found[1] in _AMOUNTS and is_money(title) else found
        name, sure = (progress_column(title) if "line_status" in self._titles else None) or ("", 0)
        return (_SYNONYM if sure else _WEAK, name) if name in self._titles else None

    def is_stated(self, title: str) -> bool:
        return key(title) in self._stated

    def score(self, row: list[Cell]) -> int:
        return len({found[1] for cell in row[:300] if (found := self.column(title_of(cell)))})

    def read(self, row: list[Cell]) -> Header:
        header = Header([title_of(cell) for cell in row])
        rivals: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for at, title in enumerate(header.titles):
            if found := self.column(title):
                rivals[found[1]].append((found[0], at))
        self._find_balance(rivals)
        _without_shares(header, rivals)
        for group in self.required:
            best = min((rank for name in group for rank, _ in rivals.get(name, ())), default=_WEAK)
            if "attribute" not in group and "open" not in group:  # Those go with the others.
                for name in group:
                    if name in rivals and min(rivals[name])[0] > max(best, _EXACT):
                        del rivals[name]
            if not any(name in rivals for name in group):
                names = (self._titles[name] for name in group if name not in ("attribute", "open"))
                header.missing.append(" or ".join(names))
        for name, ranked in rivals.items():
            strong = [pair for pair in ranked if pair[0] < _WEAK]
            self._choose(header, name, sorted(strong or ranked))
        synonyms = [
            name
            for name in header.places
            if min(rivals[name])[0] >= _SYNONYM and name not in header.candidates
        ]
        if not any(name in group for name in synonyms for group in self.required):
            header.notes += (
                f'"{header.titles[header.places[x]]}" is read as {x}' for x in synonyms
            )
        return header

    def _find_balance(self, rivals: dict[str, list[tuple[int, int]]]) -> None:
        """A quantity that the settings prefer to the one ordered has the deliveries taken off."""
        if {"quantity", "shipped", "open"} <= rivals.keys() and min(rivals["open"])[0] == _WEAK:
            del rivals["open"]
        ranked = sorted(rivals.get("quantity", ()))
        chosen = len(ranked) > 1 and ranked[0][0] == _STATED != ranked[1][0]
        if chosen and not rivals.keys().isdisjoint(("open", "shipped", "invoiced")):
            rivals["open"].append(ranked[0])
            del rivals["quantity"]

    def _choose(self, header: Header, name: str, ranked: list[tuple[int, int]]) -> None:
        (rank, at), needed = ranked[0], any(name in group for group in self.required)
        header.places[name] = at
        if name in self.fits and name in _BY_VALUES and rank != _STATED:
            titles = {key(header.titles[at]) for _, at in ranked}
            if len(titles) == len(ranked) > 1 if name == "item" else rank == _WEAK:
                header.candidates[name] = [at for _, at in ranked]
                return
        if len(ranked) == 1 or (rank == _STATED and ranked[1][0] != _STATED):
            return
        first, second = (header.titles[at] for _, at in ranked[:2])
        setting = f'{name} = "{second}" under [columns]'
        if ranked[1][0] != rank:
            if needed or name in _DECISIVE:
                header.notes.append(f'"{first}" is read as {name}; {setting} would change that')
        elif key(first) == key(second):
            header.faults.append(f"the header has the column {self._titles[name]} more than once")
        elif needed or name in _DECISIVE:
            header.faults.append(
                f'"{first}" and "{second}" could each be {name}; set, say, {setting}'
            )
        else:
            del header.places[name]
            header.notes.append(f'neither "{first}" nor "{second}" is read; set, say, {setting}')

    def unread(self, header: Header, figures: Collection[int]) -> Iterator[str]:
        """Notes on columns that may have been meant for one that is absent."""
        absent = [name for name in self._titles if name not in header.places]
        others = []
        for at, title in enumerate(header.titles[:300]):
            known = self.column(title) or self.is_stated(title)
            if not title or at in header.places.values() or known:
                continue
            stem = title.partition("(")[0][:60]
            if (found := self.column(stem)) and found[1] in absent:
                yield f'"{title}" is not read, as its unit may not be that of {found[1]}'
            elif len(stem) > 3 and (
                hint := suggestion("_".join(words(stem)), absent, closeness=0.85)
            ):
                yield f'the column "{title}" is not read{hint}'
            elif at in figures:
                others.append(f'"{title}"')
        lacks = [name for name in absent if name in COLUMNS and COLUMNS[name].holds != "code"]
        if others and lacks and not self._exported:
            yield f"not read: {name_some(others)}; [columns] can name one as {name_some(lacks, 8)}"
