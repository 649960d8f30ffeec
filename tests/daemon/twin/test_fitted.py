"""A real daemon's history, as the fit reads it."""

import pickle
import shutil
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from build import bottler, named, order
from daemons import START, each_database, export, made, report, ship, upload

from rollplan.daemon.planning.periods import close_periods
from rollplan.daemon.twin import fitted
from rollplan.daemon.twin.stored_history import latest_history, read_history
from rollplan.heuristics.replanning.policy import Policy
from rollplan.language import PORTUGUESE, speaking
from rollplan.models import events as ev
from rollplan.models.plant import Line
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.hold_out import hold_out
from rollplan.simulator.scenarios import Scenario

PLANT = bottler(order("A", "cola", 50, 2), order("B", "lemon", 20, 3))
RELEASED = Path(__file__).parents[2] / "released/58f597b"


def at(day, hour):
    return (START + timedelta(days=day - 1, hours=hour)).isoformat()


def stop(day):
    """Two hours."""
    down = report(f"d{day}", "resource_down", resource="L1", at=at(day, 3))
    return down, report(f"u{day}", "resource_up", resource="L1", at=at(day, 5))


@each_database
def test_late_reports_count_when_they_happened_and_reversed_ones_not_at_all(start, database):
    daemon = start(PLANT)
    daemon.tick(days=12)
    runs = (made(t, 900, "cola", "L1") | {"scrap": 100, "at": at(t, 6)} for t in range(1, 13))
    daemon.post("/events", *runs, *(x for day in range(12, 0, -1) for x in stop(day)))
    daemon.post(
        "/events",
        made("wrong", 1, "cola", "L1") | {"scrap": 5000},
        report("r1", "reversed", of="wrong"),
        report("r2", "reversed", of="d4"),
        report("r3", "reversed", of="r2"),
        report("night", "resource_down", resource="L1", at=at(5, 20), until=at(5, 22)),
    )
    history, policy = read_history(database, PLANT)
    found = fit(history)
    content = found.content()
    assert (policy, content["scrap"]) == ("edd", {"rate": 0.1})
    assert content["breakdowns"] == {"mtbf_hours": 6, "mttr_hours": 2, "repair_spread": 0}
    said = " ".join(found.notes)
    assert "reversed are left out: 2" in said and "outside working hours are left out: 1" in said
    assert "There are none, so the times" in said and "Too few new orders were seen (0)" in said
    assert daemon.service.fitted.content() == content
    # Nothing was reported shipped, so the books say nothing of backlog or service.
    check = hold_out(history, Policy.load("edd", "bottling"), runs=2)
    assert {x.name: x.real for x in check.comparisons} == {"ordered": 0, "produced": 900}


def test_what_happened_under_a_former_name_counts(start, database):
    daemon = start(PLANT)
    daemon.tick(days=2)
    daemon.post("/events", *stop(1), *stop(2))
    with daemon.journal.writing() as records:
        daemon.journal.happen(records, [ev.Renamed({}, {"L1": "Krones"})])
    rates = {(item, "Krones"): rate for (item, _), rate in PLANT.rates.items()}
    renamed = replace(PLANT, lines=named(Line("Krones")), rates=rates)
    assert (
        fit(read_history(database, renamed)[0]).get("breakdowns", "mtbf_hours").estimate.count == 2
    )


def test_work_that_is_assumed_done_is_no_observation(start, database):
    daemon = start(PLANT, rules={"assume_done": True})
    daemon.tick()
    daemon.tick(days=1, hours=7)
    ship(daemon, "s", 50)
    daemon.post("/events", report("x", "scrapped", resource="L1", item="lemon", quantity=3))
    daemon.tick(days=1)
    daemon.tick(days=1)
    history = read_history(database, PLANT)[0]
    standings = [x.standing for x in history.facts if x.event.type == "produced"]
    assert len(standings) >= 2 and set(standings) == {"assumed"}
    assert fit(history).get("scrap", "rate").remark == "no observation: the default"


def test_silence_is_not_taken_for_a_plant_that_never_breaks_down(start):
    daemon = start(PLANT)
    daemon.tick(days=30)
    assert daemon.service.fitted.content()["breakdowns"] == {"mtbf_hours": 200, "mttr_hours": 4}
    assert daemon.service.fitted.basis().startswith("Too little has happened yet")


