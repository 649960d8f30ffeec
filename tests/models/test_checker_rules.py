"""For each rule, a plan that breaks it and nothing else, and the words that say so."""

import re
from dataclasses import replace
from datetime import UTC, timedelta
from pathlib import Path

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order, ship

from rollplan.models import checker
from rollplan.models import events as ev
from rollplan.models.plan import Run
from rollplan.models.plant import Batch, Furnace, Limit, Line, Tank
from rollplan.models.problem import Problem
from rollplan.models.state import State

VALVES = order("A", "valve", 9, 2)
GRATES = order("B", "grate", 4, 2)
TWO_FURNACES = named(*(Furnace(name, capacity=100, heats=(2,)) for name in ("F1", "F2")))


def heat(quantity, item="valve", period=1, slot=1, alloy="steel", furnace="F1"):
    return Run(furnace, period, slot, alloy, item, quantity)


def lot(quantity, item="cola", period=1, slot=1):
    return Run("L1", period, slot, None, item, quantity)


def case(rule, words, plant, runs=(), shipments=()):
    return pytest.param(rule, words, plant, runs, shipments, id=f"{plant.kind}-{rule}")


def with_valves(**changes):
    plant = foundry(VALVES)
    return replace(plant, items=plant.items | {"valve": replace(plant.items["valve"], **changes)})


def tanked(**changes):
    """A batch takes an hour, and cleaning half an hour."""
    return bottler(tanks=(replace(Tank("T1", Batch(30, 60), 60, cleaning=30), **changes),))


def drawn(quantity, *hours, item="cola", slot=1, tank="T1"):
    """From the hours of `tank_start`, `start` and `end`."""
    begin, start, end = (MONDAY.replace(tzinfo=UTC) + timedelta(hours=hour) for hour in hours)
    return Run("L1", 1, slot, None, item, quantity, start, end, tank=tank, tank_start=begin)


