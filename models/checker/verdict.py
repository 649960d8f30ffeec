"""What the checker finds."""

import math
from collections import defaultdict
from dataclasses import dataclass, fields
from typing import Literal

from rollplan.models.plan import Cost


@dataclass(frozen=True)
class Breach:
    """A rule that a plan breaks, with a sentence that says where."""

    rule: str
    """A short fixed name, such as `heat-capacity`."""
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    """Whether a plan is valid, the rules that it breaks, and its cost."""

    breaches: tuple[Breach, ...]
    cost: Cost

    @property
    def valid(self) -> bool:
        return not self.breaches


class Audit:
    """Collects breaches and charges as the rules are applied."""

    def __init__(self) -> None:
        self._breaches: list[Breach] = []
        self._charges: dict[tuple[int, str], list[float]] = defaultdict(list)

    def breach(self, rule: str, message: str) -> None:
        self._breaches.append(Breach(rule, message[0].upper() + message[1:] + "."))

    def charge(
        self,
        part: Literal["holding", "late", "setup", "production", "shortfall"],
        period: int,
        *amounts: float,
    ) -> None:
        self._charges[period, part].extend(amounts)

    def verdict(self, periods: range) -> Verdict:
        costs = (
            Cost(*(math.fsum(self._charges[period, part.name]) for part in fields(Cost)))
            for period in periods
        )
        return Verdict(tuple(self._breaches), Cost.sum(costs))
