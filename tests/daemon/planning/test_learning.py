import pytest
from build import bottler, order

from rollplan import simulate
from rollplan.daemon.service import SimulationOptions
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

PLANT = bottler(
    *(order(f"{item}-{due}", item, 16, due) for item in ("cola", "lemon") for due in (1, 2, 3))
)
POLICY = {"like": "default", "effort": 2}


def test_a_daemon_that_is_restarted_learns_and_plans_as_the_simulator_does(start):
    for last in 6, 10:
        simulated = SimulationOptions(World(Scenario.load("next-day", PLANT), 0), last=last)
        daemon = start(PLANT, policy=POLICY, simulated=simulated)
        for _ in range(last):
            daemon.tick()
    result = simulate(PLANT, 11, scenario="next-day", policy=POLICY)
    assert any("will go on being ordered" in x for x in daemon.get("/plans/latest")["notes"])
    costs = [row["cost"] for row in daemon.get("/periods")["items"]]
    assert costs == pytest.approx([row.cost.total for row in result.periods[:10]])
