"""Reads a study's TOML file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import product
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from rollplan.config import values as v
from rollplan.config.bundled import bundled_names, bundled_or_own, overlaid, resolved
from rollplan.config.examples import GENERATORS, write_example
from rollplan.config.files import Settings
from rollplan.config.plant_folder import load_plant
from rollplan.config.records import Faults, Record
from rollplan.heuristics.methods.catalogue import method_for
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies.former_default import with_former_default

T = TypeVar("T", Policy, Scenario)

_MOST_POLICIES = 200
_ENTRY: v.Value[object] = v.Value(
    "", lambda raw: raw if isinstance(raw, dict) else v.TEXT.parse(raw), ""
)
_ENTRIES = v.several(_ENTRY, 'a list of names, files, or tables such as {name = "mine", ...}')
_CONFIDENCE = v.number("a share from 0.5 to 0.999, such as 0.95", lambda x: 0.5 <= x <= 0.999)
_REPLICATIONS = v.integer(2, 100_000)


@dataclass(frozen=True, kw_only=True)
class Design:
    """A study's plant, scenarios, policies and number of runs."""

    name: str
    plant: Plant
    scenarios: Mapping[str, Scenario]
    policies: Mapping[str, Policy]
    former: Mapping[str, Policy]
    """The same policies, as version 0.1.0 first read them."""
    baseline: str
    foresight: str | None
    """The policy that is run once more, knowing all orders in advance."""
    periods: int
    """With the warm-up."""
    warm_up: int
    replications: int
    most_replications: int
    precision: float | None
    confidence: float
    seed: int


def load_design(source: str | Path | Settings) -> Design:
    """A bundled study by its name, a TOML file by its path, or such a file's content."""
    file = Path("study") if isinstance(source, dict) else Path(source)
    content = source if isinstance(source, dict) else bundled_or_own("studies", source)
    content, faults = resolved("studies", content, str(file)), Faults()
    settings = Record(content, str(file), faults)
    plant = _plant(settings, file.parent, faults)

    def policy(content: Settings, place: str, named: Path) -> Policy:
        read = Policy.read(content, place, named, plant.kind)
        method_for(Problem.of(plant), read.method, read.settings)
        return read

    def former(content: Settings, place: str, named: Path) -> Policy:
        return Policy.read(with_former_default(content), place, named, plant.kind)

    def scenario(content: Settings, place: str, named: Path) -> Scenario:
        return Scenario.read(content, place, named, plant)

    listed = () if settings.has("grid") else ("edd", "default")
    entries = [*settings.get("policies", _ENTRIES, listed), *_grid(settings, content, file)]
    policies = _named(entries, "policies", file, policy, faults)
    scenarios = _named(
        list(settings.get("scenarios", _ENTRIES, ("typical",))), "scenarios", file, scenario, faults
    )
    faults.raise_any()
    warm_up, replications = (
        settings.get("warm_up", v.integer(0, 100_000), plant.periods),
        settings.get("replications", _REPLICATIONS, 10),
    )
    one = v.one_of(policies, f"one of the study's policies ({', '.join(policies)})")
    seer = v.Value(
        f"{one.wanted}, or false", lambda raw: None if raw is False else one.parse(raw), None
    )
    design = Design(
        name=settings.get("name", v.TEXT, file.stem),
        plant=plant,
        scenarios=scenarios,
        policies=policies,
        former=_named(entries, "policies", file, former, Faults()),
        baseline=settings.get("baseline", one, next(iter(policies))),
        foresight=settings.get(
            "foresight", seer, "default" if "default" in policies else [*policies][-1]
        ),
        periods=settings.get("periods", v.integer(1, 100_000), warm_up + 4 * plant.periods),
        warm_up=warm_up,
        replications=replications,
        most_replications=settings.get("most_replications", _REPLICATIONS, max(100, replications)),
        precision=settings.get("precision", v.POSITIVE, None),
        confidence=settings.get("confidence", _CONFIDENCE, 0.95),
        seed=settings.get("seed", v.integer(0, 2**30), 0),
    )
    if design.periods <= warm_up:
        settings.reject("periods", f"more than the warm_up of {warm_up}")
    if design.most_replications < replications:
        settings.reject("most_replications", f"no fewer than the {replications} replications")
    settings.refuse_others()
    faults.raise_any()
    return design


def _plant(settings: Record, folder: Path, faults: Faults) -> Plant:
    path = settings.get("plant", v.TEXT, None)
    kind = settings.get("example", v.choice({kind: kind for kind in GENERATORS}), None)
    if (path is None) == (kind is None):
        settings.reject("plant", "a plant's folder, or else an example's kind under example")
    faults.raise_any()
    if path:
        return load_plant(folder / path)
    with TemporaryDirectory() as name:
        write_example(str(kind), Path(name), today=date(2027, 1, 1))
        return load_plant(name)


def _grid(settings: Record, content: Settings, file: Path) -> Iterator[Settings]:
    """A policy for each combination of the listed values."""
    if not settings.has("grid") or not (names := settings.section("grid").names()):
        return
    grid = content["grid"]
    axes = {name: grid[name] for name in names if isinstance(grid[name], list)}
    if not axes or not 0 < prod(map(len, axes.values())) <= _MOST_POLICIES:
        raise InputError(f"{file}, [grid]: expected lists that make 1 to {_MOST_POLICIES} policies")
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        yield overlaid(grid, point) | {"name": " ".join(f"{k}={x}" for k, x in point.items())}


def _named(
    entries: list[object],
    kind: str,
    file: Path,
    read: Callable[[Settings, str, Path], T],
    faults: Faults,
) -> dict[str, T]:
    found: dict[str, T] = {}
    if not entries:
        faults.append(f"{file}, setting {kind}: found nothing, expected at least one")
    for at, entry in enumerate(entries, 1):
        try:
            if isinstance(entry, dict):
                own = dict(entry)
                name = str(own.pop("name", f"{kind} {at}"))
                place = f'{file}, "{name}" under {kind}'
                each = replace(read(own, place, file), name=name)
            else:
                path = str(entry) if entry in bundled_names(kind) else file.parent / str(entry)
                each = read(bundled_or_own(kind, path), str(path), Path(path))
            if found.setdefault(each.name, each) is not each:
                faults.append(
                    f'{file}, setting {kind}: found "{each.name}" twice, expected it once'
                )
        except InputError as error:
            faults += (fault for fault in error.faults if fault not in faults)
    return found
