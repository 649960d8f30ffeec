"""The command on a small plant, and the search on costs whose best settings are known."""

import tomllib
from collections import Counter
from dataclasses import replace
from random import Random
from statistics import median
from threading import Event

import pytest
from build import bottler, foundry, moulding_shop, order

import rollplan
from rollplan.heuristics.replanning.policy import Policy
from rollplan.reports.content.tuning import advice_on_time, cautions, verdict
from rollplan.reports.data_files.policy_file import policy_file
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies import workers
from rollplan.simulator.studies.trials import Outcome, RunFolder, Trial
from rollplan.simulator.tuning import limits, tuner
from rollplan.simulator.tuning.confirmation import by_subsamples
from rollplan.simulator.tuning.limits import RunLimit, TimeLimit
from rollplan.simulator.tuning.space import Space
from rollplan.simulator.tuning.window import Window

SETTINGS = """
name = "Two\\nlines = 'of text'"
kind = "bottling"
horizon = {start = 2027-01-04, period = "day", periods = 2, hours = 8}
line = [{name = "L1"}]
"""
ORDERS = "order,item,quantity,due_period\nA,cola,100,1\nB,cola,100,2\n"
SHOP = bottler(order("A", "cola", 10, 1))
COLUMNS = "cost late_cost setup_cost production_cost stock backlog produced shipped expired"


def row(**figures):
    return dict.fromkeys([*COLUMNS.split(), "lines_due", "lines_on_time"], 0) | figures


def task(policy="default", plant=SHOP, seed=0):
    scenario = Scenario.load("typical", plant)
    return tuner.Task(scenario, Space.around(policy, scenario), Window.of(scenario, 1), 10, seed)


@pytest.fixture
def tune(folder, cli, tmp_path, monkeypatch):
    """Tunes edd for a line that scraps 4%, so that an order is late unless there are spares."""
    monkeypatch.chdir(tmp_path)
    folder(
        SETTINGS,
        items="item,holding_cost,late_cost\ncola,0.01,10",
        rates="item,resource,rate\ncola,L1,100",
        orders=ORDERS,
    )
    (tmp_path / "scrap.toml").write_text("orders = {arrivals = 1}\nscrap = {rate = 0.04}")
    usual = "--scenario scrap.toml --policy edd --periods 4 --warm-up 1 --workers 1 --out a.toml"
    return lambda more="--runs 30": cli("tune", "plant", *usual.split(), *more.split())


class Nowhere:
    """A folder that keeps no runs."""

    def find(self, trial):
        return None

    def keep(self, trial, outcome):
        pass


@pytest.fixture
def costing(monkeypatch):
    """Puts a formula in the simulator's place, and gives the list of the runs made.

    A seed's luck, which all policies share, is far larger than what the settings are worth.
    """

    def use(formula, noise=1.0, seconds=lambda trial: 0.0):
        made = []

        def run(trial):
            made.append(trial)
            own = Random(repr((trial.policy, trial.seed))).gauss(0, noise)
            cost = Random(trial.seed).uniform(500, 1500) + own + formula(trial)
            return Outcome(periods=[row(cost=cost)], seconds=seconds(trial))

        monkeypatch.setattr(workers, "run", run)
        return made

    return use


def test_a_clear_gain_is_written_and_the_daemon_plans_by_it(tune, start, tmp_path):
    status, shown, told = tune()
    text, plant = (tmp_path / "a.toml").read_text(), rollplan.load_plant("plant")
    assert (status, "clearly cheaper than edd" in shown, "100% confirming" in told) == (0, 1, 1)
    assert "# Confirmation    6 fresh seeds\n" in text
    assert "# was 0" in text
    assert "lines" not in tomllib.loads(text)
    edd, tuned = (
        rollplan.simulate(plant, 10, scenario="scrap.toml", policy=x) for x in ("edd", "a.toml")
    )
    assert tuned.cost.total < edd.cost.total / 2
    plan = start(plant, policy="a.toml").tick()
    same = rollplan.replan(plant, rollplan.State.opening(plant), None, "a.toml")
    assert [x["quantity"] for x in plan["runs"]] == [x.quantity for x in same.runs] != [100, 100]


def test_a_killed_tuning_goes_on_to_the_same_file_unless_its_input_has_changed(
    tune, tmp_path, monkeypatch
):
    tune("--runs 30 --out whole.toml")
    made, real = [], workers.run

    def run(trial):
        if made.append(trial) or len(made) in (12, 32, 33):
            raise SystemExit(9)
        return real(trial)

    monkeypatch.setattr(workers, "run", run)
    assert tune("--runs 30")[0] == 9
    assert Policy.load("a.toml", "bottling") == replace(Policy.load("edd", "bottling"), name="a")
    assert "stored from before: 11." in tune("--runs 30")[1]
    assert (tmp_path / "a.toml").read_text() == (tmp_path / "whole.toml").read_text()
    # Each of these is killed in its first run, so it found none stored.
    (tmp_path / "scrap.toml").write_text("orders = {arrivals = 1}\nscrap = {rate = 0.05}")
    status, _, told = tune()
    assert (status, "The scenario has changed" in told) == (9, True)
    (tmp_path / "plant/orders.csv").write_text(ORDERS + "C,cola,5,2")
    status, _, told = tune()
    assert (status, "The plant has changed" in told) == (9, True)
    assert (tmp_path / "a.toml").read_text() == (tmp_path / "whole.toml").read_text()


