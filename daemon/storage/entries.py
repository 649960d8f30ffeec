"""Events as they are stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter

from rollplan.models.events import Event

T = TypeVar("T")

EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="type")])
BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Entry:
    """An event, with its time and its sender's id for it."""

    event: Event
    at: datetime
    client_id: str | None = None
    happened: datetime | None = None
    """Its place among the other events. None: after them all."""
    period: int | None = None
    """The one in which it happened, if that has closed."""
    implies: tuple[int, float] | None = None
    """For an export's balance: from when on a count holds what it shows as shipped, and that."""


def microseconds(moment: datetime) -> int:
    return (moment - BEGINNING) // timedelta(microseconds=1)


def moment_of(microseconds: int) -> datetime:
    return BEGINNING + timedelta(microseconds=microseconds)


def in_parts(values: Iterable[T], size: int = 900) -> Iterator[list[T]]:
    """No longer than a database takes in one statement."""
    waiting = iter(values)
    while some := list(islice(waiting, size)):
        yield some
