"""The command what-if."""

from contextlib import closing
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import PlantFolder, open_plant
from rollplan.cli.screen import on_interrupt, progress_bar, show, tell, tell_notes
from rollplan.cli.serving import DatabaseUrl

if TYPE_CHECKING:
    from rollplan.daemon.twin.what_ifs import WhatIf
    from rollplan.simulator.fitting.history import History
    from rollplan.simulator.what_if.question import Present, Question


def what_if(
    folder: PlantFolder,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="CHANGES.toml", help="Hours, orders, resources, downtime or demand."
        ),
    ],
    db: DatabaseUrl = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="S", help="calm, typical or a TOML file; else fitted to the history."),
    ] = None,
    policy: Annotated[
        str | None,
        typer.Option(metavar="P", help="default, edd or a TOML file; else the daemon's."),
    ] = None,
    periods: Annotated[
        int | None,
        typer.Option(min=1, max=1000, metavar="N", help="Periods to play; the horizon by default."),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(min=1, max=1000, metavar="N", help="Runs of each side; else 45 s of them."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the answer: .json.")
    ] = None,
) -> None:
    """Play the plant as it stands with and without a change. Ctrl-C keeps the answer so far."""
    from rollplan.config import values as v
    from rollplan.config.bundled import bundled_or_own
    from rollplan.config.files import read_toml
    from rollplan.config.records import Faults, Record
    from rollplan.daemon.twin.what_ifs import FITTED, RUNS
    from rollplan.reports.data_files.writing import as_json, check_destination, write_file
    from rollplan.reports.terminal.what_if import what_if_view
    from rollplan.simulator.fitting.fit import fit
    from rollplan.simulator.what_if.changes import Changes
    from rollplan.simulator.what_if.question import Question

    if out:
        check_destination(out, [".json"])
    content, faults = read_toml(file), Faults()
    own = {name: content.pop(name, None) for name in ("scenario", "periods", "runs")}
    stated = Record(own, str(file), faults)
    scenario = scenario or stated.get("scenario", v.TEXT, FITTED)
    periods = periods or stated.get("periods", v.HORIZON, None)
    runs = runs or stated.get("runs", RUNS, None)
    faults.raise_any()
    if isinstance(content.get("changes"), dict):  # As the route's body has them.
        content = content.pop("changes") | content
    changes = Changes.read(content, str(file))
    named = None if scenario == FITTED else bundled_or_own("scenarios", scenario)
    present, history = _present(folder, db, policy)
    settings = fit(history).content() if named is None else named
    asked = _answered(Question.of(present, changes, settings, Path(scenario), periods), runs)
    if not asked.progress or asked.error:
        tell(asked.error or "It was stopped before the first answer.", "red")
        raise typer.Exit(1)
    if out:
        write_file(out, as_json({k: x for k, x in asked.to_dict().items() if k != "id"}))
    show(*what_if_view(asked.progress.comparison))


def _present(folder: Path, db: str | None, policy: str | None) -> "tuple[Present, History]":
    """By its database or, if it has none, by its files."""
    from rollplan.config.bundled import bundled_names
    from rollplan.daemon.storage.journal import real_time
    from rollplan.daemon.twin.stored_history import read_history
    from rollplan.daemon.twin.stored_plant import stored_plant
    from rollplan.heuristics.replanning.policy import Policy
    from rollplan.models.state import State
    from rollplan.simulator.fitting.history import History
    from rollplan.simulator.what_if.question import Present

    plant, own = open_plant(folder), (folder.parent if folder.is_file() else folder) / "rollplan.db"
    if not db and not own.is_file():
        rules = Policy.load(policy or "default", plant.kind)
        return Present(plant, State.opening(plant), rules), History(plant)
    history, on_record = read_history(db or own, plant)
    current = stored_plant(db or own, history.plant, with_plan=bool(on_record))
    if not policy and on_record and on_record not in bundled_names("policies"):
        tell_notes(f"The daemon's policy is {on_record}. To play that, give its file as --policy.")
        on_record = None
    rules = Policy.load(policy or on_record or "default", plant.kind)
    now = None if history.simulated else real_time()
    if now and now >= current.plant.calendar.ends(current.state.period):
        tell_notes("No daemon has kept the database up, so it is played from where it ends.")
        now = None
    return Present(current.plant, current.state, rules, current.plan, now), history


def _answered(question: "Question", runs: int | None) -> "WhatIf":
    from rollplan.daemon.twin.what_ifs import WhatIfs
    from rollplan.heuristics.search.processes import YIELDING
    from rollplan.reports.content.what_if.findings import cost_in_brief

    stop = Event()
    with closing(WhatIfs(YIELDING)) as queue, on_interrupt(stop.set), progress_bar() as draw:
        asked = queue.ask(question, runs)
        while asked.unfinished and not stop.wait(0.2):
            if so_far := asked.progress:
                draw(so_far.share, cost_in_brief(so_far.comparison))
    return asked
