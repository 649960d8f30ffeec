import gc
from math import inf

import pyscipopt
import pytest

import rollplan.models.gp as gp
from rollplan.models.gp import GRB


def pool(model):
    objectives = []
    for number in range(model.SolCount):
        model.Params.SolutionNumber = number
        value = sum(var.Obj * var.Xn for var in model.getVars())
        assert value == pytest.approx(model.PoolObjVal)
        objectives.append(round(value))
    return objectives


def stop_at_first_solution(model):
    model.Params.Heuristics, model.Params.Presolve, model.Params.SolutionLimit = 0, 0, 1
    model.optimize()


def solve_only_the_root_lp(model):
    model.Params.Heuristics = model.Params.Presolve = model.Params.Cuts = 0
    model.Params.NodeLimit = 1
    model.optimize()


def test_the_optimum(knapsack, anywhere):
    model, take = knapsack
    model.ObjCon = 5
    model.optimize()
    assert (model.Status, model.ObjVal, model.ObjBound, model.MIPGap) == (GRB.OPTIMAL, 95, 95, 0)
    assert model.getAttr("X", take) == {0: 0, 1: 1, 2: 0, 3: 1}
    assert model.getConstrByName("room").Slack == 3


def test_a_limit_without_a_solution_leaves_no_values(endless):
    endless.reset(1)
    solve_only_the_root_lp(endless)
    assert (endless.Status, endless.SolCount) == (GRB.NODE_LIMIT, 0)
    assert (endless.ObjBound, endless.MIPGap) == (0, inf)
    with pytest.raises(gp.GurobiError, match="0 solutions"):
        endless.getAttr("X")


def test_edits_after_a_stopped_solve_count(endless):
    endless.Params.NodeLimit = 1
    endless.optimize()
    before = endless.getAttr("X")
    picks = endless.getVars()[:50]
    endless.setAttr("LB", picks, 1)
    assert endless.getAttr("X") == before
    endless.optimize()
    assert (endless.Status, endless.getAttr("X", picks)) == (GRB.OPTIMAL, [1] * 50)


def test_an_iteration_limit_stops_a_search_at_the_same_node_each_time(endless):
    def outcome(pivots):
        endless.reset()
        endless.Params.IterationLimit = pivots
        endless.optimize()
        assert endless.Status == GRB.ITERATION_LIMIT
        return endless.IterCount, endless.NodeCount

    (pivots, nodes), (_, more) = outcome(2000), outcome(4000)
    assert (pivots, nodes) == outcome(2000)
    assert 2000 <= pivots < 2500 and 1 < nodes < more


def test_seed_and_node_limit_fix_the_result(endless):
    def outcome(seed):
        endless.reset()
        endless.Params.Seed, endless.Params.NodeLimit = seed, 20
        endless.optimize()
        assert (endless.Status, endless.NodeCount) == (GRB.NODE_LIMIT, 20)
        return endless.getAttr("X"), endless.IterCount

    assert outcome(1) == outcome(1) != outcome(2)


@pytest.mark.parametrize(
    ("offset", "allowed", "gap"),
    [
        (1000, 0.5, 0.5),  # 1000 / 2000, where SCIP would say 1000 / 1000
        (1000, 0.49, None),
        (-3000, 0.5, 0.5),  # 1000 / |-2000|, as SCIP would say
        (-3000, 0.49, None),
    ],
)
def test_the_gap_is_a_share_of_the_incumbent(offset, allowed, gap, endless):
    # The bound stays at the offset. The start misses every half, scaled to cost 1000 in all.
    misses = endless.getVars()[50:]
    scale = 1000 / sum(var.Start for var in misses)
    endless.setObjective(scale * gp.quicksum(misses) + offset)
    endless.Params.MIPGap = allowed + 1e-6
    solve_only_the_root_lp(endless)
    assert endless.Status == (GRB.OPTIMAL if gap else GRB.NODE_LIMIT)
    assert endless.MIPGap == pytest.approx(0.5)


