from dataclasses import replace
from datetime import UTC, datetime

import pytest
from build import bottler, foundry, moulding_shop, order, ship

from rollplan import InputError, State, simulate
from rollplan.models import events as ev
from rollplan.models.plan import Plan, Run
from rollplan.simulator.books import Books
from rollplan.simulator.customers import Customers
from rollplan.simulator.scenario import Scenario
from rollplan.simulator.world import World


def play(plant, runs, shipments=(), down=None, scenario=None):
    """Period 1, with one resource down until an hour of it."""
    state = State.opening(plant)
    if down:
        state = state.after([ev.ResourceDown(down[0], datetime(2027, 1, 4, down[1], tzinfo=UTC))])
    played = World(plant, scenario or Scenario(), 0).play(state, runs, shipments)
    return played, [(f"{each.at:%H:%M}", each.event) for each in played.happenings]


def test_a_line_changes_over_and_then_fills():
    plant = bottler(order("A", "lemon", 20, 1))
    runs = [Run("L1", 1, 1, None, "cola", 30), Run("L1", 1, 2, None, "lemon", 20)]
    assert play(plant, runs, [ship("A", "lemon", 1, 20)])[1] == [
        ("03:00", ev.Produced("L1", "cola", 30)),
        ("04:00", ev.ChangedOver("L1", "lemon")),
        ("06:00", ev.Produced("L1", "lemon", 20)),
        ("00:00", ev.Shipped("A", "1", "lemon", 20)),
        ("00:00", ev.PeriodClosed(1)),
    ]


def test_a_lot_cut_short_ships_what_there_is_and_leaves_the_rest():
    plant = bottler(order("A", "cola", 50, 1))
    played, story = play(
        plant, [Run("L1", 1, 1, None, "cola", 50)], [ship("A", "cola", 1, 50)], ("L1", 5)
    )
    assert story[:2] == [("05:00", ev.ResourceUp("L1")), ("08:00", ev.Produced("L1", "cola", 30))]
    assert [left.quantity for left in (*played.runs, *played.shipments)] == [20, 20]


def test_a_heat_without_time_to_finish_is_not_started_and_its_whole_order_waits():
    plant = foundry(order("A", "valve", 6, 1, whole=True))
    runs = [Run("F1", 1, slot, "steel", "valve", 3) for slot in (1, 2)]
    played, story = play(plant, runs, [ship("A", "valve", 1, 6)], ("F1", 1))
    assert story[1:-1] == [
        ("01:00", ev.ChangedOver("F1", "steel")),
        ("05:00", ev.Melted("F1", "steel", 90)),
        ("05:00", ev.Produced("F1", "valve", 3)),
    ]
    assert (played.runs, played.shipments) == (runs[1:], [ship("A", "valve", 1, 6)])


@pytest.mark.parametrize(("down", "made"), [(None, 32), (("cupola", 6), 10), (("M1", 6), 8)])
def test_the_furnace_and_the_machine_each_limit_a_shift(down, made):
    # Two hours melt 20 kg, which is 10 drums, or mould 8 of them.
    _, story = play(moulding_shop(), [Run("M1", 1, 1, "grey", "drum", 32)], down=down)
    produced = [event.quantity for _, event in story if isinstance(event, ev.Produced)]
    assert produced == [pytest.approx(made, abs=2e-3)]


def test_what_was_not_made_is_backlog_in_the_next_solve():
    plant = foundry(order("A", "flange", 20, 1))
    result = simulate(plant, 6, scenario=Scenario(scrap=0.3), policy="edd")
    first, second = result.periods[:2]
    assert first.backlog == first.scrapped > 0
    assert second.produced + second.scrapped == first.backlog
    assert (result.units.shipped, result.service.fill_rate) == (20, first.shipped / 20)


def test_a_plan_that_is_never_replanned_finishes_its_work_late():
    plant = replace(bottler(order("A", "cola", 50, 1)), periods=1)
    plan = Plan(
        "unknown", "hand", (Run("L1", 1, 1, None, "cola", 50),), (ship("A", "cola", 1, 50),)
    )
    result = simulate(plant, 30, scenario=Scenario(mtbf_hours=1, mttr_hours=5), plan=plan)
    assert result.periods[0].backlog > 0
    assert (result.units.produced, result.units.open) == (50, 0)


def hours_down(seed, periods):
    plant, state, down = foundry(), State(), 0.0
    world = World(plant, Scenario(mtbf_hours=9, mttr_hours=3), seed)
    for period in range(1, periods + 1):
        since = 0.0 if state.down else None
        for each in world.play(state, [], []).happenings:
            state.apply(each.event)
            hour = plant.calendar.hours_before(period, each.at)
            if isinstance(each.event, ev.ResourceDown):
                since = hour
            elif since is not None:
                down, since = down + hour - since, None
    return down


def test_the_time_out_of_order_matches_theory():
    # 8,000 breakdowns or so give a standard error of 0.0035.
    share = sum(hours_down(seed, 300) for seed in range(40)) / (12_000 * 8)
    assert share == pytest.approx(3 / (9 + 3), abs=0.01)


def test_new_orders_keep_the_books_rate_and_leave_its_periods_to_it():
    plant = bottler(*(order(f"O{due}{n}", "cola", 10, due) for due in (1, 2, 3) for n in range(4)))
    customers = Customers(plant, Scenario(demand=1, size_spread=0.3), 0)
    lines = [line for period in range(1, 1001) for line in customers.orders(period)]
    assert sum(line.quantity for line in lines) / 1000 == pytest.approx(40, rel=0.05)
    assert min(line.due for line in lines) == 4


def test_increases_count_as_ordered_and_reductions_as_cancelled():
    line = order("A", "valve", 10, 1)
    books = Books(foundry(line), State.opening(foundry(line)))
    changes = [ev.OrderChanged(replace(line, quantity=n)) for n in (15, 12)]
    books.record([*changes, ev.PeriodClosed(1), ev.OrderCancelled("A"), ev.PeriodClosed(2)])
    assert (books.units().ordered, books.units().cancelled, books.units().open) == (15, 15, 0)


def test_a_scenario_file_is_checked(tmp_path):
    path = tmp_path / "peak.toml"
    path.write_text("[orders]\ndemand = 1.2\n[scrap]\nrate = 0.05\n")
    assert Scenario.load(path) == Scenario(name="peak", demand=1.2, scrap=0.05)
    assert Scenario.load("calm") == Scenario(name="calm")
    path.write_text("[breakdowns]\nmtbf_hours = 10\n[scrap]\nrate = 5\n")
    with pytest.raises(InputError) as refused:
        Scenario.load(path)
    assert ["mttr_hours" in refused.value.faults[0], "rate" in refused.value.faults[1]] == [
        True,
        True,
    ]
