"""Reads changeovers, as rows or as matrices, and deals with the pairs that they leave out."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import permutations, product

from rollplan.config import limits
from rollplan.config import values as v
from rollplan.config.kinds.attribute_changeovers import (
    AttributeChangeovers,
    Changes,
    Figures,
    from_and_to,
)
from rollplan.config.kinds.items import ItemsTable
from rollplan.config.records import Record, name_some
from rollplan.config.sheets import matrices
from rollplan.config.sheets.rows import Row, Unique
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Changeover, Plant, Tank

_MEASURES = ("minutes", "cost")
_MATRIX = v.choice({measure: measure for measure in _MEASURES})
_LONGEST = v.choice({"sum": False, "longest": True}, {"add": False, "soma": False, "maior": True})
_Key = tuple[str | None, str, str]


class ChangeoversTable:
    """The rows of a plant's changeovers: for pairs, by attribute, and for cleaning tanks."""

    def __init__(
        self,
        settings: Record,
        tables: Tables,
        resources: Collection[str],
        noun: str,
        tanks: tuple[Tank, ...] = (),
    ) -> None:
        """`resources` are the lines or the furnaces, as `noun` says."""
        section = settings.section("changeovers")
        self._tables, self._noun, self._unique = tables, noun, Unique("changeover")
        self._usual = {x: section.need(x, v.AMOUNT) for x in _MEASURES if section.has(x)}
        self._per_hour = section.get("cost_per_hour", v.AMOUNT, None)
        self._by_attribute = AttributeChangeovers(longest=section.get("combine", _LONGEST, False))
        self._cleanings = {tank.name: Changes[float]() for tank in tanks}
        wanted = f"a {noun} of plant.toml" + ", or a tank" * bool(tanks)
        self._resource = v.one_of([*resources, *self._cleanings], wanted)
        self._rows = list(self._read(section.get("matrix", _MATRIX, None), resources))
        section.refuse_others()
        named = (row.need("attribute", v.TEXT) for row in self._rows if row.has("attribute"))
        self.attributes = tuple(dict.fromkeys(named))

    def _read(self, told: str | None, resources: Collection[str]) -> Iterator[Row]:
        likelier = "minutes" if self._noun == "line" else "cost"
        holds = {"changeovers": told, "changeover_minutes": "minutes", "changeover_costs": "cost"}
        for table, measure in holds.items():
            matrix = matrices.changeovers(measure or likelier, resources, told=bool(measure))
            yield from self._tables.rows(table, matrix=matrix)

    def added_to(
        self,
        plant: Plant,
        items: ItemsTable,
        subject: Callable[[Record, str], str | None],
        subjects: Mapping[str, Collection[str]],
        notes: list[str],
    ) -> Plant:
        """`subjects` has what each line or furnace can be set up for, and `subject` reads one."""
        stated: dict[_Key, Figures] = defaultdict(dict)
        for row in sorted(self._rows, key=_names_two_sides):  # Those refer to the others.
            resource = row.get("resource", self._resource, None)
            if resource in self._cleanings:
                self._cleaning(row, str(resource), plant)
            elif row.has("attribute"):
                self._attribute(row, resource, items, notes)
            elif None not in (pair := (subject(row, "from"), subject(row, "to"))):
                key = resource, str(pair[0]), str(pair[1])
                if not (row.in_matrix and pair[0] == pair[1]):
                    stated[key] |= self._figures(row, key)
        found = {key: self._priced(plant, key, self._usual | own) for key, own in stated.items()}
        if (stated or self._usual or self._by_attribute.values) and self._tables.sound:
            found = self._others(plant, subjects, stated, notes) | found
        if plant.lines and any(x.minutes for x in found.values()):
            self._note_if_free(plant, found, notes)
        tanks = tuple(self._cleaned(tank, plant.materials) for tank in plant.tanks)
        return replace(plant, changeovers=found, tanks=tanks)

    def _figures(self, row: Record, key: object) -> Figures:
        figures = {name: row.need(name, v.AMOUNT) for name in _MEASURES if row.has(name)}
        for name in figures or _MEASURES:
            self._unique.claim(row, (key, name), "resource", "from", "to")
        return figures

    def _priced(self, plant: Plant, key: _Key, figures: Figures) -> Changeover:
        minutes = figures.get("minutes", 0.0)
        usual = plant.setup_costs.get(key[2], 0.0) or (self._per_hour or 0.0) * minutes / 60
        return Changeover(minutes, figures.get("cost", usual))

    def _attribute(
        self, row: Record, resource: str | None, items: ItemsTable, notes: list[str]
    ) -> None:
        title = row.need("attribute", v.TEXT)
        if self._noun != "line":
            row.reject("attribute", "nothing, since a furnace changes from one alloy to another")
            return
        name, values = items.values_of(title)
        if values:
            self._by_attribute.values[name] = values
            value = v.one_of(set(values.values()), f"a {title} of the items table, or nothing")
            pairs = [(row.get("from", value, None), row.get("to", value, None))]
        elif named := self._by_attribute.pairs_named(title):
            name, before, after = named
            pairs = list(product(before, after))
            notes.append(
                f'{row.place}: "{title}" is read as a change from {name_some(before, 8)} to '
                f"{name_some(after, 8)}. Columns from and to would say it exactly."
            )
        else:
            row.reject("attribute", "a column of the items table, such as syrup or pack")
            return
        rows = self._by_attribute.changes[name].rows
        for key in ((resource, *pair) for pair in pairs):
            rows[key] = rows.get(key, {}) | self._figures(row, (name, key))

    def _cleaning(self, row: Record, tank: str, plant: Plant) -> None:
        syrup = v.one_of(plant.materials, "a syrup, or nothing for any, since this is for a tank")
        key = None, row.get("from", syrup, None), row.get("to", syrup, None)
        if self._figures(row, (tank, key)).get("cost"):
            row.reject("cost", "nothing, since cleaning a tank takes only minutes")
        self._cleanings[tank].rows[key] = row.need("minutes", v.AMOUNT)

    def _cleaned(self, tank: Tank, syrups: tuple[str, ...]) -> Tank:
        own = self._cleanings[tank.name]
        pairs = permutations(syrups, 2) if own.rows else ()
        minutes = {(a, b): own.of(tank.name, a, b) for a, b in pairs}
        return replace(tank, cleanings={pair: x for pair, x in minutes.items() if x is not None})

    def _others(
        self,
        plant: Plant,
        subjects: Mapping[str, Collection[str]],
        stated: Collection[_Key],
        notes: list[str],
    ) -> dict[_Key, Changeover]:
        """The pairs that have no row of their own."""
        found: dict[_Key, Changeover] = {}
        missing: dict[_Key, None] = {}
        particular = self._by_attribute.resources
        for name, own in subjects.items():
            if len(own) > limits.ITEMS_ON_A_LINE:
                self._tables.refuse(
                    f"{self._noun} {name} has {len(own):,} things to change over between, and the "
                    f"most is {limits.ITEMS_ON_A_LINE:,}"
                )
                return {}
            for a, b in permutations(own, 2):
                key = name if name in particular else None, a, b
                if (name, a, b) in stated or (None, a, b) in stated or key in found:
                    continue
                if rows := self._by_attribute.between(name, a, b):
                    parts = [self._priced(plant, key, figures) for figures in rows]
                    minutes, cost = sum(x.minutes for x in parts), sum(x.cost for x in parts)
                    found[key] = Changeover(minutes, cost)
                else:
                    missing[key] = None
        if missing and (stated or self._by_attribute.values):
            names = name_some([f"{before} to {after}" for _, before, after in missing])
            free = "free" if plant.lines else "at the setup_cost"
            how = "as under [changeovers]" if self._usual else free
            notes.append(f"Not in the changeovers table, so {how}: {names}.")
        return {
            key: self._priced(plant, key, self._usual) for key in missing if self._usual
        } | found

    def _note_if_free(self, plant: Plant, found: dict[_Key, Changeover], notes: list[str]) -> None:
        keeping_costs = any(item.holding_cost for item in plant.items.values())
        if keeping_costs and self._per_hour is None and not any(x.cost for x in found.values()):
            notes.append(
                "Changeovers cost nothing, so a plan changes over whenever that saves stock. "
                "cost_per_hour under [changeovers] would price them."
            )


def _names_two_sides(row: Record) -> bool:
    return bool(from_and_to(row.get("attribute", v.TEXT, "")))
