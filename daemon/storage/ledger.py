"""The history by subject and by when things happened, so that a correction need not read it all.

Events stay as they were stored. The ledger only points to them, and marks those that were reversed.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from sqlalchemy import Connection, and_, func, insert, or_, select, update

from rollplan.daemon.storage.entries import EVENT, Entry, in_parts, microseconds
from rollplan.daemon.storage.former_names import FormerNames
from rollplan.daemon.storage.tables import LedgerRow, StoredEvent
from rollplan.models import events as ev
from rollplan.models.orders import LineKey, OrderLine

_ROWS, _EVENTS = (table.__table__ for table in (LedgerRow, StoredEvent))  # type: ignore[union-attr]
_C = _ROWS.c
_TIME, _NAMES = "ledger time", "former names"
_STEP = 2
"""Microseconds between events that have no time of their own, which leaves room for one between."""

Topic: TypeAlias = Literal[
    "stock", "scrap", "count", "order", "setup", "work", "down", "downtime", "all", "file", "undo"
]
_OF_ITEMS, _OF_RESOURCES = ("stock", "scrap", "count"), ("setup", "work", "down", "downtime")


class Settings(Protocol):
    def settings(self, *names: str) -> dict[str, str]: ...
    def set(self, settings: Mapping[str, str]) -> None: ...


class Posting(NamedTuple):
    """A row of the ledger.

    `detail` is the line of a shipment's row under its order. Under a balance it is the `since` of
    the stock's row for what that implies, and there it is the balance's.
    """

    since: int
    event: int
    kind: str
    units: float
    detail: int | None
    live: bool
    period: int


_POSTING = [_C[name] for name in Posting._fields]


class Ledger:
    """Reads and writes the ledger within one transaction."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._connection, self._settings = connection, settings

    @cached_property
    def names(self) -> FormerNames:
        return FormerNames(self._settings.settings(_NAMES).get(_NAMES))

    def is_kept(self) -> bool:
        """False for a database that was written before there was a ledger."""
        return bool(self._settings.settings(_TIME))

    def next_moment(self, now: datetime) -> int:
        """Later than all that is in it, whatever the clock says."""
        return max(microseconds(now), self.latest() + _STEP)

    def latest(self) -> int:
        return int(self._settings.settings(_TIME).get(_TIME, 0))

    def add(
        self, entries: Sequence[Entry], after: int, period: int, lines: Mapping[LineKey, OrderLine]
    ) -> None:
        """`lines` are those that were open before these entries."""
        latest, last = self.latest(), after + len(entries)
        rows: list[dict[str, object]] = []
        for number, entry in enumerate(entries, after + 1):
            event = entry.event
            if isinstance(event, ev.PeriodClosed):
                period = event.period + 1
            elif isinstance(event, ev.Renamed):
                self.names.renamings.append((number, event))
                self._settings.set({_NAMES: self.names.as_json()})
            if not (postings := list(self._postings(event, lines, last))):
                continue
            since = microseconds(entry.happened or entry.at)
            since = since if entry.happened else max(since, latest + _STEP)
            latest = max(latest, since)
            same: dict[str, object] = {
                "since": since,
                "event": number,
                "period": entry.period or period,
                "live": True,
            }
            for subject, kind, units, detail in postings:
                rows.append(
                    same | {"subject": subject, "kind": kind, "units": units, "detail": detail}
                )
            if entry.implies and isinstance(event, ev.OrderStated):
                held_from, gone = min(entry.implies[0], since), entry.implies[1]
                rows[-1] |= {"units": gone, "detail": held_from}
                own = {"subject": self._subject("stock", event.line.item), "kind": "implied"}
                rows.append(same | own | {"since": held_from, "units": -gone, "detail": since})
        for some in in_parts(rows, 5_000):
            self._connection.execute(insert(_ROWS), some)
        self._settings.set({_TIME: str(latest)})

    def _postings(
        self, event: ev.Event, lines: Mapping[LineKey, OrderLine], last: int
    ) -> Iterator[tuple[int, str, float, int | None]]:
        """Each one's subject, kind, units and detail."""
        subject, kind = self._subject, event.type
        match event:
            case ev.Produced(resource, item, units) | ev.Scrapped(resource, item, units):
                yield subject("stock" if kind == "produced" else "scrap", item), kind, units, None
                yield subject("work", resource), kind, 0, None
            case ev.Shipped(order, line, item, units, implied=False):
                yield subject("stock", item), kind, -units, None
                yield subject("order", order), kind, units, self.line_id((order, line, item))
            case ev.Rejected(item, units) | ev.Expired(item, units):
                yield subject("stock", item), kind, -units, None
            case ev.StockCounted(item, units):
                yield subject("count", item), kind, units, None
            case ev.AllCounted():
                yield subject("all", ""), kind, 0, last
            case ev.OrderChanged(stated):
                same = stated.key in lines and lines[stated.key].quantity == stated.quantity
                yield subject("order", stated.order), "edited" if same else kind, 0, None
            case ev.OrderPlaced(stated) | ev.OrderStated(stated):
                yield subject("order", stated.order), kind, 0, None
            case ev.OrderCancelled(order):
                yield subject("order", order), kind, 0, None
            case ev.ChangedOver(resource):
                yield subject("setup", resource), kind, 0, None
            case ev.ResourceDown(resource) | ev.ResourceUp(resource):
                yield subject("down", resource), kind, 0, None
            case ev.DowntimePlanned(resource):
                yield subject("downtime", resource), kind, 0, None
            case ev.Reversed():
                yield subject("undo", ""), kind, 0, None

    def _subject(self, topic: Topic, name: str) -> int:
        if self.names.renamings and (topic in _OF_ITEMS or topic in _OF_RESOURCES):
            name = self.names.first("items" if topic in _OF_ITEMS else "resources", name)
        return _hash(topic, name)

    def line_id(self, key: LineKey) -> int:
        return _hash(key[1], self.names.first("items", key[2]))

    def set_live(self, number: int, event: ev.Event, *, live: bool) -> bool:
        """False if it was so already. The event has today's names."""
        subjects = [posting[0] for posting in self._postings(event, {}, 0)]
        at = microseconds(self._one(select(_EVENTS.c.at).where(_EVENTS.c.id == number))[0])
        query = select(_C.since, _C.detail).where(_C.subject.in_(subjects[:1]), _C.event == number)
        if not (found := self._one(query.where(_C.since >= at).limit(1)) or self._one(query)):
            return False
        moments = [found.since]
        if isinstance(event, ev.OrderStated) and found.detail is not None:
            subjects.append(self._subject("stock", event.line.item))
            moments.append(found.detail)
        own = _C.subject.in_(subjects), _C.since.in_(moments), _C.event == number, _C.live != live
        return bool(self._connection.execute(update(_ROWS).where(*own).values(live=live)).rowcount)

    def set_implied(self, key: LineKey, balance: Posting, gone: float) -> None:
        for subject, since, units in (
            (self._subject("order", key[0]), balance.since, gone),
            (self._subject("stock", key[2]), balance.detail, -gone),
        ):
            own = _C.subject == subject, _C.since == since, _C.event == balance.event
            self._connection.execute(update(_ROWS).where(*own).values(units=units))

    def add_file(self, first: int, last: int) -> None:
        """Notes that one file brought these events."""
        row = {"subject": _hash("file", str(first)), "since": 0, "event": first, "kind": "file"}
        row |= {"units": 0, "period": 0, "detail": last, "live": True}
        self._connection.execute(insert(_ROWS), row)

    def last(self, topic: Topic, name: str, before: int | None = None) -> Posting | None:
        """The latest that stands, or the latest `before` a moment."""
        query = select(*_POSTING).where(_C.subject == self._subject(topic, name), _C.live)
        query = query if before is None else query.where(_C.since < before)
        row = self._one(query.order_by(_C.since.desc(), _C.event.desc()).limit(1))
        return Posting(*row) if row else None

    def all(self, topic: Topic, name: str, *, live: bool = True) -> list[Posting]:
        own = _C.subject == self._subject(topic, name), _C.live == live
        query = select(*_POSTING).where(*own).order_by(_C.since, _C.event)
        return [Posting(*row) for row in self._connection.execute(query)]

    def movements(self, item: str, count: Posting | None) -> list[float]:
        """Those that a count does not hold, in order. Where none takes any away, just their sum."""
        own = [_C.subject == self._subject("stock", item), _C.live]
        if count:
            later = or_(
                _C.since > count.since, and_(_C.since == count.since, _C.event > count.event)
            )
            own += _C.since >= count.since, later
        total, least, implied = self._one(
            select(func.sum(_C.units), func.min(_C.units), func.count(_C.detail)).where(*own)
        )
        if (least or 0) >= 0:
            return [total or 0.0]
        when = func.coalesce(_C.detail, _C.since) if implied else _C.since
        query = select(_C.units).where(*own).order_by(when, _C.event)
        return list(self._connection.scalars(query))

    def by_period(self, topic: Literal["stock", "scrap"], item: str) -> dict[int, float]:
        """The good or the bad units made."""
        own = (
            _C.subject == self._subject(topic, item),
            _C.live,
            _C.kind.in_(("produced", "scrapped")),
        )
        query = select(_C.period, func.sum(_C.units)).where(*own).group_by(_C.period)
        return dict(self._connection.execute(query).all())

    def of_orders(self, orders: Collection[str]) -> dict[str, list[Posting]]:
        """In order, with those that were reversed."""
        names, found = {self._subject("order", x): x for x in orders}, defaultdict(list)
        for some in in_parts(names):
            query = select(_C.subject, *_POSTING).where(_C.subject.in_(some))
            for row in self._connection.execute(query.order_by(_C.subject, _C.since, _C.event)):
                found[names[row[0]]].append(Posting._make(row[1:]))
        return found

    def events(self, numbers: Iterable[int]) -> dict[int, ev.Event]:
        """Under today's names."""
        found = {}
        for some in in_parts(numbers):
            query = select(_EVENTS.c.id, _EVENTS.c.body).where(_EVENTS.c.id.in_(some))
            for number, body in self._connection.execute(query):
                found[number] = self.names.now(EVENT.validate_json(body), number)
        return found

    def _one(self, query: Any) -> Any:
        return self._connection.execute(query).first()


@lru_cache(maxsize=4096)
def _hash(*names: str) -> int:
    digest = hashlib.blake2b("\0".join(names).encode(errors="surrogatepass"), digest_size=8)
    return int.from_bytes(digest.digest(), signed=True)
