"""The analyst's commands: simulate and study."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import (
    Cluster,
    PlantFolder,
    ScenarioName,
    Seed,
    Workers,
    compiling,
    open_plant,
)
from rollplan.cli.planning import checked_plan
from rollplan.cli.screen import progress_bar, say, show, tell
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.simulator.loop import Step


def simulate(
    folder: PlantFolder,
    periods: Annotated[
        int | None,
        typer.Option(
            min=1, max=100_000, metavar="N", help="Periods to run; the horizon by default."
        ),
    ] = None,
    scenario: ScenarioName = "typical",
    policy: Annotated[
        str | None, typer.Option(metavar="P", help="default, edd, never, or a TOML file.")
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this plan and never replan.")
    ] = None,
    seed: Seed = 0,
    replications: Annotated[
        int,
        typer.Option(
            min=1,
            max=100_000,
            metavar="N",
            help="Run N times, for each order's chance of being on time.",
        ),
    ] = 1,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the result: .json, or .csv for its periods or chances."
        ),
    ] = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every event: .csv.")
    ] = None,
) -> None:
    """Run the closed loop: plan, play a period, feed the backlog back, plan again."""
    from rollplan.heuristics.replanning.policy import Policy
    from rollplan.reports.data_files.event_log import event_log
    from rollplan.reports.data_files.writing import as_csv, as_json, check_destination, write_file
    from rollplan.reports.terminal.result import chances_view, result_view
    from rollplan.simulator.loop import play
    from rollplan.simulator.on_time_chances import Chances, chances
    from rollplan.simulator.scenarios import Scenario

    if plan and policy:
        raise InputError("--plan is played without replanning, so it takes no --policy")
    if events and replications > 1:
        raise InputError("--events is for one run, so it takes no --replications")
    for file, endings in (out, [".json", ".csv"]), (events, [".csv"]):
        if file:
            check_destination(file, endings, folder)
    plant = open_plant(folder)
    world, rules = Scenario.load(scenario, plant), Policy.load(policy or "default", plant.kind)
    rule = checked_plan(plant, plan, announce=False) if plan else rules
    count, steps = periods or plant.periods, 0
    with (
        nullcontext()
        if plan or rules.own
        else compiling(world.plant, rules.method, rules.settings),
        progress_bar(time_left=True) as draw,
        event_log(events) if events else nullcontext() as log,
    ):

        def watch(step: "Step") -> None:
            nonlocal steps
            steps += 1
            caption = f"period {step.row.period}, backlog {step.row.backlog:,.0f}"
            draw(steps / count / replications, caption)
            if log:
                log(step)

        result = (
            chances(world, rule, count, range(seed, seed + replications), watch)
            if replications > 1
            else play(world, rule, count, seed, watch=watch)
        )
    if out:
        as_table = out.suffix.lower() == ".csv"
        write_file(out, as_csv(result.table()) if as_table else as_json(result.to_dict()))
    show(*(chances_view(result) if isinstance(result, Chances) else result_view(result)))


def study(
    source: Annotated[
        str, typer.Argument(metavar="STUDY", help="A TOML file, or heats, shifts or bottling.")
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="For the runs and the report. A study resumes there."),
    ],
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Compare policies over scenarios and replications."""
    from rollplan import api
    from rollplan.models.amounts import counted
    from rollplan.reports.terminal.study import study_view

    with progress_bar(time_left=True) as draw:

        def progress(done: int, total: int) -> None:
            if not done:
                tell(f"{counted(total, 'run')} to make. If stopped, the same command resumes.")
            draw(done / max(1, total), f"{done:,} of {total:,} runs")

        findings = api.study(source, out, workers=workers, cluster=cluster, progress=progress)
    show(*study_view(findings))
    for name, policy in findings.design.policies.items():
        if policy.effort is None and policy.method != "edd" and not policy.own:
            tell(
                f"note: {name} has no effort, so its results depend on the machine's speed.",
                "yellow",
            )
    say(f"The report is {out / 'report.html'}")
    for failure in findings.failures:
        tell(f"failed: {failure}", "red")
    if findings.failures:
        raise typer.Exit(1)
