"""A daemon that starts with no kernels compiled publishes a first plan, and then the policy's."""

from dataclasses import replace
from itertools import count

import pytest
from build import foundry, order
from daemons import work

from rollplan.daemon.planning import first_plan
from rollplan.daemon.planning.worker import Stopping
from rollplan.daemon.service import SimulationOptions
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

PLANT, POLICY = foundry(order("A", "valve", 3, 2)), {"effort": 2, "frozen": 2}


@pytest.fixture
def cold(start, monkeypatch):
    """Its first plan makes twice as much, and seems to take so many seconds."""

    def begin(seconds=1, **options):
        def short(plant, state, previous, policy, **rest):
            return replan(
                plant, state, previous, replace(policy.by_edd(), scrap_allowance=0.5), **rest
            )

        monkeypatch.setattr(first_plan, "replan", short)
        monkeypatch.setattr(first_plan, "perf_counter", count(0, seconds).__next__)
        daemon = start(PLANT, policy=POLICY, **options)
        daemon.service.solver.began_cold = lambda: True
        return daemon

    replan = first_plan.replan
    return begin


def stop(plan):
    raise Stopping


def test_the_policys_plan_follows_and_is_that_of_a_warm_start(start, cold, tmp_path):
    warm = start(PLANT, policy=POLICY, database=tmp_path / "warm.db").tick()
    daemon = cold()
    final, first = daemon.tick(), daemon.get("/plans/1")
    assert (first["notes"][0], first["fallback"]) == (first_plan.FIRST_NOTE, None)
    assert work(first) != work(final) == work(warm)
    assert (final["id"], final["notes"], daemon.tick()["id"]) == (2, warm["notes"], 2)


def test_a_search_that_is_over_at_once_publishes_no_first_plan(cold):
    assert cold(seconds=0).tick()["id"] == 1


@pytest.mark.parametrize("simulated", [False, True])
def test_a_restart_replaces_the_first_plan_and_never_plays_it(start, cold, tmp_path, simulated):
    def options():
        world = World(Scenario.load("calm", PLANT), 0)
        return {"simulated": SimulationOptions(world, 0, 1) if simulated else None}

    warm = start(PLANT, policy=POLICY, database=tmp_path / "warm.db", **options()).tick()
    with pytest.raises(Stopping):
        cold(on_first_plan=stop, **options()).tick()
    plan = start(PLANT, policy=POLICY, **options()).tick()
    assert (plan["id"], work(plan)) == (2, work(warm))
