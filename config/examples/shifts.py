"""An automated foundry drawn as in Table 1 of Araujo and Arenales (2003).

45 items, 6 alloys, 7 machines and 12 shifts of 6 hours, with their roomier furnace (1.4 times
demand). The paper does not say which alloys make which item: here it is one to three.
"""

from datetime import date
from random import Random

from rollplan.config.examples.files import Example, Table

_MACHINES, _HOURS = 7, 6
_ALLOYS = ("GG20", "GG25", "GG30", "GGG40", "GGG50", "GGG60")
_PARTS = (
    *("brake-drum", "brake-disc", "flywheel", "manifold", "wheel-hub", "pulley", "bearing-cap"),
    *("gear-housing", "knuckle"),
)
_SETTINGS = """\
# A generated example. docs/formats.md explains every setting and table.
# Quantities are kg of castings, so items need no weight.
name = "Example automated foundry"
kind = "shifts"

[horizon]
start = {start}
period = "6h"
periods = {periods}
timezone = "UTC"
closed = ["sunday"]

[[furnace]]
name = "cupola"
rate = {rate}  # kg melted in an hour
set_up_for = "GG25"
"""


def generate(
    random: Random, start: date, count: int = 45, periods: int = 12, room: float = 1.4
) -> Example:
    names = [f"{_PARTS[n % len(_PARTS)]}-{210 + 10 * (n // len(_PARTS))}" for n in range(count)]
    items = [
        {
            "item": name,
            "alloy": "|".join(sorted(random.sample(_ALLOYS, random.randint(1, 3)))),
            "holding_cost": round(random.uniform(1, 4), 2),
            "late_cost": round(random.uniform(10, 40), 2),
        }
        for name in names
    ]
    rates = [
        {
            "item": name,
            "resource": f"moulder-{machine}",
            "rate": round(random.uniform(0, 300 * count / _MACHINES)),
        }
        for name in names
        for machine in range(1, _MACHINES + 1)
    ]
    orders: Table = []
    for period in range(1, periods + 1):
        for name in names:
            if (quantity := random.randint(0, 200)) >= 50:
                order = f"CO-{7001 + len(orders)}"
                orders.append(
                    {"order": order, "item": name, "quantity": quantity, "due_period": period}
                )
    rate = round(room * sum(order["quantity"] for order in orders) / (periods * _HOURS))
    alloys = [{"alloy": alloy, "setup_cost": 10} for alloy in _ALLOYS]
    tables = {"items": items, "orders": orders, "rates": rates, "alloys": alloys}
    return Example(_SETTINGS.format(start=start, periods=periods, rate=rate), tables)
