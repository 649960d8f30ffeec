"""Says which table each file or sheet is: as the planner chose, by its name, or by its columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice, pairwise

from rollplan.config.names import words
from rollplan.config.sheets.grid import HEAD
from rollplan.config.sheets.headers import Vocabulary, table_named
from rollplan.config.sheets.two_row_header import joined
from rollplan.daemon.web.setup.answers import Answers
from rollplan.daemon.web.setup.files import Part

NOT_READ = "none"
_FIRST = "orders", "items", "stock"
_LAST = (
    "forecast",
    "history",
    "working_hours",
    "changeovers",
    "changeover_minutes",
    "changeover_costs",
    "units",
    "production_costs",
)
TABLES_OF = {
    "heats": (*_FIRST, "furnaces", "alloys", *_LAST, "patterns", "materials", "specs"),
    "shifts": (*_FIRST, "rates", "alloys", *_LAST, "materials", "specs"),
    "bottling": (*_FIRST, "rates", "tanks", "syrups", *_LAST),
}
_KNOWN_BY_COLUMNS = {"orders": 4, "rates": 3, "furnaces": 3, "tanks": 2, "syrups": 3, "items": 2}
"""Each with how many of its columns a header must have. Other tables have too few to be sure of."""
_STOCK = {"saldo", "saldos", "inventory", "inventario", "hand", "unrestricted", "stock", "estoque"}


@dataclass(frozen=True)
class Role:
    """The part that is a table."""

    part: Part
    guessed: bool = False


def roles_of(parts: Sequence[Part], kind: str, answers: Answers) -> dict[str, Role]:
    """By table. Of two that have its name, a file wins over a sheet, and then the later."""
    tables, by_key = TABLES_OF[kind], {part.key: part for part in parts}
    chosen = {key: table for key, table in answers.under("role.").items() if key in by_key}
    roles = {table: Role(by_key[key]) for key, table in chosen.items() if table in tables}
    free = [part for part in parts if chosen.get(part.key) not in (*tables, NOT_READ)]
    age = {part.source.file: -position for position, part in enumerate(parts)}
    free.sort(key=lambda x: (x.sheet.hidden, bool(x.source.sheet), age[x.source.file]))
    for part in free:
        if (table := _named(part)) in tables:
            roles.setdefault(table, Role(part))
    free = [part for part in free if _named(part) not in tables and not part.sheet.hidden]
    guesses = [(*max(found), part) for part in free if (found := list(_guesses(part, tables)))]
    for *_strength, table, part in sorted(guesses, key=lambda guess: guess[:2], reverse=True):
        roles.setdefault(table, Role(part, guessed=True))
    return {table: roles[table] for table in tables if table in roles}


def _named(part: Part) -> str:
    table = part.source.table or table_named(part.sheet.name) or ""
    return "orders" if table == "demand" else table


@cache
def _vocabulary(table: str) -> Vocabulary:
    return Vocabulary(table)


def _guesses(part: Part, tables: Sequence[str]) -> Iterator[tuple[bool, int, str]]:
    """Whether a word of its name tells, how many columns fit, and the table."""
    named = {table_named(word) for word in words(f"{part.source.name} {part.sheet.name}")}
    top = list(islice(filter(any, part.sheet.rows), HEAD))
    for table in tables:
        if table not in (*named, *_KNOWN_BY_COLUMNS, "stock"):
            continue
        vocabulary = _vocabulary(table)
        both = (joined(*pair, vocabulary) or [] for pair in pairwise(top[:10]))
        header = vocabulary.read(max((*top, *both), key=vocabulary.score, default=[]))
        if table in named:
            yield True, len(header.places) * (not header.missing), table
        elif header.missing:
            continue
        elif table == "stock":
            told = words(f"{part.source.name} {header.titles[header.places['quantity']]}")
            if _STOCK.intersection(told):
                yield False, len(header.places) + 1, table
        elif len(header.places) >= _KNOWN_BY_COLUMNS[table]:
            yield False, len(header.places) + 3 * (table == "orders"), table
