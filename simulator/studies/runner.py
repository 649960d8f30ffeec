"""Runs a study: makes the runs that it lacks, and adds replications until it is precise enough."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from rollplan.heuristics.methods.auto import search_name
from rollplan.heuristics.methods.catalogue import METHODS
from rollplan.simulator.studies.design import Design
from rollplan.simulator.studies.findings import Findings, policy_names
from rollplan.simulator.studies.trials import Outcome, RunFolder, Trial
from rollplan.simulator.studies.version import planner_version
from rollplan.simulator.studies.workers import workers_for

_GROWTH = 1.5


def run_study(
    design: Design,
    folder: Path,
    workers: int,
    cluster: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Findings:
    """`progress` takes the runs made now, and all that are known to be needed.

    A run is kept as soon as it ends. One that failed is tried again the next time. All runs of a
    report are by one version of rollplan: another's serve only if they are the whole study.
    """
    run_folder, own_version = RunFolder(folder, design.former), planner_version()
    first = _trials(design, dict.fromkeys(design.scenarios, design.replications))
    others = {run.version for trial in first if (run := run_folder.find(trial))} - {own_version}
    if len(others) == 1 and (findings := _as_stored(design, run_folder, *others)):
        progress(0, 0)
        note = (
            f"These runs were made by rollplan {min(others)}, and this is {own_version}. "
            "To make them again, name another folder."
        )
        return replace(findings, notes=(note,))

    for policy in () if cluster else design.policies.values():
        if not policy.own:
            METHODS[policy.method].prepare(search_name(design.plant), lambda: None)
    findings, done = _no_runs(design), 0
    with workers_for(workers, cluster) as pool:
        for trials in _rounds(findings):
            missing = []
            for trial in trials:
                stored = run_folder.find(trial)
                if stored and stored.version == own_version:
                    _record(findings, trial, stored)
                else:
                    missing.append(trial)
                    others |= {stored.version} if stored else set()
            total = done + len(missing)
            progress(done, total)
            for trial, outcome in pool.run(missing):
                _record(findings, trial, outcome)
                if not outcome.error:
                    run_folder.keep(trial, outcome)
                progress(done := done + 1, total)
    notes = (
        f"The runs by rollplan {other} were made again by {own_version}, so as not to mix the two. "
        "The old ones are in runs/replaced."
        for other in sorted(others)
    )
    return replace(findings, notes=tuple(notes))


def _as_stored(design: Design, run_folder: RunFolder, version: str) -> Findings | None:
    """The study, if that version has stored all of it."""
    findings = _no_runs(design)
    for trials in _rounds(findings):
        for trial in trials:
            stored = run_folder.find(trial)
            if not stored or stored.version != version:
                return None
            _record(findings, trial, stored)
    return findings


def _no_runs(design: Design) -> Findings:
    return Findings(design, {key: {} for key in product(design.scenarios, policy_names(design))})


def _record(findings: Findings, trial: Trial, outcome: Outcome) -> None:
    findings.runs[trial.scenario.name, trial.policy_name][trial.seed] = outcome


def _rounds(findings: Findings) -> Iterator[list[Trial]]:
    """The runs to add next, until the findings are precise enough."""
    design = findings.design
    wanted = dict.fromkeys(design.scenarios, design.replications)
    while wanted:
        yield [
            trial
            for trial in _trials(design, wanted)
            if trial.seed not in findings.runs[trial.scenario.name, trial.policy_name]
        ]
        wanted = {
            scenario: min(design.most_replications, math.ceil(count * _GROWTH))
            for scenario, count in wanted.items()
            if count < design.most_replications
            and findings.precision(scenario) > (design.precision or math.inf)
        }


def _trials(design: Design, wanted: dict[str, int]) -> list[Trial]:
    """Replication by replication, so that the time left can be told from the first few."""
    entries = [(policy, False) for policy in design.policies.values()]
    entries += [(design.policies[design.foresight], True)] if design.foresight else []
    return [
        Trial(design.scenarios[name], *entry, design.periods, design.warm_up, design.seed + number)
        for number in range(max(wanted.values()))
        for name, count in wanted.items()
        if number < count
        for entry in entries
    ]