def test_a_replay_is_said_to_have_no_fresh_orders(tune, tmp_path):
    (tmp_path / "past.csv").write_text("order,item,quantity,placed_period,due_period\nP,cola,9,6,7")
    (tmp_path / "scrap.toml").write_text('orders = {history = "past.csv", replay = true}')
    status, shown, told = tune("--runs 30 --periods 2")
    assert (status, "edd is kept: no candidate was cheaper" in shown) == (0, True)
    assert all("no fresh orders" in x for x in (shown, told, (tmp_path / "a.toml").read_text()))
    replay = Scenario.load("scrap.toml", rollplan.load_plant("plant"))
    assert Window.of(replay) == Window(0, 7, 7, "replayed")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--runs 29", "expected 30 or more"),
        ("--runs 30 --time-limit 5", "expected one of them"),
        ("--time-limit nan", "expected seconds above 0"),
        ("--warm-up 4", "a warm-up of 4 in a run of 4"),
        ("--cluster somewhere", "and not both"),
        ("--out scrap.toml", "is read by this command"),
        ("--out plant/plant.toml", "part of the plant"),
        ("--policy own.toml", "has no settings to tune"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tune, tmp_path, options, words):
    (tmp_path / "own.py").write_text("class Idle:\n    def replan(self): ...")
    (tmp_path / "own.toml").write_text('python = "own.py:Idle"')
    status, _, told = tune(options)
    assert (status, words in told, list(tmp_path.glob("a.*"))) == (2, True, [])


def test_the_search_finds_the_best_settings_and_spends_little_on_losers(costing):
    def formula(trial):
        policy = trial.policy
        return 300 * abs(policy.reserve - 0.15) + 20 * abs(policy.order_up_to - 5)

    made = costing(formula)
    found = tuner.tune(task("min-max"), RunLimit(400), Nowhere())
    assert (found.changes["reserve"], found.changes["order_up_to"]) == (0.15, 5)
    assert found.confirmation.difference.mean == pytest.approx(-105, abs=1)
    assert (len(made), found.pace.used) == (400, 240)
    runs = Counter(repr(trial.policy) for trial in made[:240]).values()
    assert (median(runs), max(runs) > 10) == (2, True)
    assert not {x.seed for x in made[:240]} & {x.seed for x in made[240:]}


def test_a_winner_by_luck_is_not_confirmed(costing):
    costing(lambda trial: 0, noise=50)
    found = [tuner.tune(task(seed=seed), RunLimit(50), Nowhere()) for seed in range(8)]
    lucky = [each for each in found if each.winner]
    assert len(lucky) >= 4
    assert not any(each.changes for each in found)
    assert "default is kept: on fresh seeds" in verdict(lucky[0])
    kept = Policy.load(tomllib.loads(policy_file(lucky[0])), "bottling")
    assert replace(kept, name="default") == Policy.load("default", "bottling")


def test_one_huge_saving_hides_no_gain_and_one_huge_loss_does():
    # To win all of 6 by luck has a chance of 1 in 64, so the interval is their range.
    assert by_subsamples([-1, -2, -3, -4, -5, -105]) == Interval(-20, -105, -1, 6)
    assert by_subsamples([-1] * 19 + [12]).high > 0
    random = Random(0)
    alike = [[random.expovariate(1) - random.expovariate(1) for _ in range(8)] for _ in range(800)]
    assert sum(by_subsamples(each).high < 0 for each in alike) == pytest.approx(20, abs=9)


def test_a_gain_that_only_a_hurried_search_has_is_not_confirmed(costing):
    costing(lambda trial: trial.policy.safety_stock * (-100 if trial.policy.effort == 10 else 100))
    found = tuner.tune(task(), RunLimit(30), Nowhere())
    assert (dict(found.winner)["safety_stock"] > 0, found.changes) == (True, {})
    assert (found.searched_at, found.confirmed_at) == (10, None)


@pytest.mark.parametrize(("limit", "effort"), [(40, None), (800, range(65, 75)), (1300, [None])])
def test_the_time_limit_decides_the_effort_at_which_a_gain_is_confirmed(
    costing, monkeypatch, limit, effort
):
    def seconds(trial):  # The search goes without the second search for a steady plan.
        return trial.policy.effort / 10 * (2 if trial.policy.steadiness else 1)

    made = costing(lambda trial: -100 * trial.policy.safety_stock, seconds=seconds)
    monkeypatch.setattr(limits, "perf_counter", lambda: sum(map(seconds, made)))
    monkeypatch.setattr(tuner, "workers_for", lambda *x, punctual: workers.workers_for(*x))
    found = tuner.tune(replace(task(), effort=50), TimeLimit(limit, 0.0), Nowhere())
    assert sum(map(seconds, made)) < limit
    if effort is None:
        assert (found.changes, "time was too short" in verdict(found)) == ({}, True)
        assert "A run takes 5.0 s here. Give --time-limit 1200" in advice_on_time(found, limit)
    else:
        assert (found.confirmed_at in effort, found.changes["safety_stock"] >= 1) == (True, True)
        assert any("below their own" in x for x in cautions(found)) == bool(found.confirmed_at)


