"""What the world does to a simulated plant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from rollplan.config.bundled import bundled_or_own, resolved
from rollplan.config.files import Settings
from rollplan.config.records import Faults, Record
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.simulator.scenarios import shop_floor, what_if
from rollplan.simulator.scenarios.demand import Demand, read_demand

AnyScenario: TypeAlias = "str | Path | Settings | Scenario"


def as_it_stands(plant: Plant, state: State) -> Plant:
    """With the state's open orders and forecast in place of its files'."""
    return replace(plant, orders=tuple(state.orders.values()), forecast=state.forecast)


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
    first: int = 1
    """The period in which it begins. The plant's orders are those open then."""
    scrap_by_item: Mapping[str, float] | None = None

    def scrap_of(self, item: str) -> float:
        return self.scrap_by_item.get(item, self.scrap) if self.scrap_by_item else self.scrap

    @classmethod
    def load(cls, source: AnyScenario, plant: Plant, state: State | None = None) -> "Scenario":
        """A bundled scenario by its name, a TOML file by its path, or such a file's content.

        With a `state`, it begins there, and not where the plant's files do.
        """
        if isinstance(source, Scenario):
            return source
        first = state.period if state else 1
        plant = as_it_stands(plant, state) if state else plant
        if isinstance(source, dict):
            return cls.read(source, "scenario", Path("own"), plant, first)
        content = bundled_or_own("scenarios", source)
        return cls.read(content, str(source), Path(source), plant, first)

    @classmethod
    def read(
        cls, content: Settings, place: str, file: Path, plant: Plant, first: int = 1
    ) -> "Scenario":
        """It is named after its `file`, and its history is looked for beside that."""
        faults = Faults()
        settings = Record(resolved("scenarios", content, place), place, faults)
        orders, changed = settings.section("orders"), what_if.changed_plant(settings, plant)
        scrap, scrap_by_item = shop_floor.read_scrap(settings.section("scrap"), plant)
        scenario = cls(
            file.stem,
            changed,
            read_demand(orders, plant, file.parent, first) if settings.has("orders") else Demand(),
            shop_floor.read_breakdowns(settings.section("breakdowns"), changed),
            what_if.read_downtime(settings, changed),
            scrap,
            shop_floor.read_melting(settings.section("heats"), changed),
            shop_floor.read_moulding(settings.section("shifts")),
            shop_floor.read_filling(settings.section("bottling")),
            first,
            scrap_by_item,
        )
        settings.refuse_others()
        faults.raise_any()
        return scenario
