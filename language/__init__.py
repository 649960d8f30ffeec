"""The language of what people read. It is English unless some code is `speaking` another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

ENGLISH, PORTUGUESE = "en", "pt_BR"

_spoken = ContextVar("language", default=ENGLISH)


def spoken() -> str:
    return _spoken.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def _(message: str) -> str:
    return _translations(spoken()).gettext(message)


def ngettext(one: str, several: str, count: float) -> str:
    return _translations(spoken()).ngettext(one, several, 1 if count == 1 else 2)


def pgettext(context: str, message: str) -> str:
    return _translations(spoken()).pgettext(context, message)


def N_(message: str) -> str:
    """Marks a message that is translated later, where it is shown."""
    return message


@cache
def _translations(language: str) -> NullTranslations:
    """From all the .po files in the language's folder, of which each has one topic."""
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages import Catalog, mofile, pofile

    whole, compiled = Catalog(language), BytesIO()
    for file in sorted(Path(__file__).with_name(language).glob("*.po")):
        with file.open("rb") as content:
            for message in pofile.read_po(content):
                if message.id:
                    whole[message.id] = message
    mofile.write_mo(compiled, whole)
    return GNUTranslations(BytesIO(compiled.getvalue()))
