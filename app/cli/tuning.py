"""The command tune."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from time import perf_counter, time
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import (
    Cluster,
    PlantFolder,
    ScenarioName,
    Seed,
    Workers,
    open_plant,
    prepare,
)
from rollplan.cli.screen import on_interrupt, progress_bar, say, show, tell, tell_notes
from rollplan.language import _
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.simulator.tuning.tuner import Progress

_SECONDS, _LONGEST_START = 600.0, 10.0


def tune(
    folder: PlantFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write the policy: .toml.")],
    scenario: ScenarioName = "typical",
    policy: Annotated[
        str, typer.Option(metavar="P", help="To start from: default, min-max, edd, or a TOML file.")
    ] = "default",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for everything; 600 by default.")
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="A number of runs in place of a time. It is repeatable."),
    ] = None,
    periods: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, metavar="N", help="A run's length, with its warm-up."),
    ] = None,
    warm_up: Annotated[
        int | None,
        typer.Option(min=0, max=100_000, metavar="N", help="A run's periods that do not count."),
    ] = None,
    search_effort: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most effort for a replan while searching.")
    ] = 10,
    seed: Seed = 0,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Search for the best policy, and confirm it on fresh seeds."""
    began = perf_counter() - _starting_up()
    from rollplan.reports.content.tuning import advice_on_time, caution_on_orders, what_resuming_met
    from rollplan.reports.data_files.policy_file import policy_file
    from rollplan.reports.data_files.writing import check_destination, write_file
    from rollplan.reports.terminal.tuning import tuning_view
    from rollplan.simulator.scenarios import Scenario
    from rollplan.simulator.studies.trials import RunFolder
    from rollplan.simulator.studies.workers import local_count
    from rollplan.simulator.tuning import tuner
    from rollplan.simulator.tuning.limits import RunLimit, TimeLimit
    from rollplan.simulator.tuning.resuming import what_changed
    from rollplan.simulator.tuning.space import Space
    from rollplan.simulator.tuning.window import Window

    _check_limits(time_limit, runs)
    count, seconds = local_count(workers, cluster), time_limit or _SECONDS
    check_destination(out, [".toml"], folder)
    if out.exists() and any(Path(x).is_file() and out.samefile(x) for x in (policy, scenario)):
        raise InputError(
            _("{file}: is read by this command; write the result elsewhere").format(file=out)
        )
    world = Scenario.load(scenario, open_plant(folder))
    space, window = Space.around(policy, world), Window.of(world, periods, warm_up)
    task = tuner.Task(world, space, window, search_effort, seed)

    kept = out.with_suffix(".tuning")
    stored = RunFolder(kept)
    if not out.exists():  # Whatever happens from here on, there is a policy.
        write_file(out, policy_file(tuner.Tuning(task)))
    if changed := what_changed(kept, world):
        tell_notes(what_resuming_met(changed))
    if caution := caution_on_orders(window):
        tell_notes(caution)
    before = perf_counter()
    if not cluster and prepare(world.plant, space.start.method, space.start.settings):
        began += perf_counter() - before  # Compiling is done once, and does not count.
    tell(_("Runs are kept in {folder}. If stopped, the same command goes on.").format(folder=kept))

    limit, stop = RunLimit(runs) if runs else TimeLimit(seconds, began), Event()
    with on_interrupt(stop.set), _progress() as progress:
        found = tuner.tune(task, limit, stored, count, cluster, stop=stop, progress=progress)
    show(*tuning_view(found))
    if found.reused:
        say(_("Runs that were stored from before: {count}.").format(count=found.reused))
    if not runs and (advice := advice_on_time(found, seconds)):
        say(advice)
    if found.interrupted:  # The file may hold what an earlier tuning confirmed.
        raise typer.Exit(130)
    write_file(out, policy_file(found))
    say(_("The policy is {file}").format(file=out))
    if found.errors and not found.confirmation:
        raise typer.Exit(1)


def _starting_up() -> float:
    """The seconds before the command began. None count in a program that has long been running."""
    import psutil

    age = time() - psutil.Process().create_time()
    return age if 0 < age < _LONGEST_START else 0.0


def _check_limits(seconds: float | None, runs: int | None) -> None:
    from rollplan.simulator.tuning.limits import LEAST_RUNS

    if seconds is not None and runs is not None:
        raise InputError("found both a time limit and a number of runs, expected one of them")
    if seconds is not None and not 0 < seconds < 1e12:
        raise InputError(f"found a time limit of {seconds}, expected seconds above 0")
    if runs is not None and runs < LEAST_RUNS:
        raise InputError(f"found {runs} runs, expected {LEAST_RUNS} or more")


@contextmanager
def _progress() -> "Iterator[Callable[[Progress], None]]":
    """A bar on a terminal. A log gets a line for each tenth."""
    tenths = 0
    with progress_bar(time_left=True) as draw:

        def report(now: "Progress") -> None:
            nonlocal tenths
            caption = (
                _("confirming on fresh seeds; runs: {runs}")
                if now.confirming
                else _("searching; candidates: {tried}, runs: {runs}")
            ).format(tried=now.tried, runs=now.runs)
            draw(now.share, caption)
            if not sys.stderr.isatty() and int(10 * now.share) > tenths:
                tenths = int(10 * now.share)
                tell(f"{min(now.share, 1):4.0%} {caption}")

        yield report
