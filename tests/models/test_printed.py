import math
from dataclasses import replace

import pytest
from build import foundry, named, optimum, order, planned, stored
from random_plants import random_plant

import rollplan
from rollplan.models import gp
from rollplan.models.formulations.printed import PRINTED
from rollplan.models.formulations.printed.four_p import as_in_4p2
from rollplan.models.plant import Furnace, Item
from rollplan.models.problem import Problem


def built(name, problem):
    model = gp.Model()
    model.Params.OutputFlag = 0
    PRINTED[name].build(model, problem)
    return model


def least(name, problem):
    model = built(name, problem)
    model.optimize()
    return model.ObjVal if model.SolCount else math.inf


@pytest.mark.parametrize("name", ["vianna", "araujo"])
def test_the_worked_example_costs_4825(name):
    assert least(name, Problem.of(stored("shifts-vianna-3"))) == pytest.approx(4825)


def test_the_worked_example_has_the_size_that_its_paper_gives():
    model = built("vianna", Problem.of(stored("shifts-vianna-3")))
    assert (model.NumConstrs, model.NumBinVars, model.NumVars) == (378, 18, 18 + 360)


def test_two_pieces_of_46_kg_and_one_of_5_fit_mrpp_and_not_4p2():
    plant = foundry(
        order("A", "big", 2, 1, whole=True),
        order("A", "small", 1, 1, whole=True),
        items=named(Item("big", ("steel",), 46), Item("small", ("steel",), 5)),
        furnaces=named(Furnace("F1", capacity=50, heats=(2,))),
        periods=1,
        allow_late=False,
    )
    assert [least(name, Problem.of(plant)) for name in ("mrpp", "4p2")] == [0, math.inf]


def test_mrpp_is_never_above_4p2():
    below = 0
    for seed in range(40):
        plant = random_plant("heats", seed)
        if seed % 2:  # The thesis's own kind of book.
            orders = (replace(line, whole=True, release=0) for line in plant.orders)
            plant = replace(plant, orders=tuple(orders))
        problem = as_in_4p2(Problem.of(plant))
        relaxed, full = least("mrpp", problem), least("4p2", problem)
        assert relaxed <= full + 1e-5, plant.name
        below += relaxed < full - 1e-5
    assert below


@pytest.mark.parametrize("kind", ["heats", "shifts"])
@pytest.mark.parametrize("whole", [False, True])
def test_without_setups_a_printed_foundry_model_has_the_true_optimum(kind, whole):
    for plant in (random_plant(kind, seed) for seed in range(8)):
        orders = (replace(line, whole=whole, release=0, late_cost=None) for line in plant.orders)
        plant = replace(plant, orders=tuple(orders), setup_costs={}, changeovers={})
        best = optimum(plant).cost
        plan = planned(plant, "mip", 10**6, settings={"model": "printed"})
        assert (plan.cost and plan.cost.total) == pytest.approx(best and best.total, abs=1e-3)


def test_p1e1m_has_3848_binaries_at_the_papers_size(example):
    plant = rollplan.load_plant(example("bottling"))
    lines = {name: replace(line, lots=(8, 24, 24, 24, 24)) for name, line in plant.lines.items()}
    model = built("p1e1m", Problem.of(replace(plant, lines=lines)))
    assert (len(plant.items), len(plant.materials), model.NumBinVars) == (27, 10, 3848)
    # The paper's 82,796 also counts the 54 opening stocks and backlogs, which are data.
    assert model.NumVars == 82_796 - 54
