"""Reads a plant's folder: plant.toml and its tables."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from rollplan.config import values as v
from rollplan.config.files import read_toml
from rollplan.config.horizon import read_horizon
from rollplan.config.kinds import LAYOUTS
from rollplan.config.late_costs import with_default_late_costs
from rollplan.config.order_book import item_of, quantity_of, read_order_lines
from rollplan.config.records import Faults, Record
from rollplan.config.tables import Tables, Unique
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant

_KIND = v.choice({kind: kind for kind in LAYOUTS})


def load_plant(path: str | PathLike[str]) -> Plant:
    """Reads the plant in a folder. Raises InputError with every fault found in its files."""
    folder, faults = _folder(Path(path)), Faults()
    notes: list[str] = []
    settings = Record(read_toml(folder / "plant.toml"), str(folder / "plant.toml"), faults)
    calendar, periods = read_horizon(settings.section("horizon"), notes)
    plant = Plant(
        settings.get("name", v.TEXT, folder.resolve().name),
        settings.need("kind", _KIND),
        calendar,
        periods,
        items={},
        allow_late=settings.get("allow_late", v.FLAG, True),
        late_growth=settings.get("late_growth", v.AMOUNT, 0.0),
        early_delivery=settings.get("early_delivery", v.FLAG, False),
        storage=settings.get("storage", v.AMOUNT, None),
    )
    if not settings.sound("kind"):  # It decides what the other files must hold.
        raise InputError(*faults)
    tables = Tables(folder, faults)
    plant = LAYOUTS[plant.kind].read(plant, settings, tables, notes)
    settings.refuse_others()
    orders = tables.rows("orders", "order", "item", "quantity", "due|due_period", required=True)
    plant = replace(
        plant,
        orders=read_order_lines(orders, plant),
        stock=_stock(plant, tables),
        production_costs=_production_costs(plant, tables),
    )
    if not plant.items:
        tables.lacks("items", "at least one item")
    faults.raise_any()
    notes += tables.misnamed()
    return replace(with_default_late_costs(plant, notes), notes=tuple(notes))


def _folder(path: Path) -> Path:
    if path.name == "plant.toml":
        path = path.parent
    if not path.is_dir():
        found = "a file" if path.exists() else "nothing"
        raise InputError(f"{path}: found {found}, expected a folder with plant.toml and its tables")
    return path


def _stock(plant: Plant, tables: Tables) -> dict[str, float]:
    stock, unique, known = {}, Unique("item"), item_of(plant)
    for row in tables.rows("stock", "item", "quantity"):
        item = row.need("item", known)
        unique.claim(row, item, "item")
        stock[item] = row.need("quantity", quantity_of(plant))
    return stock


def _production_costs(plant: Plant, tables: Tables) -> dict[tuple[str, int], float]:
    costs, unique, known = {}, Unique("pair of item and period"), item_of(plant)
    for row in tables.rows("production_costs", "item", "period", "cost"):
        key = row.need("item", known), row.need("period", v.PERIOD)
        unique.claim(row, key, "item", "period")
        costs[key] = row.need("cost", v.AMOUNT)
    return costs
