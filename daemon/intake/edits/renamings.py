"""Finds the items and resources that an edit of the plant's files has given new names."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from rollplan.config.names import loosely, words
from rollplan.models import events as ev
from rollplan.models.fingerprint import fingerprint
from rollplan.models.orders import OrderLine
from rollplan.models.plant import Plant

_ALIKE = 0.9
_MOST_COMPARED = 250_000


@dataclass(frozen=True)
class Catalogue:
    """What a plant's files say of each thing besides its name, as fingerprints."""

    items: dict[str, str] = field(default_factory=dict)
    resources: dict[str, str] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    stock: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, plant: Plant) -> "Catalogue":
        rates = defaultdict(list)
        for (item, resource), rate in plant.rates.items():
            rates["item", item].append(rate.per_hour)
            rates["resource", resource].append(rate.per_hour)
        sizes: dict[str, object] = {n: (x.capacity, x.rate) for n, x in plant.furnaces.items()}
        sizes |= {tank.name: tank.batch for tank in plant.tanks}
        return cls(
            {
                name: fingerprint(x.materials, x.weight, x.multiple, sorted(rates["item", name]))
                for name, x in plant.items.items()
            },
            {x: fingerprint(sizes.get(x), sorted(rates["resource", x])) for x in plant.resources},
            {name: x.description for name, x in plant.items.items() if x.description},
            dict(plant.stock),
        )


def renamings(
    plant: Plant, old: Catalogue, before: Sequence[OrderLine], used: Collection[str]
) -> ev.Renamed:
    """Those that [renamed] states, and those that the edit leaves in no doubt.

    `before` is the order book of the files as they were. The books have `used` these names.
    """
    stated = plant.exports.renamed
    known = {*old.items, *old.resources, *used, *(line.item for line in before)}
    if not (gone := known - {*plant.items, *plant.resources}):
        return ev.Renamed({}, {})
    new = Catalogue.of(plant)
    found = {name: stated[name] for name in sorted(gone) if name in stated}
    found = _one_to_one((a, b) for a, b in found.items() if b not in known)
    rows = [
        (a, b) for a, b in _same_rows(plant, before) if old.items.get(a) in (None, new.items[b])
    ]
    for evidence in rows, _same_things(old, new):
        free = new.items.keys() - known - set(found.values())
        found |= _one_to_one((a, b) for a, b in evidence if a in gone - found.keys() and b in free)
    free = new.resources.keys() - known - set(found.values())
    lost = [name for name in old.resources if name in gone - found.keys()]
    come = [name for name in new.resources if name in free]
    if len(lost) == len(come):
        found |= {
            a: b for a, b in zip(lost, come, strict=True) if old.resources[a] == new.resources[b]
        }
    return ev.Renamed(
        {a: b for a, b in found.items() if b in plant.items},
        {a: b for a, b in found.items() if b not in plant.items},
    )


def _one_to_one(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    forward, backward = defaultdict(set), defaultdict(set)
    for old, new in pairs:
        forward[old].add(new)
        backward[new].add(old)
    single = {old: min(news) for old, news in forward.items() if len(news) == 1}
    return {old: new for old, new in single.items() if len(backward[new]) == 1}


def _same_rows(plant: Plant, before: Iterable[OrderLine]) -> list[tuple[str, str]]:
    """Rows of the order book in which only the item differs."""
    items = defaultdict(list)
    for line in plant.orders:
        items[replace(line, item="")].append(line.item)
    return [(line.item, item) for line in before for item in items.get(replace(line, item=""), ())]


def _same_things(old: Catalogue, new: Catalogue) -> list[tuple[str, str]]:
    """Made in the same way, and with the same description or stock, or nearly the same name."""
    lost, come = old.items.keys() - new.items.keys(), new.items.keys() - old.items.keys()
    if len(lost) * len(come) > _MOST_COMPARED:
        return []
    pairs = [(a, b) for a in lost for b in come if old.items[a] == new.items[b]]
    return [
        (a, b)
        for a, b in pairs
        if old.stock.get(a, -1) == new.stock.get(b)
        or old.descriptions.get(a, "") == new.descriptions.get(b)
        or (a not in old.descriptions and _alike(a, b))
    ]


def _alike(old: str, new: str) -> bool:
    """Another figure is another size or another part, and another word is another drink."""
    figures = ["".join(filter(str.isdigit, name)).lstrip("0") for name in (old, new)]
    spelled = SequenceMatcher(None, "".join(words(old)), "".join(words(new))).ratio()
    return loosely(old) == loosely(new) or (figures[0] == figures[1] and spelled >= _ALIKE)
