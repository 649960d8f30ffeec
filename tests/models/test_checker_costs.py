from dataclasses import replace

import pytest
from build import bottler, foundry, moulding_shop, named, order, ship

from rollplan.models.checker import check
from rollplan.models.plan import Cost, Run
from rollplan.models.plant import Changeover, Furnace, Line, Rate
from rollplan.models.problem import Problem


def cost(plant, runs=(), shipments=()):
    verdict = check(Problem.of(plant), runs, shipments)
    assert verdict.breaches == ()
    return verdict.cost


def test_stock_pays_at_each_periods_end_until_it_ships():
    plant = foundry(order("A", "grate", 2, 3))
    # Two grates at 2 each, at the ends of periods 1 and 2.
    runs, shipments = [Run("F1", 1, 1, "iron", "grate", 2)], [ship("A", "grate", 3, 2)]
    assert cost(plant, runs, shipments) == Cost(holding=8)
    early = [ship("A", "grate", 1, 2)]
    assert cost(replace(plant, early_delivery=True), runs, early) == Cost()


@pytest.mark.parametrize(("end_value", "holding"), [(None, 6), (0, 4), (5, -1)])
def test_an_end_value_replaces_the_last_charge(end_value, holding):
    plant = foundry(stock={"grate": 1})
    items = named(replace(plant.items["grate"], end_value=end_value))
    assert cost(replace(plant, items=items)).holding == holding


def test_lateness_grows_from_the_due_period_even_before_the_horizon():
    # 2 units at 10, times 1 + 0.5 * (2, 3, 4).
    assert cost(foundry(order("A", "valve", 2, -1), late_growth=0.5)).late == 150


def test_a_lines_own_late_cost_wins_and_stops_once_it_ships():
    plant = foundry(order("A", "valve", 3, 1, late_cost=7), stock={"valve": 3})
    # 2 late after period 1 and 1 after period 2; the same units are held.
    shipments = [ship("A", "valve", period, 1) for period in (1, 2, 3)]
    assert cost(plant, [], shipments) == Cost(holding=3, late=21)


def test_a_furnace_pays_for_each_new_alloy_and_keeps_one_through_idle_time():
    plant = foundry(
        order("A", "flange", 4, 9),
        setup_costs={"steel": 100, "iron": 10},
        changeovers={
            (None, "steel", "iron"): Changeover(cost=3),
            ("F1", "steel", "iron"): Changeover(cost=1),
        },
    )
    heats = (1, 1, "steel"), (1, 2, "iron"), (3, 1, "iron"), (3, 2, "steel")
    # The first steel 100, F1's own row 1, iron kept 0, no row back to steel 100.
    assert cost(plant, [Run("F1", *heat, "flange", 1) for heat in heats]).setup == 201


def test_a_light_heat_pays_for_its_ingots():
    furnace = Furnace("F1", capacity=100, min_load=40, heats=(2,), heat_cost=5, ingot_cost=0.5)
    plant = foundry(order("A", "valve", 3, 9), furnaces=named(furnace))
    runs = [Run("F1", 1, 1, "steel", "valve", 1), Run("F1", 1, 2, "steel", "valve", 2)]
    assert cost(plant, runs).setup == 5 + 10 * 0.5 + 5


def test_units_pay_by_period_and_by_machine():
    rates = {("hub", "M1"): Rate(20, unit_cost=2)}
    plant = moulding_shop(
        rates=rates, production_costs={("hub", 3): 0.5}, setup_costs={"ductile": 7}
    )
    runs = [Run("M1", period, 1, "ductile", "hub", 1.5) for period in (1, 3)]
    assert cost(plant, runs) == Cost(holding=1.5 + 1.5 + 3, setup=7, production=3 + 3.75)


def test_an_empty_lot_moves_the_changeover_into_the_period_before():
    runs = [Run("L1", 1, 1, None, "lemon", 0), Run("L1", 2, 1, None, "lemon", 80)]
    assert cost(bottler(), runs).setup == 30
    assert not check(Problem.of(bottler()), runs[1:], []).valid


def test_a_line_with_no_setup_starts_free():
    assert cost(bottler(lines=named(Line("L1"))), [Run("L1", 3, 1, None, "lemon", 80)]).setup == 0
