"""Causes and charges, on plants small enough to work out by hand."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from build import bottler, foundry, moulding_shop, named, optimum, order, planned
from random_plants import KINDS, random_plant

from rollplan import State, load_plant
from rollplan.config.examples import write_example
from rollplan.heuristics.answers.causes import causes
from rollplan.heuristics.answers.charge import charge, charges
from rollplan.heuristics.answers.savings import with_savings
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.search.budget import Budget
from rollplan.models import events as ev
from rollplan.models.lateness import outlooks
from rollplan.models.plant import Changeover, Furnace, Line, Rate, RawMaterial
from rollplan.reports.content.descriptions import describe_savings

ENOUGH = Budget(effort=300)


def furnace(**changes):
    return named(Furnace("F1", **{"capacity": 100, "heats": (2,)} | changes))


@pytest.mark.parametrize("seed", range(3))
def test_a_short_search_fits_an_order_of_many_heats_without_starving_the_overdue(tmp_path, seed):
    write_example("heats", tmp_path, today=date(2027, 1, 1))
    situation = Situation.of(load_plant(tmp_path), policy=Policy(periods=10))
    problem = situation.problem
    base = situation.attempt(problem, Budget(effort=40), None)
    safe = [key for key, x in outlooks(problem.plant, problem.lines, base).items() if not x.late]
    new = order("new", "grate-102", 200, 5, whole=True)  # Eleven of its first 50 heats.
    more = replace(problem, state=problem.state.after([ev.OrderPlaced(new)]))
    found = situation.attempt(more, Budget(effort=30, seed=seed), base, [*safe, new.key])
    assert found.cost.total < 3.5 * base.cost.total  # By due date, it is five times.


@pytest.mark.parametrize("kind", KINDS)
def test_every_late_order_has_a_cause(kind):
    explained = 0
    for seed in range(6):
        plant = replace(random_plant(kind, seed), allow_late=True)
        if (plan := planned(plant, effort=2)).cost:
            late = {key[0] for key, x in outlooks(plant, plant.orders, plan).items() if x.late}
            assert {cause.order for cause in causes(Situation.of(plant), plan)} == late
            explained += len(late)
    assert explained


@pytest.mark.parametrize(
    ("plant", "expected"),
    [
        (foundry(order("A", "valve", 9, 1)), ("full", "F1", 1, 30)),
        (
            foundry(order("A", "valve", 6, 1), patterns={"p": {"F1": 1}}),
            ("shared_power", "F1", 1, 30),
        ),
        (
            foundry(
                order("A", "valve", 1, 1),
                order("B", "valve", 2, 3, release=3),
                furnaces=furnace(min_load=80),
            ),
            ("too_little_alloy", "F1", 1, None),
        ),
        (
            foundry(order("A", "valve", 1, 3), furnaces=furnace(heat_cost=11)),
            ("setup_cost", "F1", 3, None),
        ),
        (
            foundry(order("A", "valve", 1, 1), furnaces=furnace(capacity=20)),
            ("cannot_be_made", None, None, None),
        ),
        (
            foundry(order("A", "grate", 1, 1), order("B", "valve", 6, 1), setup_costs={"iron": 99}),
            ("setup_cost", "F1", 3, None),  # Although it is full in period 1.
        ),
        (foundry(order("A", "valve", 1, 0)), ("overdue", None, 1, None)),
        (foundry(order("A", "valve", 1, 1, release=2)), ("release", None, 2, None)),
        (
            foundry(order("A", "valve", 1, 1, whole=True), order("A", "grate", 1, 2, whole=True)),
            ("whole_order", None, 2, None),
        ),
        (moulding_shop(order("A", "drum", 50, 1)), ("full", "cupola", 1, 50)),  # 10 kg is 5 drums.
        (
            moulding_shop(order("A", "hub", 5, 1), order("B", "drum", 30, 1)),
            ("other_alloys", "cupola", 1, 0),
        ),
        (
            moulding_shop(order("A", "drum", 36, 1), rates={("drum", "M1"): Rate(4)}),
            ("machines_full", "M1", 1, 40),
        ),
        (
            moulding_shop(order("A", "hub", 1, 3), setup_costs={"ductile": 11}),
            ("setup_cost", "cupola", 3, None),
        ),
        (bottler(order("A", "cola", 95, 1)), ("full", "L1", 1, 90)),  # The last lot has 5 to spare.
        (
            bottler(order("A", "cola", 70, 1), lines=named(Line("L1", "cola", (1,)))),
            ("lots", "L1", 1, 200),
        ),
        (
            bottler(
                order("A", "lemon", 15, 3),
                changeovers={(None, "cola", "lemon"): Changeover(5, 151)},
            ),
            ("setup_cost", "L1", 3, None),
        ),
        (bottler(order("A", "lemon", 1, 3), changeovers={}), ("min_lot", "L1", 3, None)),
        (
            bottler(order("A", "cola", 10, 3), rates={("cola", "L1"): Rate(10, 11)}),
            ("making_cost", "L1", 3, None),
        ),
    ],
)
def test_a_plant_built_to_have_a_cause_has_it(plant, expected):
    situation, plan = Situation.of(plant), optimum(plant)
    (cause,) = with_savings(situation, plan, causes(situation, plan), ENOUGH)
    assert (cause.kind, cause.resource, cause.period, cause.saving) == pytest.approx(
        expected, abs=0.01
    )
    assert cause.estimate == (cause.kind in ("setup_cost", "min_lot", "making_cost"))
    assert (cause.resource or "") in cause.text and cause.saving_proven == (
        cause.saving is not None
    )


def test_savings_are_told_once_and_the_largest_first():
    plant = foundry(order("A", "valve", 9, 1))
    (cause,) = causes(Situation.of(plant), optimum(plant))
    found = [replace(cause, period=t, saving=s) for t, s in [(1, 5), (2, 9), (1, 5), (3, None)]]
    assert describe_savings(found) == [
        f"One more heat on F1 in period {t} would save {s}.00 (an estimate)."
        for t, s in [(2, 9), (1, 5)]
    ]


def test_downtime_is_named():
    plant = foundry(order("A", "valve", 3, 1))
    state = State.opening(plant).after([ev.ResourceDown("F1", datetime(2027, 1, 5, tzinfo=UTC))])
    (cause,) = causes(Situation.of(plant, state), optimum(plant, state))
    assert (cause.text, cause.cost) == ("F1 is down in period 1.", 30)


MATERIALS = "material,cost,available,C,Cu,Mn\n" + "\n".join(
    (  # After the alloy-blending example of Guéret, Prins and Sevaux, with kg for tonnes.
        "iron 1,200,400,2.5,0,1.3",
        "iron 2,250,300,3,0,0.8",
        "iron 3,150,600,0,0.3,0",
        "copper 1,220,500,0,90,0",
        "copper 2,240,200,0,96,4",
        "aluminium 1,200,300,0,0.4,1.2",
        "aluminium 2,165,250,0,0.6,0",
    )
)


def test_the_commands(cli, folder, tmp_path):
    plant = folder(
        'kind = "heats"\nhorizon = { start = 2027-01-04, period = "day", periods = 1 }\n'
        'furnace = [{ name = "F1", capacity = 500, heats = 1 }]',
        items="item,alloy,weight,late_cost\nblock,steel,100,1000",
        orders="order,item,quantity,due_period\nA,block,5,1\nB,block,1,1",
        materials=MATERIALS,
        specs="alloy,element,min,max\nsteel,C,2,3\nsteel,Cu,0.4,0.6\nsteel,Mn,1.2%,1.65%",
    )
    status, shown, _ = cli("charge", plant, "--alloy", "steel", "--kg", 500)
    assert (status, round(json.loads(shown)["cost"], 2)) == (0, 98121.64)
    status, shown, _ = cli(
        "charge", plant, "--alloy", "Steel", "--kg", 1200, "--out", tmp_path / "c.json"
    )
    assert (status, "Mn cannot be met" in shown) == (1, True)
    status, shown, _ = cli("why", plant, "--effort", 40)
    assert "F1 is full" in shown and "One more heat on F1 in period 1 would save 1,000.00." in shown
    status, shown, _ = cli(
        "promise", plant, "block=2", "--effort", 50, "--out", tmp_path / "p.json"
    )
    assert (status, json.loads((tmp_path / "p.json").read_text())["date"] in shown) == (0, True)
    assert [cli("promise", plant, text)[0] for text in ("block", "blok=1", "block=1.000")] == [
        2
    ] * 3


def test_a_plans_heats_share_the_stock():
    stock = {
        "scrap": RawMaterial(1, 100, {"C": 1}),
        "pig": RawMaterial(3, 100, {"C": 4}),
        "ingot": RawMaterial(9, 100, {"C": 1}),
    }
    plant = foundry(order("A", "valve", 12, 2), raw_materials=stock, specs={"steel": {"C": (0, 2)}})
    assert charge(plant, "steel", 90).cost == pytest.approx(90)
    *served, last = charges(plant, optimum(plant)).values()
    # 270 kg takes all the scrap, the 90 of pig that the carbon allows, and 80 of ingot.
    assert sum(mix.cost for mix in served) == pytest.approx(100 + 3 * 90 + 9 * 80)
    assert (len(served), last.cost, "too little material" in last.reason) == (3, None, True)
    reason = charge(replace(plant, specs={"steel": {"C": (0, 0.5)}}), "steel", 9).reason
    assert (
        reason == "C cannot be met: steel needs at most 0.5%, and the stock gives no less than 1%."
    )