def test_an_absolute_gap(endless):
    endless.Params.MIPGapAbs = 50
    endless.optimize()
    assert (endless.Status, endless.ObjBound) == (GRB.OPTIMAL, 0)
    assert endless.ObjVal <= 50


@pytest.mark.parametrize(
    ("cutoff", "status", "bound", "objectives"),
    [(89, GRB.OPTIMAL, 90, [90]), (90, GRB.CUTOFF, 90, []), (99, GRB.CUTOFF, 99, [])],
)
def test_a_solution_has_to_beat_the_cutoff(cutoff, status, bound, objectives, knapsack):
    model, take = knapsack
    model.setAttr("Start", take, [0, 0, 1, 1])
    model.Params.Cutoff = cutoff
    model.optimize()
    assert (model.Status, model.ObjBound, pool(model)) == (status, bound, objectives)


def test_a_cutoff_within_the_gap_of_the_bound_proves_nothing(endless):
    endless.ObjCon, endless.Params.Cutoff, endless.Params.MIPGap = 1000, 1000.5, 0.1
    endless.Params.NodeLimit = 5
    endless.optimize()
    assert (endless.Status, endless.SolCount, endless.ObjBound) == (GRB.NODE_LIMIT, 0, 1000)


def test_a_full_start_is_the_first_solution(knapsack):
    model, take = knapsack
    model.setAttr("Start", take, [1, 1, 0, 0])
    stop_at_first_solution(model)
    assert (model.Status, model.ObjVal) == (GRB.SOLUTION_LIMIT, 50)


def test_an_infeasible_start_is_not_a_solution(knapsack):
    model, take = knapsack
    model.setAttr("Start", take, 1)
    model.optimize()
    assert max(pool(model)) == 90  # and not the 130 of taking everything


def test_a_start_on_one_variable_in_many_is_completed(endless):
    endless.reset(1)
    first = endless.getVars()[0]
    first.Start, first.Obj = 1, 1e6
    endless.setParam("scip/heuristics/completesol/solutions", 1)
    stop_at_first_solution(endless)
    assert first.X == 1


def test_a_start_with_wrong_continuous_values_is_repaired(endless):
    expected = sum(endless.getAttr("Start"))  # nothing picked, so each row misses its whole half
    endless.setAttr("Start", endless.getVars(), 0)
    stop_at_first_solution(endless)
    assert endless.ObjVal == pytest.approx(expected)


def test_the_last_incumbent_starts_the_next_solve(knapsack):
    model, take = knapsack
    model.optimize()
    take[2].Obj = 100
    stop_at_first_solution(model)
    assert model.ObjVal == 90  # although items 2 and 3 are now worth 150


@pytest.mark.parametrize(
    ("params", "objectives"),
    [
        ({"PoolSolutions": 3}, [90, 80, 70]),
        ({"PoolGap": 1 / 3}, [90, 80, 70, 60]),
        ({"PoolSolutions": 99}, [90, 80, 70, 60, 50, 50, 40, 30, 10, 0]),  # all that fit
    ],
)
def test_a_pool_search(params, objectives, knapsack):
    model, _ = knapsack
    for name, value in {"PoolSearchMode": 2, **params}.items():
        model.setParam(name, value)
    model.optimize()
    assert (model.Status, model.ObjBound, pool(model)) == (GRB.OPTIMAL, 90, objectives)
    model.Params.SolutionNumber = len(objectives)
    assert not hasattr(model, "PoolObjVal")


def test_fixed_variables_keep_their_values_and_their_say(knapsack):
    model, take = knapsack
    take[0].LB, take[3].UB = 1, 0
    model.optimize()
    assert (model.ObjVal, model.ObjBound, model.getAttr("X")) == (50, 50, [1, 1, 0, 0])
    take[1].LB, take[2].UB = 1, 0
    model.optimize()
    assert (model.Status, model.ObjVal) == (GRB.OPTIMAL, 50)
    take[2].LB = take[2].UB = 1
    model.optimize()
    assert (model.Status, model.ObjBound) == (GRB.INFEASIBLE, -inf)


