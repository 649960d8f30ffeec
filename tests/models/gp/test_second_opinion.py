"""Random models and random edits, with HiGHS as the judge."""

import itertools
import random
from math import inf

import pyscipopt
import pytest

import rollplan.models.gp as gp
from rollplan.models.gp import GRB


def optimum(model):
    model.optimize()
    assert model.Status in (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.UNBOUNDED)
    return model.ObjVal if model.Status == GRB.OPTIMAL else None


def edit(model, rng):
    var = rng.choice(model.getVars())
    constr = rng.choice(model.getConstrs() or [model.addConstr(var <= 7)])
    number = rng.randint(-4, 6)
    match rng.randrange(11):
        case 0:
            var.LB = rng.choice([number, 0, -inf])
        case 1:
            var.UB = rng.choice([number, 9, inf])
        case 2:
            var.Obj = number
        case 3:
            constr.RHS = number
        case 4:
            constr.Sense = rng.choice("<>=")
        case 5:
            model.chgCoeff(constr, var, number)
        case 6:
            model.addVar(ub=5, obj=number, column=gp.Column([rng.randint(-3, 3)], [constr]))
        case 7:
            model.addConstr(var + 2 * rng.choice(model.getVars()) <= number + 5)
        case 8:
            model.remove(constr)
        case 9 if model.NumVars > 2:
            model.remove(var)
        case 10:
            model.ModelSense *= -1


def assert_duals_prove_the_optimum(model):
    constrs, sense = model.getConstrs(), model.ModelSense
    for var in model.getVars():
        priced = sum(model.getCoeff(constr, var) * constr.Pi for constr in constrs)
        assert var.Obj - priced == pytest.approx(var.RC, abs=1e-6)
        if abs(var.RC) > 1e-6:
            assert pytest.approx(var.LB if sense * var.RC > 0 else var.UB) == var.X
    for constr in constrs:
        if abs(constr.Pi) > 1e-6:
            assert constr.Slack == pytest.approx(0, abs=1e-6)
            assert constr.Sense in ("=", ">" if sense * constr.Pi > 0 else "<")


@pytest.mark.parametrize("seed", range(40))
def test_an_lp_stays_right_through_edits(seed, random_model, highs_optimum):
    model, rng = random_model(seed, "C"), random.Random(seed)
    for _ in range(12):
        assert optimum(model) == highs_optimum(model)
        if model.SolCount:
            assert_duals_prove_the_optimum(model)
        for _ in range(rng.randint(1, 2)):
            edit(model, rng)


@pytest.mark.parametrize("seed", range(20))
def test_a_mip_stays_right_while_variables_are_fixed(seed, random_model, highs_optimum):
    model = random_model(seed, "CBI")
    for var in model.getVars()[:4]:
        assert optimum(model) == highs_optimum(model)
        if model.SolCount:
            assert model.getObjective().getValue() == pytest.approx(model.ObjVal, abs=1e-6)
            assert model.ObjBound == pytest.approx(model.ObjVal, abs=1e-6)
        var.LB = var.UB = 1


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(12))
def test_other_solvers_read_the_same_model(seed, suffix, random_model, highs_optimum, tmp_path):
    model, path = random_model(seed, ["C", "CBI"][seed % 2]), tmp_path / f"model{suffix}"
    model.write(path)
    expected = highs_optimum(path)
    assert optimum(model) == expected
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert (scip.getObjVal() if scip.getStatus() == "optimal" else None) == expected


@pytest.mark.parametrize("seed", range(6))
def test_the_pool_holds_what_enumeration_ranks_best(seed, model):
    rng = random.Random(seed)
    costs, weights = ([rng.randint(-9, 9) for _ in range(4)] for _ in range(2))
    tops, sense = [1, 1, 3, 4], rng.choice([1, -1])
    x = model.addVars(4, ub=tops, obj=costs, vtype=list("BBII"))
    model.addConstr(gp.LinExpr(weights, x.values()) <= 3)
    model.ModelSense = sense
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 6
    model.optimize()

    def dot(left, right):
        return sum(a * b for a, b in zip(left, right, strict=True))

    points = itertools.product(*(range(top + 1) for top in tops))
    ranking = sorted(sense * dot(costs, p) for p in points if dot(weights, p) <= 3)
    found = []
    for number in range(model.SolCount):
        model.Params.SolutionNumber = number
        found.append(sense * round(model.PoolObjVal))
    assert found == ranking[:6]
