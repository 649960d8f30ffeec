"""Reads the [files] and [columns] sections of a plant's settings."""

from rollplan.config import values as v
from rollplan.config.records import Record, suggestion
from rollplan.config.sheets.schema import COLUMNS, IGNORE, TABLES
from rollplan.models.spelling import Spelling

_DECIMAL = v.choice({".": ".", ",": ","}, {"point": ".", "comma": ","}, '"." or ","')
_DATES = v.choice({"day-first": True, "month-first": False}, {"dmy": True, "mdy": False})
_HIDDEN = v.choice({"read": False, "skip": True})
_TITLES = v.several(v.TEXT, 'a header such as "Qtde pedida", or a list of them')


def _encoding(raw: object) -> str:
    try:
        b"a\0\0\0".decode(name := v.TEXT.parse(raw))
    except LookupError:
        raise ValueError from None
    return name


_ENCODING = v.Value('an encoding such as "cp1250"', _encoding, "cp1252")


def read_spellings(settings: Record) -> dict[str, Spelling]:
    """By table, and under "" for all."""
    files, columns = settings.section("files"), settings.section("columns")
    found = {table: _spelling(files.section(table), columns.section(table)) for table in TABLES}
    found[""] = _spelling(files, columns)
    return {table: spelling for table, spelling in found.items() if spelling != Spelling()}


def _spelling(files: Record, columns: Record) -> Spelling:
    """A column and its header may stand either way round."""
    pairs = []
    for name in (name for name in columns.names() if name not in TABLES):
        titles = columns.need(name, _TITLES)
        if name in COLUMNS or name == IGNORE:
            pairs += [(name, title) for title in titles]
        elif len(titles) == 1 and titles[0] in COLUMNS:
            pairs.append((titles[0], name))
        else:
            hint = suggestion(name, COLUMNS) or suggestion(" ".join(titles), COLUMNS)
            columns.reject(name, f'a column and its header, such as quantity = "Qtde"{hint}')
    spelling = Spelling(
        files.get("encoding", _ENCODING, None),
        files.get("decimal", _DECIMAL, None),
        files.get("dates", _DATES, None),
        tuple(pairs),
        files.get("hidden_rows", _HIDDEN, None),
    )
    files.refuse_others()
    return spelling
