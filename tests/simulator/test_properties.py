from dataclasses import replace
from random import Random

import pytest
from build import planned
from random_plants import KINDS, random_plant

import rollplan
from rollplan.heuristics.policy import Policy
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.simulator.scenario import Scenario

ROUGH = Scenario(demand=1.5, rush_share=0.3, size_spread=0.5, mtbf_hours=6, mttr_hours=3, scrap=0.2)


def haphazard_plan(plant, random):
    """A valid plan that no solver would make: random entries, each kept if the plan stays valid."""
    plan = Plan("unknown", "hand")
    for _ in range(150):
        period, item = random.randint(1, plant.periods), random.choice(list(plant.items.values()))
        quantity = random.uniform(0, 3) if plant.kind == "shifts" else random.randint(0, 4)
        place = random.choice(plant.workplaces), period, random.randint(1, 3)
        run = Run(*place, random.choice(item.materials), item.name, quantity)
        line = random.choice(plant.orders)
        lines = (
            [each for each in plant.orders if each.order == line.order] if line.whole else [line]
        )
        shipments = (
            Shipment(*each.key, period, each.open if each.whole else quantity) for each in lines
        )
        for trial in (
            replace(plan, runs=(*plan.runs, run)),
            replace(plan, shipments=(*plan.shipments, *shipments)),
        ):
            if rollplan.check(plant, trial).valid and random.random() < 0.7:
                plan = trial
                break
    return plan


@pytest.mark.parametrize("kind", KINDS)
def test_a_calm_run_of_any_valid_plan_costs_what_the_checker_says(kind):
    runs = shipments = 0
    for seed in range(25):
        plant = replace(random_plant(kind, seed), allow_late=True)
        for plan in haphazard_plan(plant, Random(seed)), planned(plant, "edd"):
            result = rollplan.simulate(plant, scenario="calm", plan=plan)
            expected = rollplan.check(plant, plan).cost.to_dict()
            assert result.cost.to_dict() == pytest.approx(expected, rel=1e-12, abs=1e-9), plant.name
            runs, shipments = runs + len(plan.runs), shipments + len(plan.shipments)
    assert min(runs, shipments) > 100


@pytest.mark.parametrize("kind", KINDS)
def test_units_are_conserved_whatever_goes_wrong(kind):
    for seed in range(12):
        plant = random_plant(kind, seed)
        fixed = planned(plant, "edd")
        ways = [{"policy": "edd"}, *([{"plan": fixed}] if fixed.cost else [])]
        ways += [{"policy": Policy(effort=3)}] if seed < 4 else []
        results = [rollplan.simulate(plant, 8, scenario=ROUGH, seed=seed, **way) for way in ways]
        for units in (result.units for result in results):
            assert units.ordered == pytest.approx(
                units.shipped + units.cancelled + units.open, abs=1e-7
            )
            assert units.stock_start + units.produced == pytest.approx(
                units.shipped + units.stock_end, abs=1e-7
            )
        luck = {
            tuple((row.ordered, row.breakdowns) for row in result.periods) for result in results
        }
        assert len(luck) == 1, "every policy meets the same orders and breakdowns"


def test_the_seed_alone_decides_the_result():
    plant = random_plant("heats", 1, 2)
    one, same, other = (
        rollplan.simulate(plant, 6, scenario=ROUGH, policy="edd", seed=seed) for seed in (1, 1, 2)
    )
    assert one == same
    assert one.periods != other.periods
