"""The planner's commands: init, plan, check and methods."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import PlantFolder, Seed, Strict, compiling, left_of, open_plant, wait_for
from rollplan.cli.screen import (
    FIRST_PLAN,
    describe_search,
    on_interrupt,
    progress_bar,
    say,
    show,
    tell,
    tell_notes,
)
from rollplan.language import _
from rollplan.language.sentences import translated
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.heuristics.search.budget import Budget
    from rollplan.models.orders import Unplanned
    from rollplan.models.plan import Plan
    from rollplan.models.plant import Plant
    from rollplan.models.problem import Problem

_WRITING = 4e-5
"""Seconds to write and show a plan, for each order line. The time limit has to cover them."""


def init(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="heats, shifts or bottling.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write it as one workbook.")] = False,
    papers: Annotated[
        bool, typer.Option("--papers", help="A plain one as in the source papers, as studies use.")
    ] = False,
) -> None:
    """Write a generated example plant to edit."""
    from rollplan.config.examples import example_for, write_files

    example = example_for(kind, folder, papers=papers)
    if xlsx:
        from rollplan.reports.data_files.writing import write_file
        from rollplan.reports.workbooks.plant import plant_workbook

        write_file(folder / "plant.xlsx", plant_workbook(example))
    else:
        write_files(example, folder)
    files = ", ".join(sorted(path.name for path in folder.iterdir()))
    say(_("Wrote {files} to {folder}.").format(files=files, folder=folder))
    say(_("Put in your own plant, then run: rollplan plan {folder}").format(folder=folder))


def plan(
    folder: PlantFolder,
    method: Annotated[str, typer.Option(metavar="M", help="See `rollplan methods`.")] = "auto",
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A setting of the method; may repeat."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to search; 10 by default.")
    ] = None,
    effort: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Work to do, in place of a time limit: repeatable. 100 is about a second.",
        ),
    ] = None,
    seed: Seed = 0,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use, 1 or 2; 2 by default.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the plan: .xlsx, .html, .json or .csv."),
    ] = None,
    strict: Strict = False,
) -> None:
    """Make one plan. Ctrl-C ends the search with the best plan so far."""
    from rollplan.heuristics.search.budget import Budget
    from rollplan.heuristics.search.unmakeable import unplanned
    from rollplan.models.problem import Problem
    from rollplan.reports.data_files.writing import check_destination, write_file
    from rollplan.reports.plan_files import PLAN_FORMATS
    from rollplan.reports.terminal.plan import plan_view
    from rollplan.reports.terminal.plant import readings_view

    budget, stop = Budget.of(time_limit, effort, seed, threads), Event()
    settings = _settings(assignments or [])
    if out:
        check_destination(out, PLAN_FORMATS, folder)
    plant = open_plant(folder, strict=strict, tell_aside=False)
    _need_work(plant, unplanned(problem := Problem.of(plant)))
    with on_interrupt(stop.set):
        found = _planned(problem, method, budget, settings, stop)
    if out and (found.cost or out.suffix.lower() == ".json"):
        write_file(out, PLAN_FORMATS[out.suffix.lower()](plant, found))
    if found.cost is None:
        unproved = _("Method {method} found no plan; one may still exist.").format(method=method)
        say(_("No plan exists.") if found.status == "infeasible" else unproved, "red")
        for note in found.notes:
            say(note)
        raise typer.Exit(1)
    show(readings_view(plant), *plan_view(plant, found))
    tell_notes(*found.notes)


def _planned(
    problem: "Problem", method: str, budget: "Budget", settings: dict[str, str], stop: Event
) -> "Plan":
    """While the kernels are compiled, it shows a first plan. That stands if the user stops it."""
    from rollplan.heuristics.answers.infeasibility import solve_or_explain
    from rollplan.heuristics.methods.first_plan import brief, the_better
    from rollplan.reports.terminal.plan import plan_view

    def searched(budget: "Budget") -> "Plan":
        with progress_bar() as draw:
            return solve_or_explain(
                problem,
                method,
                budget,
                settings=settings,
                stop=stop,
                progress=lambda share, cost, bound: draw(share, describe_search(cost, bound)),
            )

    began, writing = perf_counter(), _WRITING * len(problem.plant.orders)
    with compiling(problem.plant, method, settings) as compilation:
        if not compilation:
            return searched(left_of(budget, perf_counter() - began + writing))
        first = searched(brief(budget))
        if first.cost and not stop.is_set():
            show(*plan_view(problem.plant, first), stderr=True)
            tell(_(FIRST_PLAN), "bold")
        wait_for(compilation, stop)
    if stop.is_set():
        return first
    found = searched(left_of(budget, writing))
    return found if budget.effort and not stop.is_set() else the_better(found, first)


def _need_work(plant: "Plant", unplanned: "Sequence[Unplanned]") -> None:
    """An empty plan would pass for a good one, where the order book has been misread."""
    book = next((each for each in plant.readings if each.table in ("orders", "demand")), None)
    if book is None or plant.forecast or plant.with_min_stock:
        return
    if not plant.orders and book.rows:
        reasons = " or ".join(book.left_out)
        raise InputError(f"{book.place}: no order can be planned, since every row is {reasons}")
    stuck = [line for line in unplanned if line.item in plant.items]
    if 0 < len(stuck) == len(plant.orders) and not any(plant.stock.get(x.item) for x in stuck):
        raise InputError(f"{book.place}: no order can be planned", *map(str, stuck[:20]))


def _settings(assignments: list[str]) -> dict[str, str]:
    pairs = [assignment.partition("=") for assignment in assignments]
    if faulty := [name + equals for name, equals, value in pairs if not value]:
        raise InputError(*(f'--set: found "{text}", expected NAME=VALUE' for text in faulty))
    return {name.strip(): value.strip() for name, _equals, value in pairs}


def check(
    folder: PlantFolder,
    plan_file: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="A plan.json, or an edited workbook or CSV."),
    ] = None,
    strict: Strict = False,
) -> None:
    """Check a plant's files, or check and cost a plan."""
    from rollplan.heuristics.search.unmakeable import unplanned
    from rollplan.models.problem import Problem
    from rollplan.reports.terminal.plant import plant_view, readings_view, unplanned_view

    plant = open_plant(folder, strict=strict, tell_aside=bool(plan_file))
    if plan_file:
        checked_plan(plant, plan_file, announce=True)
    else:
        show(readings_view(plant))
        _need_work(plant, lines := unplanned(Problem.of(plant)))
        show(*unplanned_view(lines), plant_view(plant))
        verdict = _("The rest can be planned.") if lines else _("The plant's files are in order.")
        say(verdict, "green")


