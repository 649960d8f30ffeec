"""A soft-drink plant the size of the one in Ferreira, Morabito and Rangel (2008).

One line fills 27 drinks from 10 syrups, in weeks of 114 hours and at most 24 lots. As in the
paper, a changeover costs the margin lost while the line stands, a late unit costs its price, and
going from a sugared drink to a diet one takes more cleaning than the reverse.
"""

from datetime import date, timedelta
from itertools import permutations
from random import Random

from rollplan.config.examples.files import Example, Table

_WEEKS, _HOURS, _LOAD, _MARGIN = 5, 114, 0.62, 1.2
_SYRUPS = (
    *("cola", "guarana", "orange", "lemon", "grape", "diet-cola", "diet-guarana", "pineapple"),
    *("apple", "tonic"),
)
# Packs an hour, and litres of syrup in a pack.
_BOTTLES = {"2l": (1100, 2.0), "600ml": (800, 1.2), "1l": (1000, 1.0), "350ml": (900, 0.7)}
_SETTINGS = """\
# A generated example. docs/formats.md explains every setting and table.
# Quantities are packs of bottles.
name = "Example soft-drink plant"
kind = "bottling"

[horizon]
start = {start}
period = "week"
periods = 5
hours = 114
timezone = "UTC"
closed = ["sunday"]

[[line]]
name = "pet-line"
lots = 24  # tank batches in a week
set_up_for = "cola-2l"
"""


def generate(random: Random, start: date, count: int = 27, flavours: int = 10) -> Example:
    pairs = [(syrup, bottle) for bottle in _BOTTLES for syrup in _SYRUPS[:flavours]][:count]
    drinks = {f"{syrup}-{bottle}": (syrup, bottle) for syrup, bottle in pairs}
    shares = [random.uniform(0.7, 1.3) / rank for rank in range(1, count + 1)]
    items: Table = []
    orders: Table = []
    stock: Table = []
    rates: Table = []
    for (name, (syrup, bottle)), share in zip(drinks.items(), shares, strict=True):
        rate, litres = _BOTTLES[bottle]
        price = round(random.uniform(7, 10), 2)
        weekly = _LOAD * _HOURS * rate * share / sum(shares)
        items.append(
            {
                "item": name,
                "syrup": syrup,
                "syrup_per_unit": litres,
                "holding_cost": round(0.01 * price, 3),
                "late_cost": price,
            }
        )
        rates.append({"item": name, "resource": "pet-line", "rate": rate})
        stock.append({"item": name, "quantity": round(weekly * random.uniform(0.2, 1.6))})
        for week in range(_WEEKS):
            if random.random() < 0.85:
                quantity = 10 * round(weekly * random.uniform(0.5, 1.85) / 10)
                due = start + timedelta(weeks=week, days=5)
                order = f"DO-{week + 1}{len(items):02}"
                orders.append({"order": order, "item": name, "quantity": quantity, "due": due})
    changeovers = []
    for before, after in permutations(drinks, 2):
        minutes = _minutes(drinks[before], drinks[after])
        cost = round(minutes / 60 * _BOTTLES[drinks[after][1]][0] * _MARGIN)
        changeovers.append({"from": before, "to": after, "minutes": minutes, "cost": cost})
    syrups = [
        {"syrup": syrup, "min_batch": random.choice((1500, 2000, 3000)), "max_batch": 24000}
        for syrup in _SYRUPS[:flavours]
    ]
    tables = {"items": items, "orders": sorted(orders, key=lambda order: order["order"])}
    tables |= {"stock": stock, "rates": rates, "changeovers": changeovers, "syrups": syrups}
    return Example(_SETTINGS.format(start=start), tables)


def _minutes(before: tuple[str, str], after: tuple[str, str]) -> int:
    to_diet = after[0].startswith("diet") and not before[0].startswith("diet")
    cleaning = 0 if before[0] == after[0] else 60 if to_diet else 25
    return cleaning + (0 if before[1] == after[1] else 105)
