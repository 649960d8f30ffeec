"""Puts dates where a stored sentence names periods by their numbers."""

import re
from functools import partial

from rollplan.language import ENGLISH, PORTUGUESE, spoken
from rollplan.language.sentences import translated
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK
from rollplan.reports.content.formatting import dated, period_name

_NUMBER = r"(-?\d{1,5})\b(?![.,]\d)"
_MENTION = {
    ENGLISH: re.compile(rf"\b(?:([Ii]n) )?periods? {_NUMBER}(?: to {_NUMBER})?"),
    PORTUGUESE: re.compile(
        rf"\b(?:([Nn]os?|dos?|aos?|[Oo]) )?períodos? {_NUMBER}(?: ao? {_NUMBER})?"
    ),
}
_IN_PLACE_OF = {
    ENGLISH: {"in": ("on ", "in the week of "), "": ("", "the week of ")},
    PORTUGUESE: {
        "no": ("em ", "na semana de "),
        "do": ("de ", "da semana de "),
        "ao": ("a ", "à semana de "),
        "o": ("", "a semana de "),
        "": ("", "semana de "),
    },
}
"""By the word before "period": what stands before a day, and before a week."""


def with_dates(sentence: object, calendar: Calendar) -> str:
    """In the spoken language, with "on Tue 05 Jan" for "in period 2"."""
    return _MENTION[spoken()].sub(partial(_dates, calendar), translated(sentence))


def _dates(calendar: Calendar, mention: re.Match[str]) -> str:
    def named(word: str, period: str) -> str:
        for_day, for_week = _IN_PLACE_OF[spoken()][word]
        if calendar.length == WEEK:
            return for_week + dated(calendar.begins(int(period)), "%d %b")
        return for_day + period_name(int(period), calendar)

    before, first, last = mention.groups("")
    word = before.lower().removesuffix("s")
    if not last:
        text = named(word, first)
    elif spoken() == ENGLISH:
        text = f"{'from ' * bool(word)}{named('', first)} to {named('', last)}"
    else:
        text = f"{named('do' if word == 'no' else word, first)} {named('ao', last)}"
    return text[0].upper() + text[1:] if before.istitle() else text
