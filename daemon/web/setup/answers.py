"""What the planner has entered so far, by the name of each field."""

import re

from rollplan.config import values as v
from rollplan.language.notation import local_numbers
from rollplan.models.errors import InputError

_MOST, _LONGEST = 5_000, 600
_USUAL_HOURS = ("08:00", "12:00"), ("13:00", "17:00")


class Answers:
    """Texts, in the order in which they were last changed. A row's fields are `group.N/field`."""

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self.decimal_marks: dict[str, str] = {}
        """By field: that of the language in which it was entered."""
        for number, (start, end) in enumerate(_USUAL_HOURS):
            fields = {"from": start, "to": end} | {str(day): "on" for day in range(5)}
            self._texts |= {f"hours.{number}/{name}": text for name, text in fields.items()}

    def __getitem__(self, name: str) -> str:
        return self._texts.get(name, "")

    def change(self, changes: object) -> None:
        """None removes a row: all the fields whose names begin with its own."""
        if not isinstance(changes, dict) or not all(_is_field(*x) for x in changes.items()):
            raise InputError(f"expected fields with texts of at most {_LONGEST} characters")
        if len(self._texts.keys() | {x for x in changes if changes[x] is not None}) > _MOST:
            raise InputError(f"the form has more than {_MOST:,} fields")
        for name, text in changes.items():
            if text is None:
                self._texts = {x: y for x, y in self._texts.items() if not x.startswith(name)}
            else:
                self._texts.pop(name, None)
                self._texts[name], self.decimal_marks[name] = text.strip(), local_numbers(".")
        self.decimal_marks = {x: y for x, y in self.decimal_marks.items() if x in self._texts}

    def under(self, prefix: str) -> dict[str, str]:
        """Those that are not blank, by the rest of their names."""
        texts = self._texts.items()
        return {x.removeprefix(prefix): text for x, text in texts if text and x.startswith(prefix)}

    def rows(self, group: str) -> list[str]:
        """How the names of each row's fields begin."""
        return [f"{group}.{number}/" for number in self._numbers(group)]

    def next_row(self, group: str) -> str:
        return f"{group}.{max(self._numbers(group), default=-1) + 1}/"

    def _numbers(self, group: str) -> list[int]:
        found = (re.match(rf"{re.escape(group)}\.([0-9]{{1,6}})/", name) for name in self._texts)
        return sorted({int(each[1]) for each in found if each})


def _is_field(name: str, text: object) -> bool:
    texts = (name,) if text is None else (name, text)
    return bool(name) and all(
        isinstance(each, str) and len(each) <= _LONGEST and v.TEXT.fits(each) for each in texts
    )