def test_the_daemon_learns_its_orders_once_a_period(start, monkeypatch):
    """Its first export is the whole book. After that, two orders come each evening."""
    daemon, reads = start(bottler()), []
    twin = daemon.service.fitted
    monkeypatch.setattr(fitted, "latest_history", lambda *x: reads.append(x) or latest_history(*x))
    assert Scenario.load(twin.content(), bottler(), daemon.state).demand.arrivals.mean == 0
    daemon.tick(hours=18)
    for day in range(1, 9):
        line = {"item": "cola", "quantity": 10, "due_period": day + 3}
        daemon.post("/orders", *(line | {"order": f"{day}-{n}"} for n in range(2 + 20 * (day < 2))))
        daemon.tick(days=1)
    assert daemon.state.period == 9
    with daemon.journal.writing(), ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: twin.content(), range(2))
    assert len(reads) == 2 and first == second == pickle.loads(pickle.dumps(first))
    names = "arrivals", "size", "lead_time", "daytime_share"
    assert [first["orders"][name] for name in names] == ["poisson(2)", 10, 3, 0]
    assert twin.basis() == (
        "Learnt from this plant's last 8 periods: new orders. Still mostly assumed, for lack of "
        "observations: scrap, breakdowns."
    )
    with speaking(PORTUGUESE):
        assert "novos pedidos" in twin.basis()
    # Each period has three events, and the first that is read in part is left out.
    assert latest_history(daemon.journal.store.database, bottler(), 10).periods == range(6, 9)


def test_balances_that_fall_in_a_daily_export_are_no_changes(start, database):
    """It comes in working hours with four new orders, and lacks those that have shipped."""
    daemon = start(bottler())
    daemon.tick()
    for day in range(1, 9):
        daemon.clock.now = START + timedelta(days=day - 1, hours=2)
        close_periods(daemon.journal, daemon.service.planner.leader, daemon.clock.now)
        days = range(max(1, day - 3), day + 1)
        rows = (f"{t}-{n},cola,{t + 3},{10 - day + t}" for t in days for n in range(4))
        upload(daemon, export(*rows), complete=True, gone="shipped")
    found = fit(read_history(database, bottler())[0])
    names = "arrivals", "size", "lead_time", "daytime_share"
    assert [found.get("orders", name).value for name in names] == ["poisson(4)", 10, 3, 0.25]
    assert [found.get("orders", x).estimate.low for x in ("cancel_share", "change_share")] == [
        pytest.approx(0),
        pytest.approx(0),
    ]


def test_without_a_database_the_table_of_past_orders_serves(cli, tmp_path):
    plant, out = shutil.copytree(RELEASED / "foundry/plant", tmp_path / "p"), tmp_path / "out.toml"
    rows = (f"H{n},valve,{5 + n % 2},{n - 30},{n - 28}" for n in range(30))
    (plant / "history.csv").write_text(
        "\n".join(["order,item,quantity,placed_period,due_period", *rows])
    )
    status, output, _ = cli("fit", plant, "--out", out)
    assert status == 0 and "There is no database" in output and "agrees" in output
    orders = tomllib.loads(out.read_text("utf-8"))["orders"]
    assert orders["lead_time"] == 2 and orders["regular"]["valve"]["size"].startswith("gamma(5.5,")


@pytest.mark.parametrize(
    "name", ["bottler/rollplan.db", "foundry/rollplan.db", "foundry/simulated.db"]
)
def test_a_released_database_is_fitted_and_left_as_it_was(cli, tmp_path, name):
    database = Path(shutil.copy(RELEASED / name, tmp_path))
    plant, out = RELEASED / name.partition("/")[0] / "plant", tmp_path / "fitted.toml"
    status, output, messages = cli("fit", plant, "--db", database, "--out", out)
    assert status == 0, messages
    assert "breakdowns.mtbf_hours" in output and "too few periods" in output
    assert 0 < tomllib.loads(out.read_text("utf-8"))["scrap"]["rate"] < 0.2
    assert database.read_bytes() == (RELEASED / name).read_bytes()


def test_a_source_that_will_not_do_is_refused(cli, tmp_path):
    plant, out = RELEASED / "bottler/plant", tmp_path / "fitted.toml"
    other = shutil.copy(RELEASED / "foundry/rollplan.db", tmp_path)
    (text := tmp_path / "notes.db").write_text("no database " * 100)
    for words, *options in (
        ("found neither rollplan.db nor a table history",),
        ("there is no such database", "--db", tmp_path / "none.db"),
        ("cannot be opened as a database", "--db", text),
        ('its history is for kind "heats"', "--db", other),
        ("give one of them", "--db", other, "--events", "events.csv"),
    ):
        status, _, messages = cli("fit", plant, "--out", out, *options)
        assert status == 2 and words in messages
    assert not out.exists() and not (tmp_path / "none.db").exists()


@each_database
def test_a_floor_that_makes_four_fifths_of_full_plans_has_that_speed(start, database):
    plant = bottler(order("A", "cola", 5000, 1), batches={}, lines=named(Line("L1", "cola")))
    daemon = start(plant)
    for day, units in enumerate([62, 66, 64, 20, 63, 65], 1):
        daemon.settle()
        daemon.clock.advance(hours=9)
        daemon.post("/events", made(day, units, "cola", "L1"), *(stop(day) if units < 50 else ()))
        daemon.tick(hours=15)
    speed = fit(read_history(database, plant)[0]).get("bottling", "speed")
    assert (speed.value, speed.estimate.count) == (0.8, 5)
