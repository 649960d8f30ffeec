"""The daemon's commands: serve, demo, backup and prune."""

import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Timer
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import PlantFolder, PolicyName, ScenarioName, Seed
from rollplan.cli.screen import COMPILING, on_interrupt, say, tell
from rollplan.language import _
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.daemon.planning.worker import Worker
    from rollplan.daemon.service import ServiceOptions, SimulationOptions
    from rollplan.daemon.web.access import Access
    from rollplan.models.plan import Plan
    from rollplan.models.plant import Plant

_LAST_MOMENT = 4.0
"""Seconds after a signal at which the process ends, whatever it is doing."""

Periods = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Stop after simulated period N.")
]
Pace = Annotated[
    float | None,
    typer.Option(
        min=0, max=86_400, metavar="S", help="The least seconds that a simulated period takes."
    ),
]
Port = Annotated[
    int, typer.Option(min=0, max=65_535, metavar="N", help="The page's port; 0 takes a free one.")
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="URL",
        envvar="ROLLPLAN_DB",
        help="A SQLite file or a PostgreSQL URL; by default a file in the plant's folder.",
    ),
]


def demo(
    periods: Periods = None,
    kind: Annotated[str, typer.Option(metavar="K", help="heats, shifts or bottling.")] = "bottling",
    seed: Seed = 0,
    pace: Pace = None,
    port: Port = 0,
) -> None:
    """Watch the daemon replan a simulated example plant, here and on its page."""
    with (
        _stopping() as stop,
        TemporaryDirectory(prefix="rollplan-demo-") as name,
        _solver(stop, lambda: tell(COMPILING)) as solver,
    ):
        from rollplan.config.examples import write_example
        from rollplan.config.plant_folder import load_plant
        from rollplan.daemon.planning.first_plan import needs_of
        from rollplan.heuristics.replanning.policy import Policy

        write_example(kind, Path(name), papers=False)
        plant = load_plant(name)
        chosen = Policy.load("default", plant.kind)
        solver.warm_up(needs_of(chosen, plant))

        from rollplan.daemon.logs import configure_logs
        from rollplan.daemon.planning.planner import PlanningRules
        from rollplan.daemon.service import ServiceOptions
        from rollplan.daemon.web.access import Access
        from rollplan.daemon.web.server import listen

        configure_logs(quiet=True)
        pace = (0.0 if periods else 5.0) if pace is None else pace
        options = ServiceOptions(
            plant,
            Path(name, "demo.db"),
            PlanningRules(chosen, seed),
            _simulated(plant, "typical", seed, pace, periods),
            solver=solver,
            on_first_plan=_tell_of,
        )
        access = Access("127.0.0.1")
        _run(options, access, listen(access.host, port), stop)


def serve(
    folder: PlantFolder,
    db: DatabaseUrl = None,
    host: Annotated[
        str, typer.Option(metavar="H", help="Any but a loopback address needs a token.")
    ] = "127.0.0.1",
    port: Port = 8750,
    policy: PolicyName = "default",
    assume_done: Annotated[
        bool, typer.Option("--assume-done", help="Take the plan as done at each period's end.")
    ] = False,
    inbox: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Take order and production files from here.")
    ] = None,
    outbox: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the latest plan here.")
    ] = None,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help='Lines of "read TOKEN" or "write TOKEN".')
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Another name it goes by, which needs a token; may repeat."
        ),
    ] = None,
    solve_timeout: Annotated[
        float | None,
        typer.Option(min=0.1, metavar="S", help="When a solve must hand in its best plan."),
    ] = None,
    keep_plans: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Delete all but the newest N plans.")
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Let the simulator be the plant, on a fast clock.")
    ] = False,
    scenario: ScenarioName = "typical",
    seed: Seed = 0,
    pace: Pace = None,
    periods: Periods = None,
) -> None:
    """Run the daemon: replan, keep events and plans, and serve the page and the API.

    On a folder that has no plant yet, the page first sets one up from your spreadsheets.
    """
    if not simulate and (periods or scenario != "typical" or pace not in (None, 1.0)):
        raise InputError("--periods, --scenario and --pace need --simulate")
    if simulate and assume_done:
        raise InputError("--assume-done is for a real plant; a simulated one reports its work")
    with _stopping() as stop, _solver(stop, _log_compiling) as solver, ExitStack() as opened:
        from rollplan.config.plant_folder import NoPlantYet, load_plant
        from rollplan.daemon.intake.saved_files import marks_of
        from rollplan.daemon.planning.first_plan import needs_of
        from rollplan.daemon.web.access import Access
        from rollplan.heuristics.methods.catalogue import method_for
        from rollplan.heuristics.replanning.policy import Policy
        from rollplan.models.problem import Problem

        def policy_for(plant: "Plant") -> Policy:
            chosen = Policy.load(policy, plant.kind)
            method_for(Problem.of(plant), chosen.method, chosen.settings)
            return chosen

        access, home, listener = Access.of(host, token_file, allow_host or []), _home(folder), None
        try:
            marks, plant = marks_of(folder), load_plant(folder)
        except NoPlantYet:
            if simulate or (home / "rollplan.db").exists():  # Then its settings have been lost.
                raise
            from rollplan.config.bundled import bundled_or_own
            from rollplan.daemon.web.server import listen

            bundled_or_own("policies", policy)  # A misspelt name is refused now, not at the end.
            listener = opened.enter_context(listen(host, port))
            if not _set_up(folder, access, listener, policy_for, stop):
                return
            marks, plant = marks_of(folder), load_plant(folder)
        chosen = policy_for(plant)
        solver.warm_up(needs_of(chosen, plant))

        import structlog

        from rollplan.daemon.logs import configure_logs
        from rollplan.daemon.planning.planner import PlanningRules
        from rollplan.daemon.service import ServiceOptions
        from rollplan.daemon.web.server import listen

        configure_logs()
        log = structlog.get_logger()
        rules = PlanningRules(chosen, seed, assume_done, solve_timeout)
        for note in *plant.notes, *map(str, plant.set_aside[:20]):
            log.warning("plant_note", note=note)
        usual = {name: home / name for name in ("inbox", "outbox") if (home / name).is_dir()}
        options = ServiceOptions(
            plant,
            db or home / ("simulated.db" if simulate else "rollplan.db"),
            rules,
            _simulated(plant, scenario, seed, 1.0 if pace is None else pace, periods)
            if simulate
            else None,
            None if simulate else (folder, marks),
            inbox or (None if simulate else usual.get("inbox")),
            outbox or (None if simulate else usual.get("outbox")),
            keep_plans,
            solver=solver,
            expects_questions=rules.policy.method == "auto" and not (simulate or rules.policy.own),
        )
        _run(options, access, listener or listen(host, port), stop)


