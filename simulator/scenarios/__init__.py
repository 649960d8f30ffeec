"""What the world does to a simulated plant."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from rollplan.config import values as v
from rollplan.config.bundled import bundled_or_own, resolved
from rollplan.config.files import Settings
from rollplan.config.records import Faults, Record
from rollplan.models.plant import Plant
from rollplan.simulator.scenarios import shop_floor, what_if
from rollplan.simulator.scenarios.demand import Demand, read_demand

AnyScenario: TypeAlias = "str | Path | Settings | Scenario"


@dataclass(frozen=True)
class Scenario:
    """A scenario as it applies to one plant. It holds all that it needs, and reads no file."""

    name: str
    plant: Plant
    """With the scenario's changes."""
    demand: Demand
    breakdowns: Mapping[str, shop_floor.Breakdowns]
    downtime: tuple[what_if.Downtime, ...]
    scrap: float
    heats: shop_floor.Melting
    shifts: shop_floor.Moulding
    bottling: shop_floor.Filling

    @classmethod
    def load(cls, source: AnyScenario, plant: Plant) -> "Scenario":
        """A bundled scenario by its name, a TOML file by its path, or such a file's content."""
        if isinstance(source, Scenario):
            return source
        if isinstance(source, dict):
            return cls.read(source, "scenario", Path("own"), plant)
        return cls.read(bundled_or_own("scenarios", source), str(source), Path(source), plant)

    @classmethod
    def read(cls, content: Settings, place: str, file: Path, plant: Plant) -> "Scenario":
        """It is named after its `file`, and its history is looked for beside that."""
        faults = Faults()
        settings = Record(resolved("scenarios", content, place), place, faults)
        orders, scrap = settings.section("orders"), settings.section("scrap")
        changed = what_if.changed_plant(settings, plant)
        scenario = cls(
            file.stem,
            changed,
            read_demand(orders, plant, file.parent) if settings.has("orders") else Demand(),
            shop_floor.read_breakdowns(settings.section("breakdowns"), changed),
            what_if.read_downtime(settings, changed),
            scrap.get("rate", v.SHARE, 0.0),
            shop_floor.read_melting(settings.section("heats"), changed),
            shop_floor.read_moulding(settings.section("shifts")),
            shop_floor.read_filling(settings.section("bottling")),
        )
        settings.refuse_others()
        scrap.refuse_others()
        faults.raise_any()
        return scenario
