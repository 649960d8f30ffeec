"""The simulate command."""

from pathlib import Path
from typing import Annotated

import typer

from rollplan.cli.options import PlantFolder, ScenarioName, Seed, open_plant, prepare
from rollplan.cli.planning import checked_plan
from rollplan.cli.screen import progress_bar, show
from rollplan.models.errors import InputError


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
        str | None, typer.Option(metavar="P", help="default, edd, or a TOML file.")
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this plan.json and never replan.")
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the result: .json.")
    ] = None,
) -> None:
    """Run the closed loop: plan, play a period, feed the backlog back, plan again."""
    from rollplan.heuristics.policy import Policy
    from rollplan.reports.files import as_json, check_destination, write_file
    from rollplan.reports.result_view import result_view
    from rollplan.simulator import loop
    from rollplan.simulator.scenario import Scenario

    if plan and policy:
        raise InputError("--plan is played without replanning, so it takes no --policy")
    if out:
        check_destination(out, [".json"])
    plant, world, rules = (
        open_plant(folder),
        Scenario.load(scenario),
        Policy.load(policy or "default"),
    )
    fixed = checked_plan(plant, plan, announce=False) if plan else None
    if not fixed:
        prepare(plant, rules.method, rules.settings)
    count = periods or plant.periods
    with progress_bar() as draw:
        result = loop.simulate(
            plant,
            count,
            scenario=world,
            policy=rules,
            plan=fixed,
            seed=seed,
            on_period=lambda row: draw(
                row.period / count, f"period {row.period}, backlog {row.backlog:,.0f}"
            ),
        )
    if out:
        write_file(out, as_json(result.to_dict()))
    show(*result_view(result))
