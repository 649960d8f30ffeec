"""Which language someone asks for, by a setting or through a browser."""

import os
import re

from rollplan.language import ENGLISH, speaking
from rollplan.language.catalogue import LANGUAGES
from rollplan.language.sentences import translated

SETTING = "ROLLPLAN_LANGUAGE"


def named(tag: str | None) -> str | None:
    """The language that pt, pt-BR or pt_PT.UTF-8 stands for, if we have it."""
    first = re.split(r"[-_.]", (tag or "").strip().lower())[0]
    return next((each for each in LANGUAGES if each.partition("_")[0] == first), None)


def configured() -> str | None:
    """The setting. The system's LANG has no say, because programs read the English output."""
    return named(os.environ.get(SETTING))


def as_configured(sentence: str) -> str:
    """An English sentence in the setting's language, for a reader who sent no request."""
    with speaking(configured() or ENGLISH):
        return translated(sentence)


def preferred(accept_language: str) -> str | None:
    """The first of our languages in an Accept-Language header, by its weights."""
    best, heaviest = None, 0.0
    for entry in accept_language.split(","):
        stated = re.search(r";\s*q\s*=\s*([01](\.\d*)?)", entry, re.IGNORECASE)
        language, weight = named(entry.partition(";")[0]), float(stated[1]) if stated else 1.0
        if language and weight > heaviest:
            best, heaviest = language, weight
    return best
