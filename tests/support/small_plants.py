"""Small random plants with figures as a planner would have them: hundreds of units, two decimals.

The plants of `random_plants` count in ones and twos, which hides how weak a model's big M is.
"""

from dataclasses import replace
from itertools import permutations, product

from build import MONDAY, named, order
from random_plants import Dice

from rollplan.models.orders import OrderLine
from rollplan.models.plant import Batch, Changeover, Furnace, Item, Line, Plant, Rate
from rollplan.models.working_time.calendar import Calendar


def small_plant(kind, seed):
    dice = Dice(f"small {kind} {seed}")
    periods, names = dice.randint(3, 5), [f"I{n}" for n in range(dice.randint(3, 6))]
    most = 25 if kind == "heats" else 250

    def money(low, high):
        return round(dice.uniform(low, high), 2)

    credits, whole = dice.maybe(0.4, 0.0, 0.4), dice.choice((0.0, 0.5, 1.0))
    items = (
        Item(
            name,
            holding_cost=dice.maybe(0, money(0.1, 2)),
            late_cost=money(1, 20),
            end_value=dice.maybe(money(0.1, 3), chance=credits),
        )
        for name in names
    )
    orders = []
    for number in range(dice.randint(4, 8)):
        due, together = dice.randint(-1, periods), dice.random() < whole
        for line, name in enumerate(dice.some(names), 1):
            own, release = dice.maybe(money(1, 30), None, 0.1), dice.maybe(max(due, 0), 0, 0.1)
            units = dice.randint(most // 8, most)
            orders.append(
                OrderLine(f"O{number}", str(line), name, units, due, together, own, release)
            )
    stock = {name: dice.randint(1, most // 3) for name in names if dice.maybe(True, chance=0.4)}
    making = {key: money(0.5, 4) for key in product(names, range(1, periods + 1))}
    plant = Plant(
        f"small-{kind}-{seed}",
        kind,
        Calendar(MONDAY, stated_hours=tuple(dice.randint(6, 10) for _ in range(periods))),
        periods,
        named(*items),
        tuple(orders),
        stock=stock,
        production_costs=dice.maybe(making, {}),
        late_growth=dice.maybe(0.3, 0.0),
        early_delivery=dice.maybe(True, False),
        storage=dice.maybe(sum(stock.values()) + dice.randint(most // 4, most), None, 0.25),
    )
    return (_bottling if kind == "bottling" else _foundry)(dice, plant, money)


def _bottling(dice, plant, money):
    names = list(plant.items)
    lines = [
        Line(f"L{n}", dice.maybe(dice.choice(names), chance=0.6), dice.maybe((dice.randint(2, 4),)))
        for n in range(dice.randint(1, 2))
    ]
    rates = {
        (item, line): Rate(
            dice.randint(12, 40),
            dice.maybe(money(0, 1), 0, 0.2),
            dice.maybe(dice.randint(10, 60), 0),
        )
        for item in names
        for line in dice.some([line.name for line in lines])
    }
    changeovers = {
        (None, *pair): Changeover(dice.randint(5, 150), dice.randint(0, 110))
        for pair in permutations(names, 2)
    }
    plant = replace(plant, lines=named(*lines), rates=rates, changeovers=changeovers)
    if dice.maybe(False, True, 0.4):
        return plant
    items = (replace(x, materials=(dice.choice("ST"),)) for x in plant.items.values())
    batches = {syrup: Batch(dice.randint(10, 50), dice.randint(80, 200)) for syrup in "ST"}
    return replace(plant, items=named(*items), batches=batches)


def _foundry(dice, plant, money):
    alloys, heats = ["A", "B", "C"], plant.kind == "heats"
    items = (
        replace(x, materials=dice.some(alloys), weight=money(2, 40) if heats else money(0.5, 2))
        for x in plant.items.values()
    )
    changeovers = {
        (None, *pair): Changeover(0, dice.randint(0, 110)) for pair in permutations(alloys, 2)
    }
    plant = replace(
        plant,
        items=named(*items),
        setup_costs=dice.maybe({alloy: dice.randint(5, 90) for alloy in alloys}, {}, 0.6),
        changeovers=dice.maybe(changeovers, {}),
    )
    if not heats:
        rates = {
            (item, machine): Rate(dice.randint(15, 50), dice.maybe(money(0, 1), 0))
            for item in plant.items
            for machine in dice.some(["M1", "M2"])
        }
        furnace = Furnace("F", dice.maybe(dice.choice(alloys)), rate=(dice.randint(25, 70),))
        return replace(plant, furnaces=named(furnace), rates=rates)
    furnaces = (
        Furnace(
            f"F{n}",
            dice.maybe(dice.choice(alloys)),
            capacity=(capacity := dice.randint(120, 400)),
            min_load=dice.maybe(capacity // 2, 0),
            heats=(dice.randint(1, 2),),
            heat_cost=dice.maybe(dice.randint(5, 60), 0),
            ingot_cost=dice.maybe(money(0.1, 1), chance=0.5),
        )
        for n in range(dice.randint(1, 2))
    )
    return replace(plant, furnaces=named(*furnaces))


def discrete_plant(seed, periods, items=3):
    """One lot of a set size in a period, with stock, closed periods and detours now and then."""
    dice, names = Dice(seed), [f"I{n}" for n in range(items)]
    sizes = {name: dice.choice((1, 1, 3)) for name in names}
    orders = (
        order(f"O{t}", item := dice.choice(names), dice.randint(1, sizes[item]), due)
        for t in range(2, periods + 1)
        if (due := min(periods + dice.maybe(1, 0), t + dice.randint(0, 3))) and dice.random() < 0.85
    )
    line = Line("L", dice.maybe(names[0], chance=0.5), dice.maybe((1, 1, 1, 1, 0), (1,), 0.2))
    return Plant(
        f"discrete-{seed}",
        "bottling",
        Calendar(MONDAY, stated_hours=(1,)),
        periods,
        named(*(Item(x, (x,), holding_cost=dice.randint(1, 4), late_cost=9) for x in names)),
        tuple(orders),
        stock={names[1]: dice.maybe(2, 0)},
        allow_late=dice.maybe(True, False),
        lines=named(line),
        rates={(name, "L"): Rate(size) for name, size in sizes.items()},
        batches={name: Batch(size, size) for name, size in sizes.items()},
        changeovers={
            (None, *x): Changeover(0, dice.randint(1, 40)) for x in permutations(names, 2)
        },
    )
