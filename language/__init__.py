"""The language of what people read. It is English unless some code is `speaking` another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rollplan.language.catalogue import ENGLISH, PORTUGUESE, translations

__all__ = ["ENGLISH", "N_", "PORTUGUESE", "_", "ngettext", "pgettext", "speaking", "spoken"]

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
    return translations(spoken()).gettext(message)


def ngettext(one: str, several: str, count: float) -> str:
    return translations(spoken()).ngettext(one, several, 1 if count == 1 else 2)


def pgettext(context: str, message: str) -> str:
    return translations(spoken()).pgettext(context, message)


def N_(message: str) -> str:
    """Marks a message that is translated later, where it is shown."""
    return message
