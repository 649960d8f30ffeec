"""`Model.write`."""

from collections.abc import Iterator
from pathlib import Path

from rollplan.models.gp.constants import Error
from rollplan.models.gp.errors import GurobiError, invalid
from rollplan.models.gp.labels import column_labels, number, plain
from rollplan.models.gp.lp_file import lp_lines
from rollplan.models.gp.mps_file import mps_lines
from rollplan.models.gp.problem import Problem
from rollplan.models.gp.result import Solution
from rollplan.models.gp.store import Store


def write(store: Store, path: Path) -> None:
    match path.suffix.lower():
        case ".lp":
            lines = lp_lines(store.problem)
        case ".mps":
            lines = mps_lines(store.problem)
        case ".sol":
            lines = _sol_lines(store.problem, store.solution("X"))
        case _:
            raise invalid(f"Cannot write '{path}': the formats are .lp, .mps and .sol.")
    try:
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)
    except OSError as error:
        raise GurobiError(Error.FILE_WRITE, f"Cannot write '{path}': {error.strerror}.") from error


def _sol_lines(problem: Problem, solution: Solution) -> Iterator[str]:
    yield f"# Objective value = {number(solution.objective)}"
    for label, value in zip(column_labels(problem, plain), solution.values, strict=True):
        yield f"{label} {number(value)}"