def test_a_candidate_that_fails_is_dropped_and_a_start_that_fails_is_kept(
    costing, monkeypatch, tune
):
    costing(lambda trial: -100 * trial.policy.safety_stock - 900 * trial.policy.safety_lead)
    sound = workers.run
    monkeypatch.setattr(
        workers, "run", lambda x: Outcome(error="lost") if x.policy.safety_lead else sound(x)
    )
    found = tuner.tune(task(), RunLimit(90), Nowhere())
    assert ("safety_stock" in found.changes, "safety_lead" in found.changes) == (True, False)
    monkeypatch.setattr(workers, "run", lambda trial: Outcome(error="lost"))
    status, shown, _ = tune()
    assert (status, "edd is kept: runs failed" in shown, "with: lost" in shown) == (1, True, True)


def test_an_interrupt_confirms_nothing(costing):
    costing(lambda trial: -100 * trial.policy.safety_stock)
    stop = Event()
    found = tuner.tune(
        task(), RunLimit(50), Nowhere(), stop=stop, progress=lambda x: x.runs == 46 and stop.set()
    )
    assert (found.runs, bool(found.winner), found.changes) == (46, True, {})


def test_a_cluster_finds_the_same(costing, tmp_path):
    distributed = pytest.importorskip("distributed")
    costing(lambda trial: -100 * trial.policy.safety_stock)
    here = tuner.tune(task(), RunLimit(30), Nowhere())
    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(1, processes=False, threads_per_worker=3, **options) as cluster:
        address = cluster.scheduler_address
        there = tuner.tune(task(), RunLimit(30), RunFolder(tmp_path), cluster=address)
    assert policy_file(there) == policy_file(here)


def test_a_run_that_would_never_end_is_given_up(tmp_path):
    begun = tmp_path / "begun"
    (tmp_path / "own.py").write_text(
        "import time\nclass Stuck:\n    def replan(self, *given, **named):\n"
        f"        open({str(begun)!r}, 'w')\n        time.sleep(1e6)"
    )
    policy = Policy.read({"python": "own.py:Stuck"}, "", tmp_path / "own.toml", "bottling")
    with workers.workers_for(1, None, begun.exists, punctual=True) as pool:
        assert list(pool.run([Trial(task().scenario, policy, False, 1, 0, 0)])) == []
    assert begun.exists()


def test_the_settings_suit_the_plant_and_the_starting_policy(tmp_path):
    def names(*arguments):
        return set(task(*arguments).space.levels)

    assert names("min-max") - names("edd") == {"order_up_to", "economic_lots", "reorder_level"}
    assert names("default") - names("edd") == {"ageing"}
    automated, jobbing = moulding_shop(order("A", "hub", 1, 1)), foundry(order("A", "valve", 1, 1))
    assert names("default", automated) - names("default", jobbing) == {"safety_stock"}
    (tmp_path / "mine.toml").write_text('like = "min-max"\nfrozen = 1\n[bottling]\nreserve = 0.07')
    space = task(str(tmp_path / "mine.toml")).space
    steps = [space.policy(point) for _, point in space.neighbours(space.origin)]
    assert ({x.reserve for x in steps}, {x.frozen for x in steps}) == ({0.05, 0.07, 0.1}, {1})
    assert {x.on for x in steps} == {Policy.on, (*Policy.on, "scrap")}
    assert "on" not in names("never")


def test_a_window_pays_for_the_stock_that_it_uses_up_and_the_backlog_that_it_leaves():
    def cost(*rows):
        made = row(cost=500, setup_cost=100, production_cost=200, produced=30, stock=30)
        return Window(1, 3, 4, "fresh").figures([made, *rows, row(cost=-1e6)]).cost

    held = row(cost=7, stock=30)
    assert cost(held, held) == 7
    # A unit costs 10 to make. At 10 a period, a backlog of 10 is late for half a period more.
    assert cost(held, row(cost=7, stock=10, shipped=20)) == 7 + 200 / 2
    assert cost(held, held | {"backlog": 10, "late_cost": 4}) == 7 + (100 + 4 / 2) / 2
    assert cost(held, held | {"stock": 50}) == 7


def test_the_warm_up_outlasts_the_opening_book_and_no_end_value_is_credited():
    plant = bottler(order("A", "cola", 10, 7))
    assert Window.of(Scenario.load("typical", plant)) == Window(7, 27, 27, "fresh")
    plant = replace(plant, items={x: replace(y, end_value=3) for x, y in plant.items.items()})
    assert Window.of(Scenario.load("calm", plant)) == Window(0, 3, 4, "none")
