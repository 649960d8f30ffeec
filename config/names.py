"""Matches names and codes as people do: whatever their letter case, accents and spaces."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cached_property

_NUMERAL = re.compile(r"\d{1,40}([.,]\d{1,40})?(e[+-]?\d{1,2})?", re.ASCII)


def fold(text: str) -> str:
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in parts if not "\u0300" <= c <= "\u036f" and c != "\u200b")
    return " ".join(text.casefold().replace("_", " ").split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def loosely(text: str) -> str:
    """A spreadsheet saves the code 007 as 7, and 1.10 as 1.1."""
    if not _NUMERAL.fullmatch(text := fold(text)):
        return text
    plain = format(Decimal(text.replace(",", ".")), "f")
    return plain.rstrip("0").rstrip(".") if "." in plain else plain


class Names:
    """A set of names that finds each one by any spelling of it, or by a `former` name."""

    def __init__(
        self, known: Collection[str] = (), former: Mapping[str, str] | None = None
    ) -> None:
        self._known = known
        self._former = {loosely(old): new for old, new in (former or {}).items() if new in known}
        self._adopted: dict[str, str] = {}
        self.merged: dict[str, str] = {}
        """The new names that came in a second spelling, by that spelling."""

    def __bool__(self) -> bool:
        return bool(self._known)

    def like(self, text: str) -> list[str]:
        """The known names that `text` may stand for. An exact one excludes all others."""
        if text in self._known:
            return [text]
        found = self._loosely.get(loosely(text), []) if self._known else []
        if not found and self._former and loosely(text) in self._former:
            return [self._former[loosely(text)]]
        return [name for name in found if fold(name) == fold(text)] or found

    def adopt(self, text: str) -> str:
        """The known name, or else the spelling in which a new one first came."""
        if len(found := self.like(text)) == 1:
            return found[0]
        if (name := self._adopted.setdefault(fold(text), text)) != text:
            self.merged[text] = name
        return name

    @cached_property
    def _loosely(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for name in self._known:
            names[loosely(name)].append(name)
        return names
