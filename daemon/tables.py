"""The database's tables. Any change to them needs a migration."""

from datetime import datetime

from sqlalchemy import Text
from sqlmodel import Field, SQLModel


class Setting(SQLModel, table=True):
    """What the stored history depends on, such as the calendar that numbers its periods."""

    __tablename__ = "setting"
    name: str = Field(primary_key=True)
    value: str


class StoredEvent(SQLModel, table=True):
    __tablename__ = "event"
    id: int | None = Field(default=None, primary_key=True)
    client_id: str | None = Field(default=None, unique=True)
    at: datetime
    period: int
    type: str
    body: str = Field(sa_type=Text)


class StoredPlan(SQLModel, table=True):
    __tablename__ = "plan"
    id: int | None = Field(default=None, primary_key=True)
    at: datetime
    period: int
    trigger: str
    last_event: int
    """The plan was made from the state that the events up to this one give."""
    seconds: float
    body: str = Field(sa_type=Text)
    """The text of plan.json."""
