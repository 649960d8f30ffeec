"""Durations and distributions, as a scenario spells them."""

import math
import re
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from numpy.random import Generator

from rollplan.config import values as v


@dataclass(frozen=True)
class Duration:
    """Hours, or a share of the time that plans allow, which suits a plant of any size."""

    hours: float = 0.0
    share: float = 0.0

    def of(self, planned: float) -> float:
        return self.hours + self.share * planned


def _duration(raw: object) -> Duration:
    found = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(min|h|%)", v.TEXT.parse(raw).strip(), re.ASCII)
    if not found:
        raise ValueError
    amount, unit = float(found[1]), found[2]
    return (
        Duration(share=amount / 100)
        if unit == "%"
        else Duration(amount / (1 if unit == "h" else 60))
    )


DURATION = v.Value(
    'a time such as "25 min" or "1.5 h", or a share such as "20%"', _duration, Duration()
)
SPREAD = v.number("a standard deviation as a share of the mean, from 0 to 3", lambda x: 0 <= x <= 3)


def about_one(random: Generator, spread: float) -> float:
    """A lognormal factor with a mean of 1 and a standard deviation of `spread`."""
    if not spread:
        return 1.0
    variance = math.log1p(spread**2)
    return random.lognormal(-variance / 2, math.sqrt(variance))


def gamma_about_one(random: Generator, spread: float) -> float:
    """As `about_one`, but more often near 0, and less often very large."""
    return random.gamma(spread**-2, spread**2) if spread > 1e-9 else 1.0


def rounded(random: Generator, amount: float) -> int:
    """Up or down at random, so that the mean is kept."""
    return math.floor(amount + random.random())


class _Family(NamedTuple):
    """A family of distributions: its spelling, its valid parameters, its mean and a draw."""

    spelling: str
    sound: Callable[..., bool]
    mean: Callable[..., float]
    draw: Callable[..., float]


_FAMILIES = {
    "fixed": _Family("a number", lambda x: True, lambda x: x, lambda r, x: x),
    "poisson": _Family("poisson(mean)", lambda m: m < 1e6, lambda m: m, lambda r, m: r.poisson(m)),
    "exponential": _Family(
        "exponential(mean)", lambda m: True, lambda m: m, lambda r, m: r.exponential(m)
    ),
    "uniform": _Family(
        "uniform(least, most)",
        lambda a, b: a <= b,
        lambda a, b: (a + b) / 2,
        lambda r, a, b: r.uniform(a, b),
    ),
    "triangular": _Family(
        "triangular(least, likeliest, most)",
        lambda a, b, c: a <= b <= c and a < c,
        lambda a, b, c: (a + b + c) / 3,
        lambda r, a, b, c: r.triangular(a, b, c),
    ),
    "normal": _Family(
        "normal(mean, sd)",
        lambda m, sd: True,
        lambda m, sd: m,
        lambda r, m, sd: max(0.0, r.normal(m, sd)),
    ),
    "lognormal": _Family(
        "lognormal(mean, sd)",
        lambda m, sd: m > 0,
        lambda m, sd: m,
        lambda r, m, sd: m * about_one(r, sd / m),
    ),
    "gamma": _Family(
        "gamma(mean, sd)",
        lambda m, sd: m > 0,
        lambda m, sd: m,
        lambda r, m, sd: m * gamma_about_one(r, sd / m),
    ),
    "listed": _Family(
        'values with their shares, such as "2: 70%, 5: 30%"',
        lambda *pairs: False,  # It is never spelled by its name.
        lambda *pairs: sum(map(math.prod, zip(pairs[::2], pairs[1::2], strict=True))),
        lambda r, *pairs: pairs[2 * bisect([*accumulate(pairs[1:-2:2])], r.random())],
    ),
}


@dataclass(frozen=True)
class Distribution:
    """A probability distribution, by its family and parameters."""

    family: str
    parameters: tuple[float, ...]

    @property
    def mean(self) -> float:
        return _FAMILIES[self.family].mean(*self.parameters)

    def draw(self, random: Generator, times: float = 1.0) -> float:
        """With its mean multiplied by `times`. A Poisson count stays one."""
        if self.family == "poisson":
            return random.poisson(self.mean * times)
        return times * _FAMILIES[self.family].draw(random, *self.parameters)


def _listed(text: str) -> Distribution:
    """Its parameters are each value and then its share. The shares are scaled to add up to 1."""
    parts = (part.split(":") for part in text.split(","))
    pairs = [
        (v.AMOUNT.parse(value.strip()), v.AMOUNT.parse(share.strip().removesuffix("%")))
        for value, share in parts
    ]
    if not (total := sum(share for _, share in pairs)):
        raise ValueError
    return Distribution("listed", tuple(x for value, n in pairs for x in (value, n / total)))


def _distribution(raw: object) -> Distribution:
    if isinstance(raw, str) and ":" in raw:
        return _listed(raw)
    found = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", raw) if isinstance(raw, str) else None
    if not found:
        return Distribution("fixed", (v.AMOUNT.parse(raw),))
    name, figures = found[1].lower(), tuple(v.AMOUNT.parse(x.strip()) for x in found[2].split(","))
    family = _FAMILIES.get(name)
    if not family or len(figures) != family.spelling.count(",") + 1 or not family.sound(*figures):
        raise ValueError
    return Distribution(name, figures)


DISTRIBUTION = v.Value(
    ", ".join(family.spelling for family in _FAMILIES.values()) + ", with no figure below 0",
    _distribution,
    Distribution("fixed", (1.0,)),
)
