"""What a cell or a setting may hold. Each parser takes text, or what TOML and JSON give."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Generic, TypeVar

from rollplan.config.names import Names, fold

T = TypeVar("T")

LARGEST = 1e12
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


@dataclass(frozen=True)
class Value(Generic[T]):
    """A kind of value: how to parse it, and how to say what was expected."""

    wanted: str
    """Completes "expected ..."."""
    parse: Callable[[object], T]
    """Raises ValueError."""
    stand_in: T
    """Lets reading go on after a fault, so that all faults are found at once."""
    known: Collection[str] = ()
    """Names from which to suggest the nearest."""

    def fits(self, raw: object) -> bool:
        try:
            self.parse(raw)
        except ValueError:
            return False
        return True


def _number(raw: object) -> float:
    if isinstance(raw, str) and _NUMBER.fullmatch(raw):
        raw = float(raw)
    if isinstance(raw, bool) or not isinstance(raw, int | float) or not abs(raw) <= LARGEST:
        raise ValueError
    return float(raw)


def number(wanted: str, fits: Callable[[float], bool]) -> Value[float]:
    def parse(raw: object) -> float:
        if not fits(value := _number(raw)):
            raise ValueError
        return value

    return Value(wanted, parse, 1.0)


def integer(least: int, most: int | None = None) -> Value[int]:
    span = f"of {least:,} or more" if most is None else f"from {least:,} to {most:,}"
    within = number("", lambda x: x.is_integer() and least <= x <= (most or LARGEST))
    return Value(f"a whole number {span}", lambda raw: int(within.parse(raw)), max(least, 1))


def _text(raw: object) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int):
        raise ValueError
    text = str(raw)
    if b"\0" in text.encode():  # JSON can carry this, or half a surrogate pair. Neither stores.
        raise ValueError
    return text


def _flag(raw: object) -> bool:
    if not isinstance(raw, bool):
        raise ValueError
    return raw


def _date(raw: object) -> date:
    if isinstance(raw, str) and _ISO_DATE.match(raw):
        raw = date.fromisoformat(raw) if len(raw) == 10 else datetime.fromisoformat(raw)
    if not isinstance(raw, date) or not 1970 <= raw.year < 2200:
        raise ValueError
    return raw


def choice(
    options: Mapping[str, T], synonyms: Mapping[str, T] | None = None, wanted: str = ""
) -> Value[T]:
    """One of a few words, in any letter case."""
    meanings = {fold(word): x for word, x in {**(synonyms or {}), **options}.items()}

    def parse(raw: object) -> T:
        if (word := fold(_text(raw))) not in meanings:
            raise ValueError
        return meanings[word]

    *others, last = options
    return Value(wanted or f"{', '.join(others)} or {last}", parse, options[last], options)


def one_of(
    names: Collection[str], wanted: str, former: Mapping[str, str] | None = None
) -> Value[str]:
    """A name defined elsewhere. If none is, that fault has been reported and any name passes."""
    known = Names(names, former)

    def parse(raw: object) -> str:
        (name,) = known.like(_text(raw)) if names else [_text(raw)]
        return name

    return Value(wanted, parse, "", names)


def adopted_by(names: Names) -> Value[str]:
    """A name that need not be known, in the spelling that it has elsewhere."""
    return Value(TEXT.wanted, lambda raw: names.adopt(_text(raw)), "")


def several(value: Value[T], wanted: str) -> Value[tuple[T, ...]]:
    """One value or a list of them."""

    def parse(raw: object) -> tuple[T, ...]:
        return tuple(map(value.parse, raw if isinstance(raw, list) else [raw]))

    return Value(wanted, parse, (value.stand_in,))


def by_period(value: Value[T]) -> Value[tuple[T, ...]]:
    listed = several(value, f"{value.wanted}, or a list of such by period")

    def parse(raw: object) -> tuple[T, ...]:
        if raw == []:
            raise ValueError
        return listed.parse(raw)

    return Value(listed.wanted, parse, listed.stand_in)


TEXT = Value("a name", _text, "")
FLAG = Value("true or false", _flag, False)
DATE = Value(
    "a date from 1970 to 2199, such as 2027-01-04 or 2027-01-04 14:00", _date, date(2000, 1, 1)
)
NUMBER = number("a number such as 13.75", lambda x: True)
AMOUNT = number("a number of 0 or more, such as 13.75", lambda x: x >= 0)
POSITIVE = number("a number above 0, such as 13.75", lambda x: x > 0)
SHARE = number("a share from 0 to 1, such as 0.6", lambda x: 0 <= x <= 1)
UNITS = number("a whole number of 0 or more", lambda x: x >= 0 and x.is_integer())
HEAT_MINUTES = number("the minutes of one heat, 1 or more", lambda x: x >= 1)
COUNT = integer(0)
PERIOD = integer(-100_000, 100_000)
HORIZON = integer(1, 1000)
