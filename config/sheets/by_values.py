"""Decides by their values among columns whose headers leave it open."""

from collections.abc import Callable

from rollplan.config.names import words
from rollplan.config.sheets.headers import Header, Vocabulary, key, title_of
from rollplan.config.sheets.non_data_rows import is_total
from rollplan.config.sheets.progress_headers import AMOUNT
from rollplan.config.sheets.sheet import Cell

_Rows = list[tuple[int, list[Cell]]]
_SAMPLE = 2_000


def decide(header: Header, rows: _Rows, vocabulary: Vocabulary) -> None:
    """What cannot be decided goes to the header's faults."""
    rows = rows[:: 1 + len(rows) // _SAMPLE]
    for name, places in header.candidates.items():
        columns = {at: _texts(rows, at) for at in places}
        shares = {at: _share(texts, vocabulary.fits[name]) for at, texts in columns.items()}
        if name == "item":
            _item(header, columns, shares)
            _line(header, rows, columns, vocabulary)
        elif shares[best := max(places, key=shares.__getitem__)]:
            header.places[name] = best
        else:
            del header.places[name]
    if "due" in header.places or "due_period" in header.places:
        _doubt(header, rows[:200], vocabulary)
    if "item" in vocabulary.fits and "item" in header.places and rows:
        _point_to_codes(header, rows, vocabulary.fits["item"])


def _doubt(header: Header, rows: _Rows, vocabulary: Vocabulary) -> None:
    """Points out the columns of an order book whose values belie their headers."""
    for at, title in enumerate(header.titles[:300]):
        texts = _texts(rows, at)
        name = next((name for name, place in header.places.items() if place == at), None)
        if name in ("open", "shipped", "cancelled") and "1" in texts and set(texts) <= {"0", "1"}:
            if AMOUNT.isdisjoint(words(title)) and not vocabulary.is_stated(title):
                (header.faults if name == "cancelled" else header.notes).append(
                    f'"{title}" has only 0 and 1, which could be units or no and yes; write the '
                    f'words for those, or set {name} = "{title}" under [columns] for units'
                )
        elif name is None and len(set(texts)) > 1 and not vocabulary.is_stated(title):
            header.notes += (
                f'"{title}" has values like those of a {kind}, but is not read; {kind} = "{title}" '
                "under [columns] would change that"
                for kind in ("status", "unit")
                if kind in vocabulary.fits and _share(texts, vocabulary.fits[kind]) >= 0.8
            )


def _texts(rows: _Rows, at: int) -> list[str]:
    return [title_of(row[at]) for _, row in rows if at < len(row) and row[at] != ""]


def _share(texts: list[str], fits: Callable[[str], bool]) -> float:
    fitting = set(filter(fits, set(texts)))
    return sum(text in fitting for text in texts) / max(1, len(texts))


def _are_positions(texts: list[str]) -> bool:
    return all(text.isascii() and text.isdigit() and len(text.lstrip("0")) < 5 for text in texts)


def _item(header: Header, columns: dict[int, list[str]], shares: dict[int, float]) -> None:
    """To some programs "Item" is the product, and to others the position in the order."""
    best, other = sorted(columns, key=lambda at: (-shares[at], _are_positions(columns[at])))[:2]
    header.places["item"] = best
    first, second = header.titles[best], header.titles[other]
    clear = shares[best] >= 0.9 and shares[other] < 0.5 and not _are_positions(columns[best])
    if shares[other] and not clear and columns[best] != columns[other]:
        header.faults.append(
            f'"{first}" and "{second}" both have codes of the items table, so each could be item; '
            f'set, say, item = "{second}" under [columns]'
        )
    elif best != min(columns) or key(first) != "item":
        header.notes.append(f'"{first}" is read as item, as its values show, and not "{second}"')


def _line(
    header: Header, rows: _Rows, columns: dict[int, list[str]], vocabulary: Vocabulary
) -> None:
    """A position begins again in each order. A row's own number does not, and names nothing."""
    if "line" in header.places or "order" not in header.places or vocabulary.table == "shipments":
        return
    for at, texts in columns.items():
        if at != header.places["item"] and key(header.titles[at]) == "item":
            orders = {x for x in _texts(rows, header.places["order"]) if not is_total(x)}
            restarts = len(set(texts)) < len(texts) or len(orders) == 1
            filled = all(row[at] != "" for _, row in rows if _has(row, header.places["item"], at))
            if _are_positions(texts) and texts and filled and restarts:
                header.places["line"] = at


def _has(row: list[Cell], item: int, other: int) -> bool:
    return max(item, other) < len(row) and row[item] != ""


def _point_to_codes(header: Header, rows: _Rows, fits: Callable[[str], bool]) -> None:
    own = header.places["item"]
    if any(map(fits, _texts(rows, own))):
        return
    for at, title in enumerate(header.titles[:300]):
        if title and at not in header.places.values() and _share(_texts(rows, at), fits) >= 0.5:
            header.faults.append(
                f'"{header.titles[own]}" has no code of the items table, but "{title}" has; set '
                f'item = "{title}" under [columns]'
            )
            return
