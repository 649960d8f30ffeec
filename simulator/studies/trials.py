"""One run of a study, and the folder in which finished runs are kept."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from time import perf_counter
from typing import Any

from rollplan.config.files import replacing
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.errors import InputError
from rollplan.models.fingerprint import fingerprint
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies.version import UNRECORDED, planner_version

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Trial:
    """One run of a study: a scenario, a policy and a seed."""

    scenario: Scenario
    policy: Policy
    foresight: bool
    periods: int
    warm_up: int
    seed: int

    @property
    def policy_name(self) -> str:
        return with_foresight(self.policy.name) if self.foresight else self.policy.name


def with_foresight(name: str) -> str:
    return f"{name}, knowing all orders"


@dataclass(frozen=True)
class Outcome:
    """A run's figures, or the error that ended it."""

    figures: dict[str, float | None] = field(default_factory=dict)
    periods: list[dict[str, Any]] = field(default_factory=list)
    error: str | None = None
    version: str = field(default_factory=planner_version)
    seconds: float = field(default=0.0, compare=False)


def run(trial: Trial) -> Outcome:
    began = perf_counter()
    try:
        result = play(
            trial.scenario, trial.policy, trial.periods, trial.seed, foresight=trial.foresight
        )
    except Exception as error:
        return failed(error)
    return Outcome(result.figures(trial.warm_up), result.table(), seconds=perf_counter() - began)


def failed(error: BaseException) -> Outcome:
    return Outcome(error=f"{type(error).__name__}: {' '.join(str(error).split())[:300]}")


class RunFolder:
    """The folder of a study's finished runs.

    A run's file is named for all that decides it, so an edited study reuses what it can.
    """

    def __init__(self, folder: Path, former: Mapping[str, Policy] | None = None) -> None:
        """`former` has the policies by which runs without a recorded version are named."""
        self._former = former or {}
        self._folder = folder / "runs"
        self._worlds: dict[str, str] = {}
        if folder.is_dir() and not self._folder.is_dir() and (folder / "report.html").exists():
            raise InputError(f"{folder}: has a report.html that is no study's; name another folder")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror})") from None

    def find(self, trial: Trial) -> Outcome | None:
        """A file that cannot be read is a run that has to be made again."""
        path = self._stored_path(trial)
        try:
            content = json.loads(path.read_bytes())
            written, version = content["format"], str(content.get("version", UNRECORDED))
            seconds = float(content.get("seconds", 0.0))
            outcome = Outcome(content["figures"], content["periods"], None, version, seconds)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        if written != FORMAT:
            raise InputError(f"{path}: is from a newer rollplan, and was left as it is")
        return outcome

    def keep(self, trial: Trial, outcome: Outcome) -> None:
        """Stores a run. One that another version made moves to the folder `replaced`."""
        if earlier := self.find(trial):
            path = self._stored_path(trial)
            (aside := self._folder / "replaced").mkdir(exist_ok=True)
            path.replace(aside / f"{path.stem}-{fingerprint(earlier.version)[:8]}.json")
        about = {"scenario": trial.scenario.name, "policy": trial.policy_name, "seed": trial.seed}
        with replacing(self._path(trial)) as draft:
            draft.write_text(json.dumps({"format": FORMAT, **about, **asdict(outcome)}), "utf-8")

    def _stored_path(self, trial: Trial) -> Path:
        """Its own, or else the one that it had before policies learnt from a plant's history."""
        path, policy = self._path(trial), self._former.get(trial.policy.name)
        if path.exists() or policy is None:
            return path
        scenario = trial.scenario
        if scenario.plant.history:
            plant = replace(scenario.plant, history=())
            scenario = replace(scenario, name=f"{scenario.name}\0", plant=plant)
        former = self._path(replace(trial, scenario=scenario, policy=policy))
        try:
            content = json.loads(former.read_bytes())
            fits = "version" not in content and content["policy"] == trial.policy_name
        except (OSError, ValueError, KeyError, TypeError):
            return path
        return former if fits else path

    def _path(self, trial: Trial) -> Path:
        name = trial.scenario.name
        if name not in self._worlds:
            self._worlds[name] = fingerprint(replace(trial.scenario, name=""))
        how = replace(trial.policy, name=""), trial.foresight, trial.periods, trial.warm_up
        return self._folder / f"{fingerprint(self._worlds[name], *how)}-{trial.seed}.json"
