"""The database's tables. Any change to them needs a migration."""

from datetime import datetime

from sqlalchemy import BigInteger, Text
from sqlmodel import Field, SQLModel


class Setting(SQLModel, table=True):
    """What the history depends on, such as its calendar; its snapshot; and who plans."""

    __tablename__ = "setting"
    name: str = Field(primary_key=True)
    value: str


class StoredEvent(SQLModel, table=True):
    """One event of the plant's history, as JSON."""

    __tablename__ = "event"
    id: int | None = Field(default=None, primary_key=True)
    client_id: str | None = Field(default=None, unique=True)
    at: datetime
    period: int
    type: str
    body: str = Field(sa_type=Text)


class StoredPlan(SQLModel, table=True):
    """One published plan."""

    __tablename__ = "plan"
    id: int | None = Field(default=None, primary_key=True)
    at: datetime
    period: int = Field(index=True)
    trigger: str
    last_event: int
    """The plan was made from the state that the events up to this one give."""
    seconds: float
    body: str = Field(sa_type=Text)
    """The text of plan.json."""
    summary: str | None = Field(default=None, sa_type=Text)
    review: str | None = Field(default=None, sa_type=Text)
    """What changed since the last plan, and why orders are late."""
    inputs: bytes | None = None
    """JSON, compressed by zlib. Plans of the first schema have none of these three."""


class Delivery(SQLModel, table=True):
    """What has shipped to an order line, open or not. Keys are hashes, as names may be long."""

    __tablename__ = "delivery"
    key: str = Field(primary_key=True)
    order_key: str = Field(index=True)
    """The same for all spellings of the order's name."""
    order_name: str = Field(sa_type=Text)
    shipped: float


class StoredPeriod(SQLModel, table=True):
    """A closed period's figures, as JSON."""

    __tablename__ = "period"
    period: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    body: str = Field(sa_type=Text)


class Receipt(SQLModel, table=True):
    """Marks a file of reports that has been taken."""

    __tablename__ = "receipt"
    mark: str = Field(primary_key=True)


class InboxFile(SQLModel, table=True):
    """What came of a file in the inbox, until it has been moved out. Its name may be no text."""

    __tablename__ = "inbox_file"
    name: bytes = Field(primary_key=True)
    mark: str
    taken: bool
    report: bytes
    waits: bool | None = None
    """It was neither taken nor refused, and waits for a confirmation."""


class LedgerRow(SQLModel, table=True):
    """What an event did to one item, order or resource. An index, by when things happened."""

    __tablename__ = "ledger"
    __table_args__ = ({"sqlite_with_rowid": False},)
    subject: int = Field(primary_key=True, sa_type=BigInteger)
    since: int = Field(primary_key=True, sa_type=BigInteger)
    """Microseconds since 1970."""
    event: int = Field(primary_key=True)
    kind: str
    units: float
    period: int
    detail: int | None = Field(default=None, sa_type=BigInteger)
    live: bool
    """False once its event has been reversed."""
