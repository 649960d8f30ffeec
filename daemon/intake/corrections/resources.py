"""A resource's setup and stops as its history adds up."""

from rollplan.daemon.storage.ledger import Ledger, Posting
from rollplan.models import events as ev
from rollplan.models.plant import Plant
from rollplan.models.state import Setup, State, holder_of


def resource_correction(ledger: Ledger, plant: Plant, state: State, name: str) -> list[ev.Event]:
    setup, stop = _setup(ledger, plant, state, name), _event(ledger, ledger.last("down", name))
    down = stop if isinstance(stop, ev.ResourceDown) else None
    planned = ledger.events(numbers := [x.event for x in ledger.all("downtime", name)])
    downtime = State().after(planned[number] for number in numbers).downtime
    before = (
        state.setups.get(name, Setup()),
        ev.ResourceDown(name, state.down[name]) if name in state.down else None,
        tuple(each for each in state.downtime if each.resource == name),
    )
    if before == (setup, down, downtime):
        return []
    return [ev.ResourceCorrected(name, setup.holds, setup.unused, down, downtime)]


def _event(ledger: Ledger, posting: Posting | None) -> ev.Event | None:
    return ledger.events([posting.event])[posting.event] if posting else None


def _setup(ledger: Ledger, plant: Plant, state: State, name: str) -> Setup:
    """The last changeover says what it holds, unless later work shows something else."""
    workplaces = [each for each in plant.workplaces if holder_of(plant, each) == name]
    change = ledger.last("setup", name)
    work = max(filter(None, (ledger.last("work", each) for each in workplaces)), default=None)
    changed, made = _event(ledger, change), _event(ledger, work)
    holds = changed.to if isinstance(changed, ev.ChangedOver) else None
    if not isinstance(made, ev.Produced | ev.Scrapped) or (change and work and change > work):
        return Setup(holds, unused=holds is not None)
    if made.item not in plant.items:
        return Setup(holds)
    options = (made.item,) if plant.lines else plant.items[made.item].materials
    own = plant.furnaces.get(name) or plant.lines[name]
    if (holds or own.set_up_for) in options:
        return Setup(holds)
    return Setup(options[0] if len(options) == 1 else state.setups.get(name, Setup()).holds)
