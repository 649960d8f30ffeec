"""Translates sentences that were put together in English: faults, notes, causes and troubles.

They are logged, stored, compared and sent to programs, so they stay English until someone reads
them. A sentence is then matched against the catalogue's messages. What stood in a placeholder is
copied as it is, unless the translation gives it a form: one of `FORMS`, as in `{kg:number}`, or
"message" for another message, or a context, for one or a list of the messages of that msgctxt.
`{count}` is always a number.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from rollplan.language import ENGLISH, _, spoken
from rollplan.language.notation import local_dates, local_numbers
from rollplan.language.patterns import FEW, MESSAGE, QUOTED, Gap, Pattern, candidates

FORMS: dict[str, Callable[[str], str]] = {
    "": str,
    "number": local_numbers,
    "date": local_dates,
    "date_in_words": partial(local_dates, in_words=True),
}
PLACE = "place"
NAMES = "names"
"""A context without messages: of a list of users' names, only "and 3 more" is translated."""

_JOINT = re.compile(r"(?<=[.?]) |[;:] |\.$")
_COMMA = re.compile(", ")
_MORE = re.compile(r"(.*) and ([\d,]+) more")
_PATH = re.compile(r"[/\\]|\.\w")
_MOST_JOINTS = 12
"""A text with more is halved, and not cut in every way."""
_MOST_CHARACTERS, _MOST_STEPS = 4_000, 5_000
"""A line that takes more stays English."""


def translated(sentence: object, context: str = MESSAGE) -> str:
    """In the spoken language. A part that the catalogue does not know stays as it is."""
    language, text = spoken(), str(sentence)
    if language == ENGLISH:
        return text
    return "\n".join(
        line if len(line) > _MOST_CHARACTERS else _line(line, context, language)
        for line in text.split("\n")
    )


@lru_cache(10_000)
def _line(text: str, context: str, language: str) -> str:
    try:
        return _Matcher(language).best(text, context).text
    except _TooManySteps:
        return text


class _TooManySteps(Exception):
    pass


class _Match(NamedTuple):
    known: float
    """How many of the text's characters the catalogue accounts for."""
    text: str

    def then(self, joint: str, other: "_Match") -> "_Match":
        return _Match(self.known + other.known, self.text + joint + other.text)


class _Matcher:
    """Finds the translation that accounts for most of a text, as one message or as several."""

    def __init__(self, language: str) -> None:
        self._language, self._steps = language, 0
        self._found: dict[tuple[str, str], _Match] = {}

    def best(self, text: str, context: str) -> _Match:
        if (text, context) not in self._found:
            self._step()
            found = [_Match(0, text)]
            for pattern in candidates(text, context, self._language):
                cuts = self._cuts(text, len(pattern.pieces[0]), pattern.gaps)
                found += (self._filled(pattern, values) for values in cuts)
            found += (
                self._as_sentences(text) if context == MESSAGE else self._as_list(text, context)
            )
            self._found[text, context] = max(found, key=lambda match: match.known)
        return self._found[text, context]

    def _step(self) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _TooManySteps

    def _cuts(self, text: str, start: int, gaps: Sequence[Gap]) -> Iterator[tuple[str, ...]]:
        """Each way in which the text from `start` fills the gaps."""
        if not gaps:
            yield from [()] * (start == len(text))
            return
        (gap, *others), quoted = gaps, _quoted(text)
        end = text.find(gap.after, start if others else max(start, len(text) - len(gap.after)))
        while end >= 0:
            self._step()
            fits = not gap.shape or gap.shape.fullmatch(text, start, end)
            if fits and (end not in quoted or start in quoted or gap.after.startswith(("'", '"'))):
                for rest in self._cuts(text, end + len(gap.after), others):
                    yield text[start:end], *rest
            end = text.find(gap.after, end + 1)

    def _filled(self, pattern: Pattern, values: Sequence[str]) -> _Match:
        parts = {
            gap.name: _Match(gap.shape is not None, FORMS[gap.form](value))
            if gap.form in FORMS
            else self.best(value, gap.form)
            for gap, value in zip(pattern.gaps, values, strict=True)
        }
        known = pattern.length + sum(part.known for part in parts.values())
        text = pattern.filled({name: part.text for name, part in parts.items()})
        return _Match(known - 0.1, text)  # So one whole message goes before its parts.

    def _as_sentences(self, text: str) -> Iterator[_Match]:
        """Before a colon there may also be a place, such as a file and a row."""
        for first, joint, rest in _splits(text, _JOINT):
            if joint == ": ":
                yield self.best(first, PLACE).then(joint, self._sentence(rest))
            if joint != ": " or _JOINT.search(first) or not _PATH.search(first):
                yield self._sentence(first).then(joint, self._sentence(rest))

    def _sentence(self, text: str) -> _Match:
        match = self.best(text, MESSAGE)
        return match if round(match.known) >= FEW else _Match(0, text)

    def _as_list(self, text: str, context: str) -> Iterator[_Match]:
        if more := _MORE.fullmatch(text):
            some, ending = self.best(more[1], context), _("{names} and {count} more")
            whole = ending.format(names=some.text, count=local_numbers(more[2]))
            yield _Match(some.known + len(text) - len(more[1]), whole)
        elif context != NAMES:
            for first, comma, rest in _splits(text, _COMMA):
                yield self.best(first, context).then(comma, self.best(rest, context))


def _splits(text: str, joint: re.Pattern[str]) -> Iterator[tuple[str, str, str]]:
    joints = [each for each in joint.finditer(text) if each.start() not in _quoted(text)]
    for each in [joints[len(joints) // 2]] if len(joints) > _MOST_JOINTS else joints:
        yield text[: each.start()], each[0], text[each.end() :]


@lru_cache(64)
def _quoted(text: str) -> frozenset[int]:
    """The positions between quotes. That is users' text, in which no message begins or ends."""
    spans = (range(each.start() + 1, each.end()) for each in QUOTED.finditer(text))
    return frozenset(position for span in spans for position in span)
