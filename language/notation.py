"""Numbers and dates that were written in English, as the spoken language writes them."""

import re
from datetime import date
from functools import cache, lru_cache

from rollplan.language import ENGLISH, spoken

_DAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)


def _whole_or_short(names: tuple[str, ...]) -> str:
    return "|".join(f"{name}|{name[:3]}" for name in names)


_DATE_PARTS = re.compile(
    r"\b(?:(?P<iso>\d{4}-\d\d-\d\d)(?P<t>T(?=\d))?"
    rf"|(?P<day>\d\d?) (?P<month>{_whole_or_short(_MONTHS)})\b(?: (?P<year>\d{{4}})\b)?"
    rf"|(?P<weekday>{_whole_or_short(_DAYS)})\b)"
)


def local_numbers(text: str) -> str:
    """1.234,5 for 1,234.5."""
    language = spoken()
    return text if language == ENGLISH else text.translate(_marks(language))


def local_dates(text: str, *, in_words: bool = False) -> str:
    """seg 05/01/2026 for Mon 2026-01-05, and 05/01 or else 5 de janeiro for 05 Jan."""
    language = spoken()
    return text if language == ENGLISH else _dates(text, language, in_words)


@cache
def _marks(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(language), ord(","): get_group_symbol(language)}


@lru_cache(4096)
def _dates(text: str, language: str, in_words: bool) -> str:
    from babel.dates import format_date, format_skeleton, get_day_names

    def rewrite(found: re.Match[str]) -> str:
        if name := found["weekday"]:
            names = get_day_names("wide" if name in _DAYS else "abbreviated", locale=language)
            return str(names[[each[:3] for each in _DAYS].index(name[:3])]).rstrip(".")
        try:
            if found["iso"]:
                when = date.fromisoformat(found["iso"])
            else:  # Without a year, any leap year will do.
                month = [each[:3] for each in _MONTHS].index(found["month"][:3]) + 1
                when = date(int(found["year"] or 2000), month, int(found["day"]))
        except ValueError:
            return found[0]
        if found["iso"] or found["year"]:
            return format_date(when, "short", language) + (" " if found["t"] else "")
        return format_skeleton("MMMMd" if in_words else "MMdd", when, locale=language)

    return _DATE_PARTS.sub(rewrite, text)
