"""Makes a plant of its settings and its tables, wherever they came from."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from rollplan.config import values as v
from rollplan.config.exports import with_exports
from rollplan.config.forecast_table import read_forecast
from rollplan.config.history import read_past_orders
from rollplan.config.horizon import read_horizon
from rollplan.config.kinds import LAYOUTS
from rollplan.config.late_costs import with_default_late_costs
from rollplan.config.memory import without_collecting
from rollplan.config.names import Names
from rollplan.config.order_book import (
    item_of,
    nothing_known,
    read_order_rows,
    recognising,
    set_aside,
)
from rollplan.config.records import Faults, Record, name_some, suggestion
from rollplan.config.sheets import matrices
from rollplan.config.sheets.inspection import Inspection
from rollplan.config.sheets.rows import Unique
from rollplan.config.sheets.schema import TABLES
from rollplan.config.sheets.sources import Source
from rollplan.config.sheets.spellings import read_spellings
from rollplan.config.sheets.tables import Tables
from rollplan.config.stock_rules import with_stock_rules
from rollplan.config.stock_table import read_stock
from rollplan.config.table_places import placed, read_places, remembering
from rollplan.config.unit_names import is_unit
from rollplan.config.units import Units
from rollplan.config.working_hours import with_working_hours
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.working_time.steps import DAY, HOUR

_KIND = v.choice({kind: kind for kind in LAYOUTS})


def plant_of_data(settings: Mapping[str, Any], tables: Mapping[str, Any], *, strict: bool) -> Plant:
    if unknown := [name for name in tables if name not in TABLES]:
        raise InputError(*(f'unknown table "{name}"{suggestion(name, TABLES)}' for name in unknown))
    given = [Source.of_data(name, data) for name, data in tables.items()]
    return read_plant(settings, "settings", "plant", given, "{}", strict=strict)


@without_collecting()
def read_plant(
    content: Mapping[str, Any],
    place: str,
    name: str,
    sources: Iterable[Source],
    absent: str,
    *,
    strict: bool,
    inspection: Inspection | None = None,
) -> Plant:
    """`name` serves where the settings have none. `strict` refuses rows about unknown items."""
    faults = Faults()
    notes: list[str] = []
    settings = Record(content, place, faults)
    calendar, periods = read_horizon(settings.section("horizon"), notes)
    places = read_places(settings)
    plant = Plant(
        settings.get("name", v.TEXT, name),
        settings.need("kind", _KIND),
        calendar,
        periods,
        items={},
        allow_late=settings.get("allow_late", v.FLAG, True),
        late_growth=settings.get("late_growth", v.AMOUNT, 0.0),
        early_delivery=settings.get("early_delivery", v.FLAG, False),
        storage=settings.get("storage", v.AMOUNT, None),
        spellings=remembering(read_spellings(settings), places),
    )
    if not settings.sound("kind"):  # It decides what the other files must hold.
        raise InputError(*faults)
    sources = list(placed(sources, places, settings))
    tables = Tables(plant.spellings, faults, sources, absent, strict=strict, inspection=inspection)
    tables.fits["unit"] = is_unit
    plant = with_exports(LAYOUTS[plant.kind].read(plant, settings, tables, notes), settings, tables)
    settings.refuse_others()
    plant = with_working_hours(plant, tables, notes)
    _vet_working_time(plant, place, tables, notes)
    units = Units(plant)
    plant = _with_orders(plant, recognising(tables, plant), units, faults)
    stock, dated = read_stock(tables.rows("stock"), plant, tables, units)
    expected = tables.rows("forecast", matrix=matrices.forecast)
    plant = replace(
        plant,
        stock=stock,
        expiring=tuple(dated.items()),
        forecast=read_forecast(expected, plant, tables, units, calendar.start.date()),
        exports=replace(plant.exports, units_seen=units.seen),
        production_costs=_production_costs(plant, tables),
    )
    plant = replace(plant, history=read_past_orders(plant, tables, notes))
    if not plant.items:
        tables.lacks("items", "at least one item")
    faults.raise_any()
    notes = [*tables.notes, *notes, *tables.unread(), *units.notes()]
    plant = with_stock_rules(with_default_late_costs(plant, notes), notes)
    return replace(plant, notes=tuple(notes), readings=tables.readings())


def _vet_working_time(plant: Plant, place: str, tables: Tables, notes: list[str]) -> None:
    """Points out what the calendar does that a planner might not expect."""
    calendar, periods = plant.calendar, range(1, min(plant.periods, 15) + 1)
    if not tables.sound:
        return
    if plant.tanks and max(calendar.stated_hours, default=0) > calendar.length / HOUR:
        tables.refuse(f"{place}, [horizon]: with tanks, hours must fit within the period")
    if calendar.length != DAY:
        return
    if any(calendar.due_date(t) > calendar.begins(t).date() for t in periods):
        notes.append("Work runs past midnight, so what a period makes is on time for the next day.")
    if len(set(calendar.stated_hours)) > 1 and calendar.closed_dates:
        notes.append(
            "The list of hours goes by period, so each closed date shifts it by a day. For a short "
            "Friday, use a working_hours table."
        )
    fixed = [name for name, f in plant.furnaces.items() if any(f.heats) and not f.heat_minutes]
    if calendar.working_hours and (
        uneven := [name for name in fixed if len({calendar.hours(t, name) for t in periods}) > 1]
    ):
        notes.append(f"Without heat_minutes, a short day has all its heats: {name_some(uneven)}.")


def _with_orders(plant: Plant, tables: Tables, units: Units, faults: Faults) -> Plant:
    """Where every order must be on time, none can be set aside."""
    table = "demand" if tables.has("demand") and not tables.has("orders") else "orders"
    if tables.has("demand") and table == "orders":
        tables.notes.append("The demand table is not read, because there is an orders table.")
    rows = tables.rows(table, required=not tables.has("forecast"), matrix=matrices.demand)
    lenient = plant.allow_late and not tables.strict
    name = v.adopted_by(tables.names())
    found = read_order_rows(rows, plant, units, faults, order_name=name, any_item=lenient)
    orders, unknown = set_aside((row.line for row in found if row.is_open), plant)
    if unknown and not orders and plant.items and tables.sound:
        tables.refuse(nothing_known(tables.place(table), unknown))
    exports = replace(plant.exports, balances=any(row.amounts.open for row in found))
    return replace(plant, orders=orders, set_aside=unknown, exports=exports)


def _production_costs(plant: Plant, tables: Tables) -> dict[tuple[str, int], float]:
    costs, unique = {}, Unique("pair of item and period")
    items, wanted = Names(plant.items), item_of(plant)
    for row in tables.rows("production_costs"):
        if (item := tables.known(row, "item", items, wanted)) is not None:
            key = item, row.need("period", v.PERIOD)
            unique.claim(row, key, "item", "period")
            costs[key] = row.need("cost", v.AMOUNT)
    return costs