CASES = [
    case(
        "multiple",
        "makes 3 of valve, which is made in multiples of 2",
        with_valves(multiple=2),
        [heat(3)],
    ),
    case(
        "most-per-period",
        "makes 4 of valve, 1 more than the 3",
        with_valves(most_per_period=3),
        [heat(2), heat(2, slot=2)],
    ),
    case(
        "limit",
        "takes 1.5 moulds, 0.5 more than the limit of 1",
        foundry(VALVES, limits=(Limit("moulds", (1,), {"valve": 0.5}),)),
        [heat(3)],
    ),
    case(
        "lead-time",
        "ships 3 in period 2 that are not finished",
        with_valves(lead_time=2),
        [heat(3)],
        [ship("A", "valve", 2, 3)],
    ),
    case("lot-times", "lacks its start or its end", tanked(), [lot(20)]),
    case(
        "lot-times",
        "takes 120 min to fill, but the line has only 60",
        tanked(),
        [drawn(20, 0, 7, 9)],
    ),
    case(
        "lot-times",
        "leaves 30 min for a changeover of 60",
        tanked(minutes=0),
        [drawn(30, 0, 0.5, 4, item="lemon")],
    ),
    case("no-tank", "from T9, which is none of T1", tanked(), [drawn(20, 0, 1, 3, tank="T9")]),
    case("tank-line", "which does not feed it", tanked(lines=("L2",)), [drawn(20, 0, 1, 3)]),
    case(
        "tank-size",
        "takes 80 of dark from tank T1, whose batches are of 30 to 60",
        tanked(),
        [drawn(40, 0, 1, 5)],
    ),
    case(
        "tank-taken",
        "takes tank T1 at Mon 02:00, but lot 1",
        tanked(),
        [drawn(20, 0, 1, 3), drawn(20, 2, 3, 5, slot=2)],
    ),
    case(
        "batch-not-ready",
        "has had 60 min of the 90 min",
        tanked(),
        [drawn(20, 0, 1, 3), drawn(30, 3, 4, 7, item="lemon", slot=2)],
    ),
    case(
        "unknown-resource",
        "Heat 1 of furnace F9 in period 1 is on no furnace of this plant",
        foundry(VALVES),
        [heat(1, furnace="F9")],
    ),
    case("unknown-item", "makes bell, which is not among the items", foundry(), [heat(1, "bell")]),
    case("horizon", "is outside the horizon, periods 1 to 3", foundry(VALVES), [heat(1, period=4)]),
    case(
        "horizon",
        "order A, line 1 in period 0 is outside",
        foundry(VALVES),
        [],
        [ship("A", "valve", 0, 1)],
    ),
    case("quantity", "has -1 of valve", foundry(VALVES), [heat(-1)]),
    case("quantity", "has nan of valve", foundry(VALVES), [heat(float("nan"))]),
    case(
        "whole-units",
        "has 1.5 of valve, but castings come only whole",
        foundry(VALVES),
        [heat(1.5)],
    ),
    case("whole-units", "has 20.5 of cola", bottler(), [lot(20.5)]),
    case(
        "whole-units",
        "The shipment to order A",
        foundry(VALVES, stock={"valve": 1}),
        [],
        [ship("A", "valve", 2, 0.5)],
    ),
    case(
        "material",
        "makes valve of alloy iron, but it needs steel",
        foundry(VALVES),
        [heat(1, alloy="iron")],
    ),
    case(
        "material",
        "of no named alloy, but it needs steel or iron",
        foundry(order("A", "flange", 1, 1)),
        [heat(1, "flange", alloy=None)],
    ),
    case(
        "cannot-make",
        "makes hub, for which M2 has no rate",
        moulding_shop(),
        [Run("M2", 1, 1, "ductile", "hub", 1)],
    ),
    case("unknown-order", "has no such open line", foundry(VALVES), [], [ship("A", "grate", 2, 1)]),
    case(
        "stock",
        "Period 2 ships 2 more valve than there is",
        foundry(VALVES),
        [heat(3), heat(2, period=3)],
        [ship("A", "valve", 2, 5)],
    ),
    case(
        "early",
        "Order A, line 1 (valve) ships in period 1, before it is due in 2",
        foundry(VALVES),
        [heat(3)],
        [ship("A", "valve", 1, 3)],
    ),
    case(
        "over-shipped",
        "ships 1 more than is on order",
        foundry(VALVES, stock={"valve": 10}),
        [],
        [ship("A", "valve", 2, 10)],
    ),
    case(
        "release",
        "ships 2 in period 2 that were made before its release in period 2",
        foundry(order("A", "valve", 3, 2, release=2)),
        [heat(2), heat(1, period=2)],
        [ship("A", "valve", 2, 3)],
    ),
    case(
        "storage",
        "Period 3 ends with 3 units in stock, 1 more than the storage of 2",
        foundry(VALVES, storage=2),
        [heat(3, period=3)],
    ),
    case(
        "late",
        "is 6 short in period 2, when it is due",
        foundry(VALVES, allow_late=False),
        [heat(3)],
        [ship("A", "valve", 2, 3)],
    ),
    case(
        "whole-order",
        "Order A must ship whole, but goes in period 1 without 1 of grate (line 1)",
        foundry(
            order("A", "valve", 1, 1, whole=True),
            order("A", "grate", 1, 1, whole=True),
            stock={"valve": 1, "grate": 1},
        ),
        [],
        [ship("A", "valve", 1, 1), ship("A", "grate", 2, 1)],
    ),
    case(
        "one-alloy",
        "Heat 1 of furnace F1 in period 1 mixes iron and steel",
        foundry(VALVES, GRATES),
        [heat(1), heat(1, "grate", alloy="iron")],
    ),
    case(
        "heat-capacity",
        "Heat 2 of furnace F1 in period 3 weighs 120 kg, 20 kg over",
        foundry(VALVES),
        [heat(4, period=3, slot=2)],
    ),
    case(
        "min-load",
        "weighs 30 kg, 12.5 kg under the furnace's minimum load of 42.5 kg",
        foundry(VALVES, furnaces=named(Furnace("F1", capacity=100, min_load=42.5, heats=(2,)))),
        [heat(1)],
    ),
    case(
        "heat-count",
        "melts 3 heats in period 1, 1 more than the 2 it can",
        foundry(VALVES),
        [heat(1, slot=n) for n in (1, 2, 5)],
    ),
    case(
        "pattern",
        "The heats of period 1 (1 in F1, 1 in F2) fit none of the patterns",
        foundry(
            VALVES,
            furnaces=TWO_FURNACES,
            patterns={"a": {"F1": 2, "F2": 0}, "b": {"F1": 0, "F2": 2}},
        ),
        [heat(1), heat(1, furnace="F2")],
    ),
    case(
        "over-cast",
        "casts 3 of valve, 1 more than the 2 on order",
        foundry(order("A", "valve", 2, 1)),
        [heat(3)],
    ),
    case(
        "one-alloy",
        "Period 1 uses ductile and grey",
        moulding_shop(),
        [Run("M1", 1, 1, "ductile", "hub", 1), Run("M2", 1, 1, "grey", "drum", 1)],
    ),
    case(
        "melt-rate",
        "a weight of 81, 1 more than the 80",
        moulding_shop(),
        [Run("M1", 1, 1, "grey", "drum", 20), Run("M2", 1, 1, "grey", "drum", 20.5)],
    ),
    case(
        "machine-hours",
        "Machine M1 works 8.25 hours in period 1, 0.25 more than the 8",
        moulding_shop(),
        [Run("M1", 1, 1, "grey", "drum", 33)],
    ),
    case(
        "one-lot", "Lot 1 of line L1 in period 1 is listed 2 times", bottler(), [lot(10), lot(10)]
    ),
    case(
        "line-hours",
        "for 8.5 hours in period 1, 0.5 more than the 8",
        bottler(),
        [lot(75, "lemon")],
    ),
    case(
        "lot-count",
        "has 4 lots in period 1, 1 more than the 3 allowed",
        bottler(),
        [lot(10, slot=n) for n in (1, 2, 3, 4)],
    ),
    case(
        "max-batch",
        "takes 102 of syrup dark, 2 over the largest batch of 100",
        bottler(),
        [lot(51)],
    ),
    case(
        "min-batch", "takes 18 of syrup dark, 2 under the smallest batch of 20", bottler(), [lot(9)]
    ),
    case(
        "min-lot",
        "starts lemon with 14 units, 1 under the minimum lot of 15",
        bottler(),
        [lot(14, "lemon")],
    ),
    case(
        "min-lot", "in period 1 starts lemon", bottler(lines=named(Line("L1"))), [lot(14, "lemon")]
    ),
    case(
        "min-lot",
        "in period 3 starts lemon",
        bottler(),
        [lot(0, "lemon"), lot(14, "lemon", period=3)],
    ),
    case(
        "empty-lot", "Lot 1 of line L1 in period 3 is empty", bottler(), [lot(0, "lemon", period=3)]
    ),
    case(
        "shelf-life",
        "after 20 have expired",
        bottler(
            order("A", "cola", 20, 2),
            stock={"cola": 20},
            expiring=(("cola", ((MONDAY.date(), 20),)),),
        ),
        shipments=[ship("A", "cola", 2, 20)],
    ),
    case("empty-lot", "is empty", bottler(), [lot(0, "lemon"), lot(20, "lemon", slot=2)]),
    case("empty-lot", "next lot is of lemon too", bottler(), [lot(0, "lemon"), lot(20, period=2)]),
]


