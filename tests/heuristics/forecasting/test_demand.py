import numpy as np
import pytest
from build import bottler, order
from past_orders import arrivals, history

from rollplan import State
from rollplan.heuristics.forecasting.demand import forecast
from rollplan.heuristics.forecasting.scrap import scrap_of
from rollplan.models import events as ev

WEEK = 180, 110, 90, 90, 130, 50, 50  # From Monday, which is period 1. The mean is 100.


def of(past, *events, orders=(), repeats=3):
    plant = bottler(*orders, history=past)
    return forecast(plant, State.opening(plant).after(events), 8, repeats)


def noisy(seed, mean, spread=0.2):
    random = np.random.default_rng(seed)
    return lambda due: mean(due) * random.gamma(spread**-2, spread**2)


def test_only_the_part_that_is_not_ordered_yet_is_expected():
    found = of(history("cola", 30, notice=1) + history("cola", 10, notice=3))
    # Today's orders are all in. Of the next two days', those at three days' notice are.
    assert found.mean[0] == pytest.approx([0, 30, 30, 40, 40, 40, 40, 40], rel=0.03)


def test_it_is_silent_where_a_forecast_is_stated():
    found = of(history("cola", 30)).without(lambda item, period: period in (3, 4), now=1)
    assert found.mean[0, :5] == pytest.approx([0, 30, 0, 0, 30])
    assert found.planned[0, 3] == found.planned[0, 1]


def test_the_history_and_the_book_do_not_count_an_open_order_twice():
    book = [order(str(due), "cola", 20, due) for due in (1, 2, 3)]
    assert of(history("cola", 20, notice=3), orders=book).level == pytest.approx([20])


def test_an_order_of_the_open_period_uses_up_what_was_expected():
    past, book = history("cola", 30), [order("A", "cola", 30, 1)]
    events = ev.PeriodClosed(1), ev.OrderPlaced(order("B", "cola", 20, 3))
    before, after = (of(past, *some, orders=book).mean[0] for some in (events[:1], events))
    assert before - after == pytest.approx([0, 20, 0, 0, 0, 0, 0, 0], abs=1e-6)


def test_without_a_history_it_learns_from_the_orders_that_come():
    assert of((), orders=[order(str(due), "cola", 9, due) for due in range(1, 5)]) is None
    assert of((), *arrivals("cola", 25, 6)).mean[0, 1:] == pytest.approx([25] * 7)


def test_a_weekly_pattern_is_found_and_none_is_made_of_noise():
    found = of(history("cola", noisy(0, lambda due: WEEK[(due - 1) % 7])))
    assert found.mean[0, 1:] == pytest.approx(WEEK[1:] + WEEK[:1], rel=0.16)
    flat = [of(history("cola", noisy(seed, lambda due: 100, 0.5))).pattern for seed in range(20)]
    assert np.std(flat) < 0.07  # The days' plain means would vary by 0.18.


def test_the_level_follows_a_change_and_an_item_that_is_no_longer_ordered_fades():
    found = of(history("cola", lambda due: 50 if due < -14 else 100))
    assert found.level[0] == pytest.approx(100, rel=0.06)
    found = of(history("cola", 9) + history("lemon", lambda due: 100 * (due < -30)))
    assert not found.planned[1].any()


def test_a_rare_order_is_not_planned_for_in_small_parts_and_a_one_off_not_at_all():
    random = np.random.default_rng(1)
    lumps = history("lemon", lambda due: 300 * (random.random() < 0.07), periods=200)
    found = of(history("cola", 9, periods=200) + lumps)
    assert (found.mean[1].sum() > 50, found.planned[1].sum()) == (True, 0)
    assert of(history("cola", 9) + lumps[:2]).items == ("cola",)


def test_the_spread_is_that_of_the_demand():
    """Of a gamma distribution with a mean of 100 and a deviation of 40, 5% lie above 173."""
    pasts = (history("cola", noisy(seed, lambda due: 100, 0.4), periods=200) for seed in range(8))
    highs = [of(past).up_to().exceeded(0.05)[0, 1] for past in pasts]
    assert np.mean(highs) == pytest.approx(173, rel=0.06)


def test_items_that_peak_together_have_a_wider_sum():
    def variance(other):
        past = history("cola", noisy(0, lambda due: 100))
        found = of(past + history("lemon", noisy(other, lambda due: 100)))
        return found.together(np.ones(2)).variance[1] / found.up_to().variance[:, 1].sum()

    assert (variance(0), variance(1)) == pytest.approx((2, 1), abs=0.2)


def test_scrap_is_assumed_until_it_is_reported_and_then_learnt_by_item():
    assert scrap_of(State()).rate == 0.01
    assert scrap_of(State().after([ev.Produced("L1", "cola", 50)])).rate == 0
    day = ev.Produced("L1", "cola", 990), ev.Scrapped("L1", "cola", 10)
    day += ev.Produced("L1", "lemon", 900), ev.Scrapped("L1", "lemon", 100)
    scrap = scrap_of(State().after(x for t in range(1, 28) for x in (*day, ev.PeriodClosed(t))))
    assert [scrap.rate_of(x) for x in ("cola", "lemon", "tea")] == pytest.approx(
        [0.0145, 0.0955, 0.055]  # Nine parts its own rate, and one the plant's.
    )
