"""The daemon's commands: serve and demo."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.options import PlantFolder, PolicyName, ScenarioName, Seed, open_plant, prepare
from rollplan.cli.screen import on_interrupt, say, tell
from rollplan.models.errors import InputError

if TYPE_CHECKING:
    from rollplan.daemon.planner import Cycle

Periods = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Stop after simulated period N.")
]
Pace = Annotated[
    float,
    typer.Option(
        min=0, max=86_400, metavar="S", help="The least seconds that a simulated period takes."
    ),
]
Port = Annotated[
    int, typer.Option(min=0, max=65_535, metavar="N", help="The API's port; 0 takes a free one.")
]


def demo(
    periods: Periods = None,
    kind: Annotated[str, typer.Option(metavar="K", help="heats, shifts or bottling.")] = "bottling",
    seed: Seed = 0,
    pace: Pace = 1.0,
    port: Port = 0,
) -> None:
    """Watch the daemon replan a simulated example plant."""
    from rollplan.config.examples import write_example
    from rollplan.daemon.logs import configure_logs

    configure_logs(quiet=True)
    with TemporaryDirectory(prefix="rollplan-demo-") as name:
        write_example(kind, Path(name))
        _run(
            Path(name),
            Path(name, "demo.db"),
            "127.0.0.1",
            port,
            "default",
            "typical",
            seed,
            pace,
            periods,
        )


def serve(
    folder: PlantFolder,
    db: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="A SQLite file or URL; by default a file in the plant's folder.",
        ),
    ] = None,
    host: Annotated[str, typer.Option(metavar="H", help="A loopback address.")] = "127.0.0.1",
    port: Port = 8750,
    policy: PolicyName = "default",
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Let the simulator be the plant, on a fast clock.")
    ] = False,
    scenario: ScenarioName = "typical",
    seed: Seed = 0,
    pace: Pace = 1.0,
    periods: Periods = None,
) -> None:
    """Run the daemon: replan each period, keep events and plans, and answer over HTTP."""
    from rollplan.daemon.database import database_path
    from rollplan.daemon.logs import configure_logs

    if not simulate and (periods or scenario != "typical" or pace != 1.0):
        raise InputError("--periods, --scenario and --pace need --simulate")
    configure_logs()
    home = folder.parent if folder.is_file() else folder
    database = database_path(db) if db else home / ("simulated.db" if simulate else "rollplan.db")
    _run(folder, database, host, port, policy, scenario if simulate else None, seed, pace, periods)


def _run(
    folder: Path,
    database: Path,
    host: str,
    port: int,
    policy: str,
    scenario: str | None,
    seed: int,
    pace: float,
    periods: int | None,
) -> None:
    """Without a scenario, the plant is a real one."""
    from rollplan.daemon.service import service
    from rollplan.heuristics.policy import Policy
    from rollplan.reports.result_view import TICKER_HEADER
    from rollplan.simulator.scenarios import Scenario
    from rollplan.simulator.world import World

    plant = open_plant(folder)
    rules = Policy.load(policy, plant.kind)
    world = World(Scenario.load(scenario, plant), seed) if scenario else None
    with service(
        plant, database, rules, simulated=bool(world), seed=seed, host=host, port=port
    ) as running:
        prepare(plant, rules.method, rules.settings)
        schedule = running.schedule
        say(f"{plant.name}: the latest plan is at {running.address}/api/v1/plans/latest")
        if not periods:
            tell("Ctrl-C stops it.")
        with on_interrupt(schedule.finished.set):
            if world:
                say("Each period is planned, then played with random orders, breakdowns and scrap.")
                say(TICKER_HEADER, "bold")
                schedule.simulate(world, pace, periods, _print_cycle)
            else:
                schedule.follow_the_clock()
            while not schedule.finished.wait(0.2):  # Windows takes no Ctrl-C during a plain wait.
                pass
    if schedule.failure:
        raise schedule.failure


def _print_cycle(cycle: "Cycle") -> None:
    from rollplan.reports.result_view import ticker_line

    say(ticker_line(cycle.plan, cycle.outcome))
