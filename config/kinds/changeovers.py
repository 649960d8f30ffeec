"""Reads changeovers, as rows or as matrices, and deals with the pairs that they leave out."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import permutations

from rollplan.config import limits
from rollplan.config import values as v
from rollplan.config.records import Record, name_some
from rollplan.config.sheets import matrices
from rollplan.config.sheets.rows import Unique
from rollplan.config.sheets.tables import Tables
from rollplan.models.plant import Changeover, Plant

_MEASURES = ("minutes", "cost")
_MATRIX = v.choice({measure: measure for measure in _MEASURES})
_Key = tuple[str | None, str, str]


def with_changeovers(
    plant: Plant,
    section: Record,
    tables: Tables,
    subject: Callable[[Record, str], str | None],
    subjects: Mapping[str, Collection[str]],
    notes: list[str],
) -> Plant:
    """`subjects` has what each line or furnace can be set up for, and `subject` reads one."""
    usual = {name: section.need(name, v.AMOUNT) for name in _MEASURES if section.has(name)}
    noun = "line" if plant.lines else "furnace"
    resource = v.one_of(subjects, f"a {noun} of plant.toml")
    stated = _read(tables, section, subject, resource, "minutes" if plant.lines else "cost")
    section.refuse_others()
    missing: dict[_Key, None] = {}
    for name, own in subjects.items() if (stated or usual) and tables.sound else ():
        if len(own) > limits.ITEMS_ON_A_LINE:
            tables.refuse(
                f"{noun} {name} has {len(own):,} things to change over between, and the most is "
                f"{limits.ITEMS_ON_A_LINE:,}"
            )
            return plant
        pairs = (pair for pair in permutations(own, 2) if (name, *pair) not in stated)
        missing |= {(None, *pair): None for pair in pairs if (None, *pair) not in stated}
    if stated and missing:
        names = name_some([f"{before} to {after}" for _, before, after in missing])
        how = "as under [changeovers]" if usual else "free" if plant.lines else "at the setup_cost"
        notes.append(f"Not in the changeovers table, so {how}: {names}.")
    figures: dict[_Key, dict[str, float]] = {key: {} for key in missing if usual} | stated
    return replace(
        plant,
        changeovers={
            key: Changeover(**{"cost": plant.setup_costs.get(key[2], 0.0)} | usual | own)
            for key, own in figures.items()
        },
    )


def _read(
    tables: Tables,
    section: Record,
    subject: Callable[[Record, str], str | None],
    resource: v.Value[str],
    likelier: str,
) -> dict[_Key, dict[str, float]]:
    stated: dict[_Key, dict[str, float]] = defaultdict(dict)
    unique, told = Unique("changeover"), section.get("matrix", _MATRIX, None)
    holds = {"changeovers": told, "changeover_minutes": "minutes", "changeover_costs": "cost"}
    for table, measure in holds.items():
        matrix = matrices.changeovers(measure or likelier, resource.known, told=bool(measure))
        for row in tables.rows(table, matrix=matrix):
            before, after = subject(row, "from"), subject(row, "to")
            if before is None or after is None or (row.in_matrix and before == after):
                continue
            key = row.get("resource", resource, None), before, after
            figures = {name: row.need(name, v.AMOUNT) for name in _MEASURES if row.has(name)}
            for name in figures or _MEASURES:
                unique.claim(row, (key, name), "resource", "from", "to")
            stated[key] |= figures
    return dict(stated)
