"""The books as of one event, so that a start need not read the history before it."""

import math
from dataclasses import dataclass, field
from datetime import datetime

from pydantic import TypeAdapter

from rollplan.models import events as ev
from rollplan.models.experience import Experience, PeriodSeen
from rollplan.models.forecast import Forecast
from rollplan.models.orders import LineKey, OrderLine
from rollplan.models.plant import Plant
from rollplan.models.state import Setup, State
from rollplan.models.stock import Count, Stock
from rollplan.simulator.books import Books


@dataclass(frozen=True)
class StoredState:
    """A state as JSON, in snapshots and as a plan's inputs. Its field names never change."""

    period: int
    orders: list[OrderLine]
    stock: dict[str, tuple[tuple[int, float], ...]]
    setups: dict[str, Setup]
    down: dict[str, datetime | None]
    downtime: tuple[ev.DowntimePlanned, ...]
    unfinished: tuple[ev.Unfinished, ...]
    made: dict[str, float] = field(default_factory=dict)
    counts: dict[str, Count] = field(default_factory=dict, kw_only=True)
    forecast: tuple[Forecast, ...] = field(default=(), kw_only=True)
    experience: tuple[PeriodSeen, ...] = field(default=(), kw_only=True)

    @classmethod
    def of(cls, state: State) -> "StoredState":
        stock = {item: held.layers for item, held in state.stock.items()}
        rest = state.setups, state.down, state.downtime, state.unfinished, state.made
        return cls(
            state.period,
            list(state.orders.values()),
            stock,
            *rest,
            counts=state.counts,
            forecast=state.forecast,
            experience=state.experience.periods(state.period),
        )

    def state(self) -> State:
        stock = {item: Stock(layers) for item, layers in self.stock.items()}
        rest = self.setups, self.down, self.downtime, self.unfinished, self.made
        return State(
            self.period,
            {line.key: line for line in self.orders},
            stock,
            *rest,
            counts=self.counts,
            forecast=self.forecast,
            experience=Experience.of(self.experience, self.orders),
        )


@dataclass(frozen=True)
class _Snapshot:
    """The state and the open period's books as of one event."""

    last_event: int
    state: StoredState
    entries: dict[str, float]
    lateness: dict[int, int]
    falling_due: list[tuple[int, LineKey, float]]


_SNAPSHOT, _STATE = TypeAdapter(_Snapshot), TypeAdapter(StoredState)


def state_as_json(state: State) -> bytes:
    return _STATE.dump_json(StoredState.of(state))


def take_snapshot(books: Books, last_event: int) -> str:
    snapshot = _Snapshot(
        last_event,
        StoredState.of(books.state),
        {name: math.fsum(amounts) for name, amounts in books.entries.items()},
        books.lateness,
        [(due, *pair) for due, lines in books.falling_due.items() for pair in lines.items()],
    )
    return _SNAPSHOT.dump_json(snapshot).decode()


def restore(plant: Plant, text: str | None) -> tuple[Books, int]:
    """With the id of its last event. Without a snapshot, the books before any."""
    if text is None:
        return Books(plant, State()), 0
    snapshot = _SNAPSHOT.validate_json(text)
    books = Books(plant, snapshot.state.state())
    books.entries.update({name: [total] for name, total in snapshot.entries.items()})
    books.lateness.update(snapshot.lateness)
    books.falling_due.clear()
    for due, key, units in snapshot.falling_due:
        books.falling_due[due][key] = units
    return books, snapshot.last_event
