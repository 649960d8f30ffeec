"""The command fit."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import PlantFolder, compiling, open_plant
from rollplan.cli.screen import progress_bar, say, show
from rollplan.language import _
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.heuristics.replanning.policy import Policy
    from rollplan.models.plant import Plant
    from rollplan.simulator.fitting.history import History


def fit(
    folder: PlantFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write the scenario: .toml.")],
    db: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The daemon's database; rollplan.db in PLANT by default."),
    ] = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A log, as simulate --events writes it.")
    ] = None,
    policy: Annotated[
        str | None,
        typer.Option(metavar="P", help="The policy that ran the plant, for checking the fit."),
    ] = None,
) -> None:
    """Write a scenario from what really happened, and check it against the recent past."""
    from rollplan.heuristics.replanning.policy import Policy
    from rollplan.reports.data_files.scenario_file import scenario_file
    from rollplan.reports.data_files.writing import check_destination, write_file
    from rollplan.reports.terminal.fit import fit_view
    from rollplan.simulator.fitting.fit import fit
    from rollplan.simulator.fitting.hold_out import hold_out

    if db and events:
        raise InputError("--db and --events are two sources of one history; give one of them")
    check_destination(out, [".toml"], folder)
    plant = open_plant(folder)
    named = Policy.load(policy, plant.kind) if policy else None
    history, origin, on_record = _history(folder, plant, db, events)
    rules = named or _quick(Policy.load(on_record, plant.kind), plant)
    found = fit(history)
    with (
        nullcontext() if rules.own else compiling(plant, rules.method, rules.settings),
        progress_bar() as draw,
    ):
        check = hold_out(history, rules, progress=lambda share: draw(share, _("checking the fit")))
    write_file(out, scenario_file(found, origin, check))
    show(*fit_view(found, origin, check))
    say(_("The scenario is {file}").format(file=out))


def _quick(policy: "Policy", plant: "Plant") -> "Policy":
    """`edd` makes stock in so many small lots that it falls behind where a search does not."""
    return policy.quick() if plant.forecast or plant.with_min_stock else policy.by_edd()


def _history(
    folder: Path, plant: "Plant", db: str | None, events: Path | None
) -> "tuple[History, str, str]":
    """With a sentence on where it comes from, and the bundled policy to check it with."""
    from rollplan.config.bundled import bundled_names
    from rollplan.reports.data_files.event_log_reader import read_event_log
    from rollplan.simulator.fitting.history import History

    home = folder.parent if folder.is_file() else folder
    own = next((x for x in (home / "rollplan.db", home / "simulated.db") if x.is_file()), None)
    if events:
        history, source, policy = read_event_log(events, plant), str(events), "edd"
    elif address := db or own:
        from rollplan.daemon.storage.database import Database
        from rollplan.daemon.twin.stored_history import read_history

        (history, stored), source = read_history(address, plant), Database(address).name
        policy = stored if stored and stored in bundled_names("policies") else "default"
    elif plant.history:
        origin = _("There is no database, so only the orders of {plant} are fitted.")
        return History(plant), origin.format(plant=plant.name), "edd"
    else:
        raise InputError(
            f"{home}: found neither rollplan.db nor a table history; name a database with --db, "
            "or a log with --events"
        )
    origin = (
        _("Fitted to the simulated events of {plant} in {source}. Closed periods: {count}.")
        if history.simulated
        else _("Fitted to the events of {plant} in {source}. Closed periods: {count}.")
    )
    return (
        history,
        origin.format(plant=plant.name, source=source, count=len(history.periods)),
        policy,
    )
