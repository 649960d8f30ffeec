"""Reads the form's fields, and keeps each fault with its field."""

import re
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any

from rollplan.config import values as v
from rollplan.config.sheets import numbers
from rollplan.daemon.web.setup.answers import Answers
from rollplan.language import _
from rollplan.language.sentences import translated


@dataclass
class Form:
    """A field that is blank or has a fault gives None."""

    answers: Answers
    faults: dict[str, str] = field(default_factory=dict)
    """By field, in the spoken language."""

    def number(self, name: str, value: v.Value[Any]) -> float | None:
        """1.200 is what the planner's language makes of it. A whole number stays whole."""
        if not (text := self.answers[name]):
            return None
        ways = numbers.readings(text)
        found = ways.get(self.answers.decimal_marks[name], next(iter(ways.values()), None))
        if found is None or not value.fits(found):
            self.refuse(name, _("Expected {wanted}.").format(wanted=translated(value.wanted)))
            return None
        return int(found) if found.is_integer() else found

    def day(self, name: str) -> date | None:
        if re.fullmatch(r".{10}", text := self.answers[name]) and v.DATE.fits(text):
            return v.DATE.parse(text)
        if text:
            self.refuse(name, _("Enter a date from 1970 to 2199."))
        return None

    def time(self, name: str) -> time | None:
        if re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9]", text := self.answers[name]):
            return time.fromisoformat(text)
        if text:
            self.refuse(name, _("Enter a time such as 07:30."))
        return None

    def choice(self, name: str, options: tuple[str, ...]) -> str:
        """The first option, unless another was chosen."""
        return self.answers[name] if self.answers[name] in options else options[0]

    def refuse(self, name: str, why: str) -> None:
        self.faults.setdefault(name, why)
