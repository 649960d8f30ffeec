"""The catalogue's messages as patterns, against which an English sentence can be matched."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from string import Formatter
from typing import NamedTuple

from rollplan.language.catalogue import catalogue

MESSAGE = "message"
"""The context of the messages that have no msgctxt."""
FEW = 8
"""Fewer characters of a message than this may as well be part of a user's name."""

QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)""")
_NUMBER = re.compile(r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|inf|nan)%?|-")
_WORD = re.compile(r"[a-z]+")


class Gap(NamedTuple):
    """A placeholder, and the English words after it."""

    name: str
    form: str
    """As the translation gives it."""
    shape: re.Pattern[str] | None
    after: str


class Pattern:
    """An English message and its translation."""

    def __init__(self, english: str, translation: str) -> None:
        self._translation = list(Formatter().parse(translation))
        forms = {name: form for _, name, form, _ in self._translation if form}
        self.pieces, fields = [""], []
        for words, name, spec, conversion in Formatter().parse(english):
            self.pieces[-1] += words
            if name is not None:
                form = "number" if spec or name == "count" else forms.get(name, "")
                shape = QUOTED if conversion else _NUMBER if form == "number" else None
                fields.append((name, form, shape))
                self.pieces.append("")
        self.gaps = [Gap(*each, after) for each, after in zip(fields, self.pieces[1:], strict=True)]
        self.length = sum(map(len, self.pieces))
        self.words = _WORD.findall(re.sub(r"[a-z]*0[a-z]*", " ", "0".join(self.pieces).lower()))
        """Those that touch no placeholder."""

    @property
    def vague(self) -> bool:
        """Such as "{low} to {high}", which many a name would match."""
        return self.length < FEW and not (self.pieces[0] or any(gap.form for gap in self.gaps))

    def could_be(self, text: str) -> bool:
        ends = text.startswith(self.pieces[0]) and text.endswith(self.pieces[-1])
        return ends and all(piece in text for piece in self.pieces)

    def filled(self, values: Mapping[str, str]) -> str:
        return "".join(words + values.get(name or "", "") for words, name, *_ in self._translation)


def candidates(text: str, context: str, language: str) -> Iterator[Pattern]:
    """The patterns that have no piece that the text lacks."""
    index = _index(language).get(context, {})
    for word in "", *dict.fromkeys(_WORD.findall(text.lower())):
        yield from (pattern for pattern in index.get(word, ()) if pattern.could_be(text))


@cache
def _index(language: str) -> dict[str, dict[str, list[Pattern]]]:
    """By context, and by the rarest of their words. Each is also there with a capital letter."""
    pairs: dict[tuple[str, str], str] = {}
    for message in catalogue(language):
        for english, translation in zip(_forms(message.id), _forms(message.string), strict=False):
            if english and translation and "%(" not in english:
                pairs[message.context or MESSAGE, english] = translation
    for (context, english), translation in list(pairs.items()):
        if " " in english:  # A single word with a capital is a name.
            pairs.setdefault((context, _capital(english)), _capital(translation))
    patterns = [(context, Pattern(english, ours)) for (context, english), ours in pairs.items()]
    uses = Counter(word for _, pattern in patterns for word in pattern.words)
    index: dict[str, dict[str, list[Pattern]]] = defaultdict(lambda: defaultdict(list))
    for context, pattern in patterns:
        if context != MESSAGE or not pattern.vague:
            index[context][min(pattern.words, key=uses.__getitem__, default="")].append(pattern)
    return index


def _forms(text: str | Sequence[str] | None) -> Sequence[str]:
    """The singular and the plural, or the one form."""
    return [text or ""] if text is None or isinstance(text, str) else text


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
