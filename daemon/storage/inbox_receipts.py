"""Receipts for the files that have been taken or refused, but not yet moved out of the inbox."""

import os
from dataclasses import asdict, dataclass

from sqlalchemy import ColumnElement, Connection, delete, insert, select
from sqlmodel import col

from rollplan.daemon.storage.tables import InboxFile


@dataclass(frozen=True)
class InboxReceipt:
    """What came of one drop of a file."""

    mark: str
    """Tells this drop from another under the same name."""
    taken: bool
    report: bytes
    waits: bool = False


class InboxReceipts:
    """Reads and writes the receipts, by their files' names, within one transaction."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def names(self) -> set[str]:
        return set(map(os.fsdecode, self._connection.scalars(select(col(InboxFile.name)))))

    def get(self, name: str, mark: str) -> InboxReceipt | None:
        query = select(InboxFile).where(_named(name), col(InboxFile.mark) == mark)
        row = self._connection.execute(query).first()
        return InboxReceipt(row.mark, row.taken, row.report, bool(row.waits)) if row else None

    def put(self, name: str, receipt: InboxReceipt) -> None:
        self.forget(name)
        self._connection.execute(insert(InboxFile), {"name": os.fsencode(name), **asdict(receipt)})

    def forget(self, name: str) -> None:
        self._connection.execute(delete(InboxFile).where(_named(name)))


def _named(name: str) -> ColumnElement[bool]:
    return col(InboxFile.name) == os.fsencode(name)