def test_an_integer_variable_without_a_whole_number_in_range(model):
    model.addVar(0.2, 0.8, vtype=GRB.INTEGER)
    model.optimize()
    assert model.Status == GRB.INFEASIBLE


@pytest.fixture
def one_lot(model):
    """A lot of 1 that should cost a setup of 100."""
    make, setup = model.addVar(), model.addVar(vtype=GRB.BINARY, obj=100)
    model.addConstr(make >= 1)
    return model, make, setup


def test_a_big_m_leak_shows_in_int_vio_and_closes_with_the_tolerance(one_lot):
    model, make, setup = one_lot
    model.addConstr(make <= 1e7 * setup)
    make.Start, setup.Start = 1, 1e-7
    model.optimize()
    assert (model.ObjVal, model.IntVio) == pytest.approx((1e-5, 1e-7))
    model.Params.IntFeasTol = 1e-9
    model.optimize()
    assert (model.ObjVal, model.IntVio) == (100, 0)


def test_an_indicator_needs_no_big_m(one_lot):
    model, make, setup = one_lot
    link = model.addConstr((setup == 0) >> (make == 0))
    model.addGenConstrIndicator(setup, True, make, GRB.GREATER_EQUAL, 3)
    make.Obj, make.Start, setup.Start = 1, 7, 1
    stop_at_first_solution(model)
    assert model.ObjVal == 107
    model.Params.SolutionLimit = GRB.MAXINT
    model.optimize()
    assert model.ObjVal == 103
    model.remove(link)
    model.optimize()
    assert (model.ObjVal, model.NumGenConstrs) == (1, 1)
    setup.VType = GRB.CONTINUOUS
    with pytest.raises(gp.GurobiError, match="must be binary"):
        model.optimize()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("MIPFocus", [1, 2, 3]),
        ("Cuts", [0, 1, 3]),
        ("Presolve", [0, 1, 2]),
        ("Heuristics", [0, 0.01, 0.5]),
        ("Threads", [2]),
        ("Method", [0]),
        ("FeasibilityTol", [1e-8]),
    ],
)
def test_effort_settings_keep_the_optimum(name, values, knapsack):
    model, _ = knapsack
    for value in values:
        model.reset()
        model.setParam(name, value)
        model.optimize()
        assert model.ObjVal == pytest.approx(90)


def test_a_native_setting_wins(endless):
    endless.Params.NodeLimit = 50
    endless.setParam("scip/limits/totalnodes", 3)
    endless.optimize()
    assert endless.NodeCount == 3


def test_the_log_is_on_unless_switched_off(knapsack, anywhere, capfd):
    model, _ = knapsack
    model.Params.OutputFlag = 1
    model.optimize()
    assert "SCIP Status" in capfd.readouterr().out
    model.Params.LogToConsole = 0
    model.optimize()
    assert capfd.readouterr() == ("", "")


def test_no_scip_model_outlives_its_solve(knapsack):
    def alive():
        return sum(type(each) is pyscipopt.Model for each in gc.get_objects())

    before = alive()
    knapsack[0].optimize()
    assert alive() <= before


def test_a_pool_search_with_general_integers(model, anywhere):
    model.addVar(lb=-3, ub=3, obj=1, vtype=GRB.INTEGER)
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 4
    model.optimize()
    assert (model.Status, model.ObjBound, pool(model)) == (GRB.OPTIMAL, -3, [-3, -2, -1, 0])


def test_a_pool_search_with_every_integer_fixed(knapsack):
    model, take = knapsack
    model.setAttr("UB", take, 0)
    model.Params.PoolSearchMode = 2
    model.optimize()
    assert (model.Status, pool(model)) == (GRB.OPTIMAL, [0])
