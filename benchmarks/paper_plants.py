"""The papers' plants that are stored with the tests, or drawn from the parameters stated."""

import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path
from random import Random

import rollplan
from rollplan.config.examples import shifts, write_files
from rollplan.config.examples.files import Example
from rollplan.models.plant import Plant

MONDAY = date(2027, 1, 4)


def stored(name: str) -> Plant:
    return rollplan.load_plant(Path(__file__).parents[1] / "tests" / "plants" / name)


def _loaded(example: Example) -> Plant:
    with tempfile.TemporaryDirectory() as folder:
        write_files(example, Path(folder))
        return rollplan.load_plant(folder)


def araujo(items: int, periods: int, room: float, seed: int) -> Plant:
    """Table 1."""
    random = Random(f"{items} {periods} {room} {seed}")
    plant = _loaded(shifts.generate(random, MONDAY, items, periods, room))
    return replace(
        plant, furnaces={n: replace(f, set_up_for=None) for n, f in plant.furnaces.items()}
    )
