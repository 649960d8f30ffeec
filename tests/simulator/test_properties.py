from dataclasses import replace
from random import Random

import pytest
from build import planned
from random_plants import KINDS, random_plant

import rollplan
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.plan import Plan, Run, Shipment
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario

ROUGH = {
    "like": "unreliable",
    "orders": {"demand": 1.5, "rush_share": 0.3, "cancel_share": 0.2, "change_share": 0.4}
    | {"change_spread": 0.6, "forecast_share": 0.3},
    "breakdowns": {"mtbf_hours": 6, "mttr_hours": 3},
    "scrap": {"rate": 0.2},
}
WARY = {"method": "edd", "frozen": 2, "safety_stock": 0.5, "scrap_allowance": 0.3, "reserve": 0.1}
WARY |= {"safety_lead": 1, "end_value": 0.1, "change_penalty": 0.1, "ageing": 0.2}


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
    for seed in range(4):
        plant = random_plant(kind, seed)
        fixed = planned(plant, "edd")
        ways = [{"policy": p} for p in ("edd", WARY, {"method": "edd", "every": 3, "on": []})]
        ways += [{"plan": fixed}] if fixed.cost else []
        ways += [{"policy": WARY | {"method": "auto", "effort": 2}}] if seed < 1 else []
        results = [rollplan.simulate(plant, 8, scenario=ROUGH, seed=seed, **way) for way in ways]
        for units in (result.units for result in results):
            assert units.ordered == pytest.approx(
                units.shipped + units.cancelled + units.open, abs=1e-7
            )
            assert units.stock_start + units.produced == pytest.approx(
                units.shipped + units.stock_end, abs=1e-7
            )
        luck = {
            tuple((round(row.ordered, 6), row.breakdowns) for row in result.periods)
            for result in results
        }
        assert len(luck) == 1, "every policy meets the same orders and breakdowns"


def test_the_seed_alone_decides_the_result():
    plant = random_plant("heats", 1, 2)
    one, same, other = (
        rollplan.simulate(plant, 6, scenario=ROUGH, policy="edd", seed=seed) for seed in (1, 1, 2)
    )
    assert one == same
    assert one.periods != other.periods


@pytest.mark.parametrize("kind", KINDS)
def test_every_policy_meets_the_very_same_orders_and_breakdowns(kind):
    plant = replace(random_plant(kind, 2, 2), early_delivery=False)
    world, told = Scenario.load(ROUGH, plant), []
    for policy in "edd", WARY, {"method": "edd", "every": "horizon", "on": []}:
        steps = []
        play(world, Policy.load(policy, kind), 12, 5, watch=steps.append)
        timed_events = (each for step in steps for each in step.timed_events)
        told.append(
            [each for each in timed_events if each.event.type.startswith(("order", "resource"))]
        )
    assert told[0] == told[1] == told[2]
    assert len({each.event.type for each in told[0]}) == 5


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_that_is_never_revised_is_made_once_whatever_delays_it(kind):
    delays = {name: ROUGH[name] for name in ("like", "breakdowns")} | {"orders": {"demand": 0}}
    delays["orders"] |= {"cancel_share": 0, "change_share": 0}
    for seed in range(8):
        plant = replace(random_plant(kind, seed), allow_late=True)
        plan = planned(plant, "edd")
        units = rollplan.simulate(plant, 60, scenario=delays, plan=plan, seed=seed).units
        assert units.produced + units.scrapped == pytest.approx(
            sum(run.quantity for run in plan.runs), abs=1e-2
        ), plant.name
