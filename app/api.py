"""Reading, planning, checking and studies, as the command line does them."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rollplan.config import plan_file, plant_folder
from rollplan.config.plant_reader import plant_of_data
from rollplan.config.records import Faults
from rollplan.config.schedule_file import load_schedule
from rollplan.config.sheets.sources import ENDINGS
from rollplan.heuristics.search.budget import Budget
from rollplan.heuristics.search.dispatch import dispatch
from rollplan.heuristics.search.unmakeable import obstacles
from rollplan.models import checker
from rollplan.models.jobs import jobs_of
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.timing.tank_timetable import with_tank_times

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


def load_plan(path: str | os.PathLike[str], plant: Plant) -> Plan:
    """The runs and shipments of a plan.json, a workbook or a CSV of runs, unchecked.

    An edited schedule ships each order as soon as it can, unless the workbook's own shipments are
    still valid and no dearer.
    """
    if Path(path).suffix.lower() not in ENDINGS:
        return plan_file.load_plan(path, plant)
    loaded, problem = load_schedule(Path(path), plant), Problem.of(plant)
    at_once = replace(loaded, shipments=tuple(dispatch(problem, jobs_of(problem), loaded.runs)))
    own, other = check(plant, loaded), check(plant, at_once)
    return (
        loaded if own.valid and (not other.valid or own.cost.total <= other.cost.total) else at_once
    )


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
    from rollplan.heuristics.answers.infeasibility import solve_or_explain

    budget = Budget.of(time_limit, effort, seed, threads)
    return solve_or_explain(Problem.of(plant), method, budget, settings=settings)


def check(plant: Plant, plan: Plan) -> checker.Verdict:
    """Whether the plan is `valid`, its `breaches` of the rules, and its `cost`."""
    problem = Problem.of(plant).with_internal_orders(plan.internal_orders)
    return checker.check(problem, with_tank_times(problem, plan.runs), plan.shipments)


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
    from rollplan.simulator.studies.design import load_design
    from rollplan.simulator.studies.runner import run_study
    from rollplan.simulator.studies.workers import local_count

    count = local_count(workers, cluster)
    findings = run_study(load_design(source), Path(out), count, cluster, progress)
    write_study(findings, Path(out))
    return findings
