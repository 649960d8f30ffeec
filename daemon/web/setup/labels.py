"""A planner's words for the tables, their columns, and the calendar."""

from rollplan.config.horizon import WEEKDAYS
from rollplan.daemon.web.setup.working_time import PERIODS
from rollplan.language import _, pgettext
from rollplan.language.notation import local_dates


def weekday_labels() -> list[str]:
    return [local_dates(name[:3].title()) for name in WEEKDAYS]


def period_labels() -> dict[str, str]:
    shifts = {x: _("A shift of {hours} hours").format(hours=x[:-1]) for x in PERIODS[2:]}
    return {"day": _("A day"), "week": _("A week")} | shifts


def table_labels() -> dict[str, str]:
    return {
        "orders": pgettext("table", "Orders"),
        "items": pgettext("table", "Items"),
        "stock": pgettext("table", "Stock"),
        "furnaces": pgettext("table", "Furnaces"),
        "alloys": pgettext("table", "Alloys"),
        "rates": pgettext("table", "Rates an hour"),
        "tanks": pgettext("table", "Tanks"),
        "syrups": pgettext("table", "Syrups"),
        "forecast": pgettext("table", "Forecast"),
        "history": pgettext("table", "Past orders"),
        "working_hours": pgettext("table", "Working hours"),
        "changeovers": pgettext("table", "Changeovers"),
        "changeover_minutes": pgettext("table", "Changeover minutes"),
        "changeover_costs": pgettext("table", "Changeover costs"),
        "units": pgettext("table", "Units of measure"),
        "production_costs": pgettext("table", "Production costs"),
        "patterns": pgettext("table", "Heats that share power"),
        "materials": pgettext("table", "Charge materials"),
        "specs": pgettext("table", "Alloy specifications"),
    }


def column_labels(table: str) -> dict[str, str]:
    labels = {
        "order": pgettext("column", "Order"),
        "line": pgettext("column", "Position in the order"),
        "item": pgettext("column", "Item code"),
        "description": pgettext("column", "Description"),
        "customer": pgettext("column", "Customer"),
        "quantity": pgettext("column", "Quantity"),
        "open": pgettext("column", "Quantity still open"),
        "shipped": pgettext("column", "Quantity delivered"),
        "invoiced": pgettext("column", "Quantity invoiced"),
        "cancelled": pgettext("column", "Quantity cancelled"),
        "unit": pgettext("column", "Unit of measure"),
        "factor": pgettext("column", "Conversion factor"),
        "due": pgettext("column", "Due date"),
        "due_period": pgettext("column", "Due period, by number"),
        "release": pgettext("column", "Not to be made before"),
        "release_period": pgettext("column", "First period, by number"),
        "placed": pgettext("column", "Order date"),
        "placed_period": pgettext("column", "Period ordered, by number"),
        "period": pgettext("column", "Period, by number"),
        "delivery": pgettext("column", "Ships whole or in part"),
        "status": pgettext("column", "Status"),
        "line_status": pgettext("column", "Status of the line"),
        "delivery_status": pgettext("column", "Status of the delivery"),
        "closed": pgettext("column", "Closed, yes or no"),
        "on_hold": pgettext("column", "On hold, yes or no"),
        "rejection": pgettext("column", "Reason for rejection"),
        "at": pgettext("column", "Counted on"),
        "expires": pgettext("column", "Expiry date"),
        "alloy": pgettext("column", "Alloy"),
        "weight": pgettext("column", "Gross weight, kg"),
        "net_weight": pgettext("column", "Net weight, kg"),
        "yield": pgettext("column", "Yield"),
        "price": pgettext("column", "Price per kg"),
        "holding_cost": pgettext("column", "Holding cost a period"),
        "late_cost": pgettext("column", "Late cost a period"),
        "shortfall_cost": pgettext("column", "Cost below minimum stock"),
        "end_value": pgettext("column", "Value at the plan's end"),
        "syrup": pgettext("column", "Syrup"),
        "syrup_per_unit": pgettext("column", "Litres of syrup per unit"),
        "lead_time": pgettext("column", "Lead time, periods"),
        "lead_days": pgettext("column", "Lead time, days"),
        "multiple": pgettext("column", "Per mould or pallet"),
        "most_per_period": pgettext("column", "Most units a period"),
        "most_per_day": pgettext("column", "Most units a day"),
        "moulds_per_day": pgettext("column", "Most moulds a day"),
        "min_stock": pgettext("column", "Minimum stock"),
        "shelf_life": pgettext("column", "Shelf life, days"),
        "furnace": pgettext("column", "Furnace"),
        "capacity": pgettext("column", "Capacity, kg"),
        "min_load": pgettext("column", "Least load, kg"),
        "heats": pgettext("column", "Most heats a period"),
        "heats_per_day": pgettext("column", "Most heats a day"),
        "heat_minutes": pgettext("column", "Minutes a heat"),
        "heat_cost": pgettext("column", "Cost of a heat"),
        "ingot_cost": pgettext("column", "Cost per kg of ingots"),
        "set_up_for": pgettext("column", "Set up for, at the start"),
        "lots": pgettext("column", "Most lots a period"),
        "resource": pgettext("column", "Line, machine or furnace"),
        "rate": pgettext("column", "Units an hour"),
        "unit_cost": pgettext("column", "Cost per unit made"),
        "min_lot": pgettext("column", "Least lot"),
        "setup_cost": pgettext("column", "Cost of changing to it"),
        "metal_cost": pgettext("column", "Metal cost per kg"),
        "from": pgettext("column", "From"),
        "to": pgettext("column", "To"),
        "attribute": pgettext("column", "What changes"),
        "minutes": pgettext("column", "Minutes"),
        "cost": pgettext("column", "Cost"),
        "tank": pgettext("column", "Tank"),
        "min_batch": pgettext("column", "Least batch, litres"),
        "max_batch": pgettext("column", "Largest batch, litres"),
        "hours": pgettext("column", "Hours to prepare"),
        "lines": pgettext("column", "Lines that it feeds"),
        "day": pgettext("column", "Weekday or date"),
        "pattern": pgettext("column", "Name of the combination"),
        "material": pgettext("column", "Material"),
        "available": pgettext("column", "Available, kg"),
        "element": pgettext("column", "Element"),
        "min": pgettext("column", "Least percent"),
        "max": pgettext("column", "Most percent"),
    }
    if table == "tanks":
        labels["capacity"] = pgettext("column", "Capacity, litres")
        labels["minutes"] = pgettext("column", "Minutes to prepare")
    if table == "furnaces":
        labels["rate"] = pgettext("column", "Kg melted an hour")
    if table == "orders":
        labels["quantity"] = pgettext("column", "Quantity ordered")
    return labels
