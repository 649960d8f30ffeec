"""What the names of units stand for, in English and Portuguese."""

import re
from functools import lru_cache
from typing import NamedTuple

from rollplan.config.names import fold

_SINGLES = {
    "piece": "pc pcs pce pca peca pieces ea each un und uni unid unidade unit u st nos casting",
    "bottle": "btl bt bot garrafa gf grf gar frasco",
    "can": "lata",
}
_OTHERS = {
    "case": "cs ca box boxes bx carton ctn car caixa cx cxa crate engradado",
    "pack": "pk pck fardo fd fdo pacote pct",
    "pallet": "pal pl plt palete",
    "dozen": "dz doz duzia",
    "pair": "pr par pares",
    "hundred": "cento",
    "thousand": "mil milheiro",
    "kg": "kilo quilo kilogram quilograma",
    "t": "to ton tonne tonelada",
    "g": "gr gram grama",
    "lb": "pound",
    "litre": "l liter litro",
}
_NAMES = {
    f"{word}{plural}": name
    for plural in ("s", "")
    for name, listed in (_SINGLES | _OTHERS).items()
    for word in (name, *listed.split())
}
_KG = {"kg": 1.0, "t": 1000.0, "g": 0.001, "lb": 0.45359237}
_COUNTS = dict.fromkeys(_SINGLES, 1) | {"pair": 2, "dozen": 12, "hundred": 100, "thousand": 1000}
_JOINING = {"of", "de", "com", "c", "x", "with"}


class Unit(NamedTuple):
    """A unit under its one name, such as "case of 12" for CX c/ 12."""

    kind: str
    singles: int | None = None
    """How many pieces or bottles it holds, where its name says so."""

    def __str__(self) -> str:
        sized = self.singles and self.kind not in _COUNTS
        return f"{self.kind} of {self.singles}" if sized else self.kind

    @property
    def kg(self) -> float | None:
        return _KG.get(self.kind)


PIECE = Unit("piece", 1)


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit:
    """A name that is not known stands for itself."""
    parts = [x for x in re.findall(r"[^\W\d_]+|\d+", fold(text[:100])) if x not in _JOINING]
    if len(parts) == 3 and _NAMES.get(parts[2]) in _SINGLES:
        parts.pop()
    names = [_NAMES.get(part) for part in parts if not part.isdecimal()]
    counts = [int(part) for part in parts if part.isdecimal()]
    if len(names) != 1 or not (kind := names[0]):
        return Unit(fold(text))
    if not counts:
        return Unit(kind, _COUNTS.get(kind))
    is_pack = kind in ("case", "pack") and len(counts) == 1 and counts[0]
    return Unit(kind, counts[0]) if is_pack else Unit(fold(text))


def is_unit(text: str) -> bool:
    return unit_named(text).kind in _NAMES


@lru_cache(maxsize=1024)
def unit_in(header: str) -> Unit | None:
    """The one that a header such as "Cases" or "Qtde (kg)" names."""
    found = (_NAMES.get(word) for word in re.findall(r"[a-z]{2,}", fold(header)) if word != "to")
    return next((unit_named(name) for name in found if name), None)
