"""Gives a random plant forecasts, minimum stocks and shelf lives."""

from dataclasses import replace
from datetime import timedelta

from rollplan.models.forecast import Forecast


def selling_from_stock(plant, random):
    start, days = plant.calendar.start.date(), plant.calendar.length * plant.periods
    usual = max((line.quantity for line in plant.orders), default=5)
    items, rows, dated = {}, [], []
    for name, item in plant.items.items():
        if random.random() < 0.5:
            item = replace(
                item, min_stock=round(usual * random.random()), shortfall_cost=item.late_cost / 2
            )
        if random.random() < 0.4:
            item = replace(item, shelf_life=item.lead_time + random.randint(1, 3))
        if random.random() < 0.6:
            rows.append(Forecast(name, start, start + days * random.randint(1, 2), 3.0 * usual))
        if plant.stock.get(name) and random.random() < 0.5:
            day = start + timedelta(random.randint(-1, 2))
            dated.append((name, ((day, plant.stock[name]),)))
        items[name] = item
    return replace(plant, items=items, forecast=tuple(rows), expiring=tuple(dated))