def _set_up(
    folder: Path,
    access: "Access",
    listener: socket.socket,
    vet: Callable[["Plant"], object],
    stop: Event,
) -> bool:
    """Serves the set-up page, and says whether the folder then has a plant.

    The listener stays open, so that a browser's requests wait for the daemon.
    """
    from rollplan.daemon.logs import configure_logs
    from rollplan.daemon.web.server import serving_app
    from rollplan.daemon.web.setup.app import create_setup_app
    from rollplan.daemon.web.setup.draft import Draft

    configure_logs()
    draft = Draft(folder, vet)
    with serving_app(create_setup_app(draft, access), access, listener.dup()) as address:
        invitation = _("{folder} has no plant yet: set it up at {address}/")
        say(invitation.format(folder=folder, address=address))
        while not stop.wait(0.2):
            if draft.is_done():
                return True
    return False


@contextmanager
def _solver(stop: Event, on_compiling: Callable[[], None]) -> Iterator["Worker"]:
    """Its process starts now, and loads its modules while this one loads the daemon's."""
    from rollplan.daemon.planning.worker import Worker

    with closing(Worker(stop, on_compiling)) as solver:
        solver.warm_up()
        yield solver


def _log_compiling() -> None:
    import structlog

    structlog.get_logger().info("compiling", note=COMPILING)


def _tell_of(first: "Plan") -> None:
    from rollplan.reports.content.descriptions import describe_cost

    if first.cost:
        tell(f"A first plan is on the page. It costs {describe_cost(first.cost)}.")


def _home(folder: Path) -> Path:
    return folder.parent if folder.is_file() else folder


def _simulated(
    plant: "Plant", scenario: str, seed: int, pace: float, last: int | None
) -> "SimulationOptions":
    from rollplan.daemon.service import SimulationOptions
    from rollplan.reports.terminal.result import ticker_line
    from rollplan.simulator.scenarios import Scenario
    from rollplan.simulator.world import World

    world = World(Scenario.load(scenario, plant), seed)
    return SimulationOptions(
        world, pace, last, lambda plan, outcome: say(ticker_line(plan, outcome))
    )


@contextmanager
def _stopping() -> Iterator[Event]:
    stop, deadline = Event(), Timer(_LAST_MOMENT, os._exit, [0])

    def asked() -> None:
        stop.set()
        deadline.start()

    try:
        with on_interrupt(asked):
            yield stop
    finally:
        deadline.cancel()


def _run(options: "ServiceOptions", access: "Access", listener: socket.socket, stop: Event) -> None:
    import structlog

    from rollplan.daemon.service import Service
    from rollplan.daemon.web.server import serving
    from rollplan.reports.terminal.result import ticker_header

    log = structlog.get_logger()
    with (
        listener,
        closing(Service(options, stop)) as service,
        serving(service, access, listener) as address,
    ):
        say(f"{options.plant.name}: the page is at {address}/")
        log.info("serving", address=address, database=service.journal.store.name)
        if sys.stderr.isatty():
            tell("Ctrl-C stops it.")
        if options.simulated:
            say("Each period is planned, then played with random orders, breakdowns and scrap.")
            say(ticker_header(), "bold")
        service.start()
        while not stop.wait(0.2):  # Windows takes no Ctrl-C during a plain wait.
            if options.simulated and (failure := service.broken()):
                raise failure
    log.info("stopped")


def backup(
    folder: PlantFolder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file for the copy.")],
    db: DatabaseUrl = None,
) -> None:
    """Copy the daemon's SQLite database, also while it runs."""
    from rollplan.daemon.storage import maintenance

    maintenance.backup(db or _home(folder) / "rollplan.db", file)
    say(f"Wrote {file}. To go back to it, stop the daemon and start it with --db {file}")


def prune(
    folder: PlantFolder,
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest stay.")],
    db: DatabaseUrl = None,
) -> None:
    """Delete the daemon's old plans. Its events stay."""
    from rollplan.daemon.storage import maintenance
    from rollplan.models.amounts import counted

    say(f"Deleted {counted(maintenance.prune(db or _home(folder) / 'rollplan.db', keep), 'plan')}.")
