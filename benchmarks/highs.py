"""Gives the model of method `mip` to HiGHS. As for `mip`, building it counts towards the limit."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import highspy

import rollplan
from rollplan.models import gp
from rollplan.models.formulations import FULL_MODELS
from rollplan.models.gp import GRB
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem
from rollplan.reports.files import PLAN_FORMATS, write_file


def solve(problem: Problem, seconds: float, seed: int) -> Plan | None:
    deadline = time.perf_counter() + seconds
    model, highs = gp.Model(), highspy.Highs()
    formulation = FULL_MODELS[problem.plant.kind](model, problem)
    model.update()
    for at, variable in enumerate(model.getVars()):
        variable.VarName = f"x{at}"
    with tempfile.TemporaryDirectory() as scratch:
        model.write(path := str(Path(scratch) / "model.mps"))
        highs.readModel(path)
    left = max(0.0, deadline - time.perf_counter())
    options = {"time_limit": left, "random_seed": seed, "threads": 1, "mip_rel_gap": 1e-7}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    for variable in model.getVars():  # The formulation reads its plan from a solved model.
        if variable.VType != GRB.CONTINUOUS:
            variable.LB = variable.UB = round(values[variable.VarName])
    model.optimize()
    if not model.SolCount:
        return None
    runs, shipments = formulation.read()
    return Plan("feasible", "highs", tuple(runs), tuple(shipments), periods=problem.periods)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", type=Path)
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    plan = solve(Problem.of(rollplan.load_plant(options.plant)), options.time_limit, options.seed)
    if plan is None:
        sys.exit(1)
    write_file(options.out, PLAN_FORMATS[".json"](plan))


if __name__ == "__main__":
    main()
