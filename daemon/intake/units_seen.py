"""Remembers the unit in which each item first came, where the plant's files name none."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from rollplan.config.units import Units
from rollplan.daemon.storage.journal import Journal
from rollplan.daemon.storage.store import Records

_SETTING = "units seen"


@contextmanager
def units_of(journal: Journal, records: Records) -> Iterator[Units]:
    stored = json.loads(records.settings(_SETTING).get(_SETTING, "{}"))
    aliases = journal.plant.exports.renamed
    units = Units(journal.plant, {aliases.get(item, item): x for item, x in stored.items()})
    before = dict(units.seen)
    yield units
    if units.seen != before:
        records.set({_SETTING: json.dumps(units.seen)})
