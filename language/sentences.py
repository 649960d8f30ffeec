"""Translates sentences that were put together in English: faults, notes, causes and troubles.

They are logged, stored, compared and sent to programs, so they stay English until someone reads
them. A sentence is then matched against the catalogue's messages. What stood in a placeholder is
copied as it is, unless the translation gives it one of the `FORMS`, as in `{cause:message}`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from string import Formatter
from typing import NamedTuple

from rollplan.language import ENGLISH, _, spoken
from rollplan.language.catalogue import catalogue
from rollplan.language.notation import local_dates, local_numbers

_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)""")
_NUMBER = re.compile(r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|inf|nan)%?|-")
_JOINT = re.compile(r"[.;:] |\.$")
_WORD = re.compile(r"[a-z]+")
_LONGEST = 4000


def translated(sentence: object) -> str:
    """In the spoken language. A part that the catalogue does not know stays as it is."""
    language, text = spoken(), str(sentence)
    if language == ENGLISH:
        return text
    lines = text.split("\n")
    return "\n".join(line if len(line) > _LONGEST else _best(line, language).text for line in lines)


def _names(names: str) -> str:
    """A list of users' names, in which only the ending is ours."""
    if found := re.fullmatch(r"(.*) and ([\d,]+) more", names):
        return _("{names} and {count} more").format(names=found[1], count=local_numbers(found[2]))
    return names


FORMS: dict[str, Callable[[str], str]] = {
    "": str,
    "number": local_numbers,
    "date": local_dates,
    "names": _names,
    "message": translated,
}


class _Match(NamedTuple):
    known: int
    """How many of the sentence's characters the catalogue accounts for."""
    text: str


class _Gap(NamedTuple):
    """A placeholder, and the English words after it."""

    name: str
    form: str
    shape: re.Pattern[str] | None
    after: str


class _Template:
    """An English message and its translation."""

    def __init__(self, english: str, translation: str) -> None:
        self._parts = [part[:3] for part in Formatter().parse(translation)]
        forms = {name: form for _words, name, form in self._parts if form in FORMS}
        words, fields = [""], []
        for literal, name, _spec, conversion in Formatter().parse(english):
            words[-1] += literal
            if name is not None:
                form = forms.get(name) or ""
                shape = _QUOTED if conversion else _NUMBER if form == "number" else None
                fields.append((name, form, shape))
                words.append("")
        self._opening, self._ending, self._known = words[0], words[-1], sum(map(len, words))
        self._gaps = [_Gap(*field, after) for field, after in zip(fields, words[1:], strict=True)]
        self.words = _WORD.findall(re.sub(r"[a-z]*0[a-z]*", " ", "0".join(words).lower()))

    def matches(self, text: str, language: str) -> Iterator[_Match]:
        if not (text.startswith(self._opening) and text.endswith(self._ending)):
            return
        for values in self._cuts(text, len(self._opening), 0):
            known, filled = self._known, {}
            for gap, value in zip(self._gaps, values, strict=True):
                if gap.form == "message":
                    inner = _best(value, language)
                    known, filled[gap.name] = known + inner.known, inner.text
                else:
                    filled[gap.name] = FORMS[gap.form](value)
                    known += gap.shape is not None
            parts = (words + filled.get(name or "", "") for words, name, _form in self._parts)
            yield _Match(known, "".join(parts))

    def _cuts(self, text: str, start: int, number: int) -> Iterator[tuple[str, ...]]:
        """Each way in which the text from `start` fills the placeholders from this `number` on."""
        if number == len(self._gaps):
            if start == len(text):
                yield ()
            return
        gap = self._gaps[number]
        if number == len(self._gaps) - 1:
            ends = [len(text) - len(gap.after)]
        else:
            ends = [each.start() for each in re.finditer(f"(?={re.escape(gap.after)})", text)]
        quoted = _quoted(text)
        for end in ends:
            if end < start or (gap.shape and not gap.shape.fullmatch(text, start, end)):
                continue
            if end in quoted and not (gap.after.startswith(("'", '"')) or start in quoted):
                continue
            for rest in self._cuts(text, end + len(gap.after), number + 1):
                yield text[start:end], *rest


@lru_cache(256)
def _quoted(text: str) -> frozenset[int]:
    """The positions between quotes. That is users' text, in which no message begins or ends."""
    spans = (range(each.start() + 1, each.end()) for each in _QUOTED.finditer(text))
    return frozenset(position for span in spans for position in span)


@lru_cache(50_000)
def _best(text: str, language: str) -> _Match:
    """The translation that accounts for most of the text, as one message or as several."""
    index, best = _templates(language), _Match(0, text)
    for word in "", *dict.fromkeys(_WORD.findall(text.lower())):
        for template in index.get(word, ()):
            for match in template.matches(text, language):
                best = match if match.known > best.known else best
    for joint in _JOINT.finditer(text):
        if joint.start() not in _quoted(text):
            first, rest = _best(text[: joint.start()], language), text[joint.end() :]
            if (known := first.known + _best(rest, language).known) > best.known:
                best = _Match(known, first.text + joint[0] + _best(rest, language).text)
    return best


@cache
def _templates(language: str) -> dict[str, list[_Template]]:
    """By the rarest of their words. Each is also there as it would begin a sentence."""
    pairs: dict[str, str] = {}
    for message in catalogue(language):
        if message.id and message.string and not message.context:
            if isinstance(message.id, str):
                pairs[message.id] = str(message.string)
            else:
                pairs.update(zip(message.id, message.string, strict=True))
    for english, translation in list(pairs.items()):
        pairs.setdefault(capital(english), capital(translation))
    templates = [_Template(*pair) for pair in pairs.items() if "%(" not in pair[0]]
    uses = Counter(word for template in templates for word in template.words)
    index = defaultdict(list)
    for template in templates:
        index[min(template.words, key=uses.__getitem__, default="")].append(template)
    return index


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
