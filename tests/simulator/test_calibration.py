import pytest
from build import foundry
from simulated_plant import SimulatedPlant, group

from rollplan.heuristics.replanning.policy import Policy

SCENARIO = {
    "orders": {"arrivals": "poisson(4)", "size": "uniform(1, 5)", "lead_time": "uniform(1, 2)"}
    | {"mix": {"flange": 1}},
    "breakdowns": {"mtbf_hours": 40, "mttr_hours": 3},
    "scrap": {"rate": 0.08},
}


def test_of_the_orders_given_80_percent_about_80_percent_are_on_time():
    real = SimulatedPlant(foundry(periods=2), SCENARIO, Policy.load("edd", "heats"), 160)
    pairs = [pair for period in range(60, 158, 2) for pair in real.chances(period, 12)]
    count, chance, on_time = group(pairs, 0.65, 0.9)
    assert (count > 60, chance) == (True, pytest.approx(0.8, abs=0.03))
    assert on_time == pytest.approx(chance, abs=0.1)  # Two standard errors.
    assert group(pairs, 0, 0.65)[2] < 0.3 < 0.9 < group(pairs, 0.9, 2)[2]