@pytest.mark.parametrize(("rule", "words", "plant", "runs", "shipments"), CASES)
def test_a_breach_is_named(rule, words, plant, runs, shipments):
    verdict = checker.check(Problem.of(plant), runs, shipments)
    assert [breach.rule for breach in verdict.breaches] == [rule]
    assert words in verdict.breaches[0].message
    assert not verdict.valid


def test_every_rule_has_its_example():
    source = "".join(path.read_text() for path in Path(checker.__file__).parent.glob("*.py"))
    rules = set(re.findall(r'(?:breach\(|return)\s*\(?\s*"([a-z-]+)",', source))
    assert rules == {case.values[0] for case in CASES}


def test_limits_hold_to_a_ten_thousandth():
    def valid(units):
        return checker.check(
            Problem.of(moulding_shop()), [Run("M1", 1, 1, "ductile", "hub", units)], []
        ).valid

    assert (valid(80.00009), valid(80.00011)) == (True, False)


def test_only_the_first_lot_after_a_changeover_has_a_minimum():
    runs = [lot(15, "lemon"), lot(1, "lemon", slot=2), lot(1, "lemon", period=2)]
    assert checker.check(Problem.of(bottler()), runs, []).valid


def test_a_changeover_made_before_the_plan_still_asks_for_its_minimum_lot():
    state = State().after([ev.ChangedOver("L1", "lemon")])
    (breach,) = checker.check(Problem.of(bottler(), state), [lot(14, "lemon")], []).breaches
    assert breach.rule == "min-lot"


def test_an_order_that_is_overdue_already_may_stay_late():
    assert checker.check(
        Problem.of(foundry(order("A", "valve", 1, 0), allow_late=False)), [], []
    ).valid


def test_castings_of_earlier_periods_count_as_cast_but_opening_stock_does_not():
    plant = foundry(order("A", "valve", 3, 1), stock={"valve": 3})
    assert checker.check(Problem.of(plant), [heat(3)], []).valid
    state = State.opening(plant).after([ev.Produced("F1", "valve", 1)])
    assert not checker.check(Problem.of(plant, state), [heat(3)], []).valid
