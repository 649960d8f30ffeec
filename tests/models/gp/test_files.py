import pyscipopt
import pytest

import rollplan.models.gp as gp


def test_an_lp_file_is_readable(knapsack, tmp_path):
    knapsack[0].write(tmp_path / "m.lp")
    assert (tmp_path / "m.lp").read_text().splitlines() == [
        "\\ Model test",
        "Maximize",
        " OBJ: + 10 take(0) + 40 take(1) + 30 take(2) + 50 take(3)",
        "Subject To",
        " room: + 5 take(0) + 4 take(1) + 6 take(2) + 3 take(3) <= 10",
        "Bounds",
        "Binaries",
        " take(0) take(1) take(2) take(3)",
        "End",
    ]


def test_a_sol_file(knapsack, tmp_path, capsys):
    model, _ = knapsack
    path = tmp_path / "m.sol"
    with pytest.raises(gp.GurobiError, match="not been solved"):
        model.write(path)
    assert not path.exists()
    model.optimize()
    model.write(str(path))
    assert path.read_text() == (
        "# Objective value = 90\ntake[0] 0\ntake[1] 1\ntake[2] 0\ntake[3] 1\n"
    )
    model.printAttr("X")
    assert capsys.readouterr().out.split() == ["take[1]", "1", "take[3]", "1"]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_awkward_names_stay_apart(suffix, model, highs_optimum, tmp_path):
    names = ["x", "x", "a b", "a_b", "2nd", "inflow", "end", "e1", "y[1,-2]", "aço", "OBJ", "*"]
    for least, name in enumerate(names):
        model.addConstr(model.addVar(obj=1, name=name) >= least, name)
    model.write(tmp_path / f"m{suffix}")
    assert highs_optimum(tmp_path / f"m{suffix}") == 66  # 0 + 1 + ... + 11


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_indicators_are_written(suffix, knapsack, tmp_path):
    model, take = knapsack
    model.addConstr((take[3] == 1) >> (take[1] <= 0))
    model.write(tmp_path / f"m{suffix}")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / f"m{suffix}"))
    scip.optimize()
    assert scip.getObjVal() == 80  # the second best load


def test_a_missing_folder(model, tmp_path):
    with pytest.raises(gp.GurobiError, match="Cannot write"):
        model.write(tmp_path / "no" / "m.lp")
