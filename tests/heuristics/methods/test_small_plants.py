"""Plants so small that a planner would see a poor plan by eye."""

import pytest
from build import planned, stored
from small_plants import small_plant

from rollplan.heuristics.methods import auto


def test_whole_orders_with_credits_on_two_lines_get_their_optimum():
    plan = planned(stored("bottling-small-mixed"), effort=100)
    assert (plan.status, plan.cost.total) == ("optimal", pytest.approx(4690.84))


@pytest.mark.parametrize(
    ("seed", "best"),  # The optima that `mip` proves.
    [(30, 45119.23), (44, 13429.84), (69, 5180.60)],
)
def test_the_search_alone_comes_near_with_whole_orders(seed, best, monkeypatch):
    # Letting them ship in parts is 15 to 70% off. The first also has a storage limit.
    monkeypatch.setattr(auto, "_SMALL", -1)
    assert best - 0.01 <= planned(small_plant("bottling", seed), effort=50).cost.total < 1.05 * best