def checked_plan(plant: "Plant", path: Path, *, announce: bool) -> "Plan":
    """The plan in a file. If it is invalid, lists its breaches and exits."""
    from rollplan import api
    from rollplan.reports.content.descriptions import describe_cost
    from rollplan.reports.content.formatting import counted

    loaded = api.load_plan(path, plant)
    verdict = api.check(plant, loaded)
    tell_notes(*loaded.notes)
    for breach in verdict.breaches:
        say(breach.message)
    if not verdict.valid:
        faults = counted(len(verdict.breaches), "fault")
        say(_("The plan is invalid: it has {faults}.").format(faults=faults), "red")
        raise typer.Exit(1)
    if announce:
        cost = describe_cost(verdict.cost)
        say(_("The plan is valid. It costs {cost}.").format(cost=cost), "green")
    return replace(loaded, cost=verdict.cost, periods=range(1, plant.periods + 1))


def methods() -> None:
    """List the planning methods and their settings."""
    from rollplan.heuristics.methods.catalogue import METHODS
    from rollplan.reports.terminal.widgets import table

    rows = [(name, ", ".join(x.kinds), translated(x.summary)) for name, x in METHODS.items()]
    users = defaultdict(list)
    for name, method in METHODS.items():
        for setting, entry in method.settings.items():
            users[f"{setting}={'|'.join(entry.choices)}", translated(entry.summary)].append(name)
    show(
        table(_("Planning methods"), (_("Method"), _("Kinds of plant"), _("What it does")), rows),
        table(
            _("Settings, as --set NAME=VALUE or under [settings] in a policy"),
            (_("Setting, default first"), _("What it does"), _("Methods")),
            [(*setting, ", ".join(names)) for setting, names in users.items()],
        ),
    )
