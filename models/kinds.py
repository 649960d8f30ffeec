"""The kinds of plant, and the few traits by which shared code tells them apart."""

from dataclasses import dataclass

from rollplan.language import N_


@dataclass(frozen=True)
class Kind:
    """The traits of a kind of plant that shared code needs to know."""

    whole_units: bool
    whole_delivery: bool
    """Whether an order ships whole where the order book does not say."""
    resource: str
    """A planner's word for what a run is on."""
    slot: str
    material: str
    unit: str


KINDS = {
    "heats": Kind(
        True,
        True,
        resource=N_("furnace"),
        slot=N_("heat"),
        material=N_("alloy"),
        unit=N_("casting"),
    ),
    "shifts": Kind(
        False, False, resource=N_("machine"), slot=N_("run"), material=N_("alloy"), unit=N_("unit")
    ),
    "bottling": Kind(
        True, False, resource=N_("line"), slot=N_("lot"), material=N_("syrup"), unit=N_("unit")
    ),
}
