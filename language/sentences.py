"""Translates sentences that were put together in English: faults, notes, causes and troubles.

They are logged, stored, compared and sent to programs, so they stay English until someone reads
them. A sentence is then matched against the catalogue's messages. What stood in a placeholder is
copied as it is, unless the translation gives it a form: one of `FORMS`, as in `{kg:number}`, or
"message" for another message, or a context, for one or a list of the messages of that msgctxt.
`{count}` is always a number.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from string import Formatter
from typing import NamedTuple

from rollplan.language import ENGLISH, _, spoken
from rollplan.language.catalogue import catalogue
from rollplan.language.notation import local_dates, local_numbers

_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)""")
_NUMBER = re.compile(r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|inf|nan)%?|-")
_JOINT = re.compile(r"(?<=[.?]) |[;:] |\.$")
_COMMA = re.compile(", ")
_MORE = re.compile(r"(.*) and ([\d,]+) more")
_PATH = re.compile(r"[/\\]|\.\w")
_WORD = re.compile(r"[a-z]+")
_LONGEST = 4000
_MOST_JOINTS = 12
"""A text with more is halved, and not cut in every way."""
_SHORTEST = 8
"""Fewer known characters than this beside a joint are more likely part of a user's name."""
MESSAGE, PLACE, NAMES = "message", "place", "names"
"""Contexts. Names are users' own, and only their list's "and 3 more" is translated."""


def translated(sentence: object, context: str = MESSAGE) -> str:
    """In the spoken language. A part that the catalogue does not know stays as it is."""
    language, text = spoken(), str(sentence)
    if language == ENGLISH:
        return text
    return "\n".join(
        line if len(line) > _LONGEST else _best(line, context, language).text
        for line in text.split("\n")
    )


FORMS: dict[str, Callable[[str], str]] = {
    "": str,
    "number": local_numbers,
    "date": local_dates,
    "date_in_words": partial(local_dates, in_words=True),
}


class _Match(NamedTuple):
    known: float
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
        forms = {name: form for _words, name, form in self._parts if form and form.isidentifier()}
        words, fields = [""], []
        for literal, name, spec, conversion in Formatter().parse(english):
            words[-1] += literal
            if name is not None:
                form = "number" if spec or name == "count" else forms.get(name, "")
                shape = _QUOTED if conversion else _NUMBER if form == "number" else None
                fields.append((name, form, shape))
                words.append("")
        self._opening, self._ending, self._known = words[0], words[-1], sum(map(len, words))
        self._gaps = [_Gap(*field, after) for field, after in zip(fields, words[1:], strict=True)]
        plain = not any(gap.form for gap in self._gaps)
        self.vague = plain and not self._opening and self._known < _SHORTEST
        """Such as "{low} to {high}", which many a name would match."""
        self.words = _WORD.findall(re.sub(r"[a-z]*0[a-z]*", " ", "0".join(words).lower()))

    def matches(self, text: str, language: str) -> Iterator[_Match]:
        if not (text.startswith(self._opening) and text.endswith(self._ending)):
            return
        for values in self._cuts(text, len(self._opening), 0):
            known, filled = self._known - 0.1, {}  # One whole message goes before its parts.
            for gap, value in zip(self._gaps, values, strict=True):
                if gap.form in FORMS:
                    inner = _Match(gap.shape is not None, FORMS[gap.form](value))
                else:
                    inner = _best(value, gap.form, language)
                known, filled[gap.name] = known + inner.known, inner.text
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


@lru_cache(20_000)
def _best(text: str, context: str, language: str) -> _Match:
    """The translation that accounts for most of the text, as one message or as several."""
    index, found = _templates(language).get(context, {}), [_Match(0, text)]
    for word in "", *dict.fromkeys(_WORD.findall(text.lower())):
        for template in index.get(word, ()):
            found += template.matches(text, language)
    found += (
        _as_sentences(text, language) if context == MESSAGE else _as_list(text, context, language)
    )
    return max(found, key=lambda match: match.known)


def _as_sentences(text: str, language: str) -> Iterator[_Match]:
    """Before a colon there may also be a place, such as a file and a row."""

    def sentence(part: str) -> _Match:
        match = _best(part, MESSAGE, language)
        return match if match.known > _SHORTEST - 1 else _Match(0, part)

    for first, joint, rest in _splits(text, _JOINT):
        heads = [_best(first, PLACE, language)] if joint == ": " else []
        if not (heads and _PATH.search(first) and not _JOINT.search(first)):
            heads.append(sentence(first))
        for head in heads:
            tail = sentence(rest)
            yield _Match(head.known + tail.known, head.text + joint + tail.text)


def _as_list(text: str, context: str, language: str) -> Iterator[_Match]:
    if more := _MORE.fullmatch(text):
        some, ending = _best(more[1], context, language), _("{names} and {count} more")
        whole = ending.format(names=some.text, count=local_numbers(more[2]))
        yield _Match(some.known + len(text) - len(more[1]), whole)
    elif context in _templates(language):
        for first, comma, rest in _splits(text, _COMMA):
            head, tail = _best(first, context, language), _best(rest, context, language)
            yield _Match(head.known + tail.known, head.text + comma + tail.text)


def _splits(text: str, joint: re.Pattern[str]) -> Iterator[tuple[str, str, str]]:
    joints = [each for each in joint.finditer(text) if each.start() not in _quoted(text)]
    for each in joints[len(joints) // 2 :][:1] if len(joints) > _MOST_JOINTS else joints:
        yield text[: each.start()], each[0], text[each.end() :]


@cache
def _templates(language: str) -> dict[str, dict[str, list[_Template]]]:
    """By context, and by the rarest of their words. Each is also there with a capital letter."""
    pairs: dict[tuple[str, str], str] = {}
    for message in catalogue(language):
        for english, translation in zip(_forms(message.id), _forms(message.string), strict=True):
            if english and translation and "%(" not in english:
                pairs[message.context or MESSAGE, english] = translation
    for (context, english), translation in list(pairs.items()):
        if " " in english:  # A single word with a capital is a name.
            pairs.setdefault((context, capital(english)), capital(translation))
    templates = [(context, _Template(english, ours)) for (context, english), ours in pairs.items()]
    uses = Counter(word for _context, template in templates for word in template.words)
    index: dict[str, dict[str, list[_Template]]] = defaultdict(lambda: defaultdict(list))
    for context, template in templates:
        if context != MESSAGE or not template.vague:
            index[context][min(template.words, key=uses.__getitem__, default="")].append(template)
    return index


def _forms(text: str | Sequence[str] | None) -> Sequence[str]:
    """The singular and the plural, or the one form."""
    return [text or ""] if text is None or isinstance(text, str) else text


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
