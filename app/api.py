"""Reading, planning, checking and studies, as the command line does them."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rollplan.config import plant_folder
from rollplan.config.plant_reader import plant_of_data
from rollplan.config.records import Faults
from rollplan.heuristics.budget import Budget
from rollplan.heuristics.obstacles import obstacles
from rollplan.models import checker
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

if TYPE_CHECKING:
    from rollplan.simulator.studies.findings import Findings


def load_plant(path: str | os.PathLike[str], *, strict: bool = False) -> Plant:
    """Reads a plant's folder or workbook. Raises InputError with every fault found.

    With `strict`, an order that cannot be made is a fault too, and so is any unknown item.
    """
    return _vetted(plant_folder.load_plant(path, strict=strict), strict)


def build_plant(settings: Mapping[str, Any], *, strict: bool = False, **tables: Any) -> Plant:
    """From what plant.toml would hold, and a DataFrame or a list of dicts for each table."""
    return _vetted(plant_of_data(settings, tables, strict=strict), strict)


def _vetted(plant: Plant, strict: bool) -> Plant:
    Faults(map(str, obstacles(Problem.of(plant)) if strict else ())).raise_any()
    return plant


def plan(
    plant: Plant,
    *,
    method: str = "auto",
    settings: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Plan:
    """One checked plan, within `time_limit` seconds (10 by default) or a repeatable `effort`.

    Where there is none, its `cost` is None and its `status` and `notes` say why.
    """
    from rollplan.heuristics.explain import solve_or_explain

    budget = Budget.of(time_limit, effort, seed, threads)
    return solve_or_explain(Problem.of(plant), method, budget, settings=settings)


def check(plant: Plant, plan: Plan) -> checker.Verdict:
    """Whether the plan is `valid`, its `breaches` of the rules, and its `cost`."""
    return checker.check(Problem.of(plant), plan.runs, plan.shipments)


def study(
    source: str | Path | dict[str, Any],
    out: str | Path,
    *,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> "Findings":
    """Runs a study, or the rest of it, and writes its tables and its report into `out`.

    `source` is a bundled study's name, a TOML file, or such a file's content.
    """
    from rollplan.reports.study_files import write_study
    from rollplan.simulator.studies.conduct import conduct
    from rollplan.simulator.studies.design import load_design

    if workers is not None and (cluster or workers < 1):
        raise InputError("expected 1 or more workers, or a cluster, and not both")
    count = workers or os.cpu_count() or 1
    findings = conduct(load_design(source), Path(out), count, cluster, progress)
    write_study(findings, Path(out))
    return findings
