"""Holds back a complete file that would wipe out most of the books, as a wrong filter does."""

from rollplan.models.errors import InputError

_FEW = 5


class Unconfirmed(InputError):
    """The file may be right, and is applied once somebody says so."""


def is_most(lost: int, held: int, *, file_is_empty: bool) -> bool:
    """In a small book, a few lines are soon most of it."""
    return lost > held / 2 and (lost >= _FEW or file_is_empty)
