"""The planner's questions: promise, why and charge."""

import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import (
    PlantFolder,
    ScenarioName,
    Seed,
    open_plant,
    prepare,
    prepare_within,
)
from rollplan.cli.planning import checked_plan
from rollplan.cli.screen import say, show, tell
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.heuristics.search.budget import Budget
    from rollplan.models.plant import Plant

PlanFile = Annotated[
    Path | None, typer.Option("--plan", metavar="FILE", help="The plan in force; else one is made.")
]
Seconds = Annotated[
    float | None, typer.Option("--time-limit", metavar="S", help="Seconds to search.")
]
Effort = Annotated[
    int | None, typer.Option(metavar="N", help="Work to do, in place of a time limit: repeatable.")
]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the answer: .json.")]


def _budget(seconds: float | None, effort: int | None, seed: int, usual: float) -> "Budget":
    from rollplan.heuristics.search.budget import Budget

    return replace(Budget.of(seconds, effort, seed), seconds=seconds or usual)


def _quantity(text: str) -> object:
    from rollplan.config.sheets.numbers import readings

    ways = sorted(set(readings(text).values()))
    if ways[1:]:
        raise InputError(
            f'found "{text}", which could be {ways[0]:g} or {ways[1]:g}; write one of those'
        )
    return ways[0] if ways else text


def _note_lateness(plant: "Plant") -> None:
    if not plant.allow_late:
        tell("note: The plant allows no late orders. For this answer they may be late.", "yellow")


def promise(
    folder: PlantFolder,
    lines: Annotated[list[str], typer.Argument(metavar="ITEM=QUANTITY...", help="The new order.")],
    plan: PlanFile = None,
    time_limit: Seconds = None,
    effort: Effort = None,
    seed: Seed = 0,
    out: Out = None,
    scenario: ScenarioName = "typical",
) -> None:
    """Find the earliest date for a new order, and the date that holds with 90% confidence."""
    from rollplan.heuristics.answers.promising import promise as asking
    from rollplan.heuristics.answers.promising.baseline import Baseline
    from rollplan.heuristics.answers.situation import Situation
    from rollplan.heuristics.methods.auto import promising_search_name
    from rollplan.heuristics.replanning.policy import Policy
    from rollplan.heuristics.search.budget import Budget
    from rollplan.models.state import State
    from rollplan.reports.content.confidence import describe_confidence
    from rollplan.reports.data_files.writing import as_json, check_destination, write_file
    from rollplan.reports.terminal.answers import promise_view
    from rollplan.simulator.confident_date import played_promise
    from rollplan.simulator.scenarios import Scenario
    from rollplan.simulator.start import Start

    Budget.of(time_limit, effort, seed)  # It refuses what cannot be a limit.
    if faulty := [line for line in lines if "=" not in line]:
        raise InputError(*(f'found "{line}", expected ITEM=QUANTITY' for line in faulty))
    if out:
        check_destination(out, [".json"])
    plant = open_plant(folder)
    pairs = (line.rpartition("=") for line in lines)
    wanted = asking.wanted_items(
        plant, [(item, _quantity(units.strip())) for item, _, units in pairs]
    )
    world = Scenario.load(scenario, plant)
    if world.plant != plant:
        raise InputError(f"{scenario}: changes the plant, but a promise is for the plant as it is")
    current = checked_plan(plant, plan, announce=False) if plan else None
    prepare(plant, "auto", {}, promising_search_name(plant))
    patience = asking.Patience.of(time_limit, effort, seed)
    baseline = Baseline.of(Situation.of(plant), current)
    start, policy = Start(State.opening(plant), current), Policy.load("default", plant.kind)
    answer = played_promise(baseline, wanted, patience, world, start, policy)
    if answer.earliest and answer.earliest.plan.cost and answer.earliest.plan.cost.late:
        _note_lateness(plant)
    if out:
        write_file(out, as_json(answer.to_dict()))
    show(*promise_view(wanted, answer))
    if answer.earliest:
        say(describe_confidence(answer))
    raise typer.Exit(0 if answer.earliest else 1)


def why(
    folder: PlantFolder,
    plan: PlanFile = None,
    time_limit: Seconds = None,
    effort: Effort = None,
    seed: Seed = 0,
    out: Out = None,
) -> None:
    """Say why each late order is late, and what an extra heat or hour would save."""
    from rollplan.heuristics.answers.causes import causes
    from rollplan.heuristics.answers.savings import SECONDS, with_savings
    from rollplan.heuristics.answers.situation import Situation
    from rollplan.reports.data_files.writing import as_json, check_destination, write_file
    from rollplan.reports.terminal.answers import causes_view
    from rollplan.reports.terminal.plant import unplanned_view

    budget = _budget(time_limit, effort, seed, SECONDS if plan else 2 * SECONDS)
    if out:
        check_destination(out, [".json"])
    plant = open_plant(folder, tell_aside=False)
    situation, given = Situation.of(plant), plan and checked_plan(plant, plan, announce=False)
    budget = prepare_within(budget, plant, "auto", {})
    budget = budget if given else budget.part(0.5)
    made = given or situation.attempt(situation.problem, budget, None)
    if not made.cost:
        say("No plan was found, even with late orders; rollplan plan says why.", "red")
        raise typer.Exit(1)
    if found := with_savings(situation, made, causes(situation, made), budget):
        _note_lateness(plant)
    if out:
        write_file(out, as_json({"cost": made.cost.total, "late": [*map(asdict, found)]}))
    show(*unplanned_view(plant.set_aside), *causes_view(found))


def charge(
    folder: PlantFolder,
    alloy: Annotated[str, typer.Option(metavar="A", help="An alloy of the specs table.")],
    kg: Annotated[float, typer.Option(metavar="N", help="The heat's weight.")],
    out: Out = None,
) -> None:
    """Find the cheapest raw materials for a heat. Into a pipe, the answer is JSON."""
    from rollplan.heuristics.answers import charge as mixing
    from rollplan.reports.data_files.writing import as_json, check_destination, write_file
    from rollplan.reports.terminal.answers import charge_view

    if out:
        check_destination(out, [".json"])
    plant = open_plant(folder)
    mix = mixing.charge(plant, alloy, kg)
    piped = not out and not sys.stdout.isatty()
    if out:
        write_file(out, as_json(mix.to_dict()))
    if piped:
        typer.echo(as_json(mix.to_dict()), nl=False)
    if mix.cost is None:
        (tell if piped else say)(f"No mix exists. {mix.reason}", "red")
        raise typer.Exit(1)
    if not piped:
        show(*charge_view(plant, mix))
