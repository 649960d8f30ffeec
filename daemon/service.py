"""Wires the daemon together: store, planner, folders and schedule."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from threading import Event
from time import monotonic

from rollplan.daemon.baselines import Baselines
from rollplan.daemon.intake.edits.plant_edits import adopt
from rollplan.daemon.intake.edits.plant_watch import PlantWatch
from rollplan.daemon.intake.inbox import Inbox
from rollplan.daemon.intake.saved_files import Marks
from rollplan.daemon.planning.outbox import Outbox
from rollplan.daemon.planning.planner import Planner, PlanningRules
from rollplan.daemon.planning.retention import Retention
from rollplan.daemon.planning.simulation import Simulation
from rollplan.daemon.planning.worker import Worker
from rollplan.daemon.schedule import Job, Schedule
from rollplan.daemon.storage.database import DatabaseUnavailable
from rollplan.daemon.storage.journal import Journal, real_time
from rollplan.daemon.storage.leadership import Leadership
from rollplan.daemon.storage.store import Store
from rollplan.daemon.twin.chances import OrderChances
from rollplan.daemon.twin.fitted import FittedScenario
from rollplan.daemon.twin.what_ifs import WhatIfs
from rollplan.heuristics.search.processes import IDLE
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.simulator.result import PeriodResult
from rollplan.simulator.world import World

_OFTEN, _SELDOM = 0.2, 0.5
_WATCHABLE = 5.0
"""A simulated period of fewer seconds is over before the twin could play its plan."""


@dataclass(frozen=True)
class SimulationOptions:
    """How a daemon runs when the simulator is its plant."""

    world: World
    pace: float = 0.0
    last: int | None = None
    on_period: Callable[[Plan, PeriodResult], None] = lambda plan, outcome: None


@dataclass(frozen=True)
class ServiceOptions:
    """All that a daemon is started with."""

    plant: Plant
    database: str | Path
    rules: PlanningRules
    simulated: SimulationOptions | None = None
    files: tuple[Path, Marks] | None = None
    """Where the plant was read from, and the files' marks from before that."""
    inbox: Path | None = None
    outbox: Path | None = None
    keep_plans: int | None = None
    clock: Callable[[], datetime] = real_time
    timer: Callable[[], float] = monotonic
    """Seconds, for measuring waits. Unlike the clock, nobody can set it."""
    solver: Worker | None = None
    """One that has been warming up since before the service's modules were loaded."""
    on_first_plan: Callable[[Plan], None] = lambda plan: None
    expects_questions: bool = False
    """Their process is started before the first is asked."""


class Service:
    """One daemon with all its parts.

    Nothing happens by itself until `start`. Setting `stop` abandons any solve.
    """

    def __init__(self, options: ServiceOptions, stop: Event | None = None) -> None:
        self.stop, self.simulated = stop or Event(), options.simulated
        self.files = options.files[0] if options.files else None
        """Where the plant was read from."""
        with ExitStack() as parts:
            store = parts.enter_context(closing(Store(options.database)))
            self.journal = journal = _opened(store, options)
            journal.assume_done = options.rules.assume_done
            leader = Leadership(store)
            parts.callback(leader.resign)
            self.solver = parts.enter_context(closing(options.solver or Worker(self.stop)))
            self.question_worker = parts.enter_context(closing(Worker(self.stop)))
            """For planners' questions, which must not hold up a replan."""
            self.planner = Planner(
                journal, leader, self.solver, options.rules, options.timer, options.on_first_plan
            )
            policy = options.rules.policy
            self.baselines = Baselines(journal, self.question_worker, policy, self.now)
            self.fitted = FittedScenario(journal)
            self.twin_worker = parts.enter_context(closing(Worker(self.stop, priority=IDLE)))
            self.chances = OrderChances(
                journal, self.twin_worker, policy, self.fitted, self.now, options.timer
            )
            self.what_ifs = parts.enter_context(closing(WhatIfs()))
            self.inbox = (
                Inbox(_folder(options.inbox), journal, self.stop, options.timer)
                if options.inbox
                else None
            )
            self.watch = (
                PlantWatch(*options.files, journal, options.rules.policy, options.timer)
                if options.files
                else None
            )
            self.simulation = None
            if how := options.simulated:
                pace = how.pace, how.last, self.stop, how.on_period
                self.simulation = Simulation(self.planner, how.world, *pace)
            self.jobs = self._jobs(
                Outbox(_folder(options.outbox), journal) if options.outbox else None,
                Retention(journal, options.keep_plans) if options.keep_plans else None,
            )
            if options.expects_questions:
                self.jobs.append(Job("questions", self.baselines.warm_up, _SELDOM))
            if not (how and how.pace < _WATCHABLE):
                self.jobs.append(Job("chances", self.chances.tick, _OFTEN, essential=False))
            self._schedule = Schedule(self.jobs)
            parts.callback(self._schedule.stop)
            self._parts = parts.pop_all()

    def _jobs(self, outbox: Outbox | None, retention: Retention | None) -> list[Job]:
        def if_leading(work: Callable[[], None]) -> Callable[[], None]:
            return lambda: work() if self.planner.leader.leading else None

        chores = {"inbox": self.inbox, "outbox": outbox, "retention": retention}
        return [
            *([Job("plant_files", self.watch.tick, _SELDOM)] if self.watch else []),
            Job("replan", (self.simulation or self.planner).tick, _OFTEN),
            *(Job(name, if_leading(x.tick), _SELDOM) for name, x in chores.items() if x),
        ]

    def now(self) -> datetime | None:
        """None in a simulated plant while it stands at a period's start."""
        return self.simulation.now() if self.simulation else self.journal.clock()

    def broken(self) -> Exception | None:
        """A simulation would only meet the same fault again."""
        return next((job.fault for job in self.jobs if job.fault and job.essential), None)

    def start(self) -> None:
        self._schedule.start()

    def close(self) -> None:
        self.stop.set()
        self._parts.close()


def _opened(store: Store, options: ServiceOptions) -> Journal:
    world = options.simulated.world if options.simulated else None
    plant = world.plant if world else options.plant
    try:
        journal = Journal(plant, store, options.clock)
        adopt(journal, plant, "simulator" if world else "plant", world.opening() if world else ())
    except DatabaseUnavailable as error:
        raise InputError(f"{store.name}: cannot be used ({error})") from None
    return journal


def _folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder ({error.strerror})") from None
    return path
