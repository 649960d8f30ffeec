"""The statistics that the fits share. All intervals are at 95%."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaincinv

from rollplan.simulator.fitting.figures import Figure, short
from rollplan.simulator.intervals import Interval, of_mean, of_share

CONFIDENCE, Z = 0.95, 1.96
SIGNIFICANT = 0.01
"""A difference gets a setting of its own only if chance would give it less often than this."""
FEW, _DEFAULT_COUNTS = 10, 2
_TRUSTED = 0.95
_MOST_LISTED = 15

NORMAL_QUANTILES = np.array([NormalDist().inv_cdf((at + 0.5) / 200) for at in range(200)])


class Count(NamedTuple):
    """So many events in so much exposure: breakdowns in hours, or bad units among all."""

    events: float
    exposure: float

    @classmethod
    def total(cls, counts: "Sequence[Count]") -> "Count":
        return cls(sum(x.events for x in counts), sum(x.exposure for x in counts))


def weight_of_default(observations: float) -> float:
    """It counts as two observations at first, and as none once there are ten."""
    return _DEFAULT_COUNTS * max(0.0, 1 - observations / FEW)


def rate_of(count: Count, default: float) -> tuple[float, bool]:
    """The gamma-Poisson estimate, and whether the default has a real part in it."""
    events = weight_of_default(count.events)
    exposure = count.exposure + events / default
    return (count.events + events) / exposure, count.exposure < _TRUSTED * exposure


def blended(own: float, observations: float, default: float) -> float:
    weight = weight_of_default(observations)
    return (own * observations + default * weight) / (observations + weight)


def poisson_interval(count: Count, dispersion: float = 1.0) -> tuple[float, float]:
    """Garwood's, for the rate. Events that come in clusters count for less."""
    events, exposure = count.events / dispersion, count.exposure / dispersion
    if not exposure:
        return 0.0, math.inf
    low = gammaincinv(events, (1 - CONFIDENCE) / 2) if events else 0.0
    return float(low / exposure), float(gammaincinv(events + 1, (1 + CONFIDENCE) / 2) / exposure)


def gamma_interval(mean: float, count: float, spread: float) -> tuple[float, float]:
    """For the mean of so many gamma variates."""
    if not count:
        return 0.0, math.inf
    shape = count / max(spread, 1e-4) ** 2
    low, high = gammaincinv(shape, [(1 + CONFIDENCE) / 2, (1 - CONFIDENCE) / 2]) / shape
    return float(mean / low), float(mean / max(high, 1e-300))


def spread_interval(spread: float, count: int) -> tuple[float, float]:
    """For the coefficient of variation of so many gamma variates."""
    if count < 2:
        return 0.0, math.inf
    factor = math.exp(Z * math.sqrt((1 + spread**2) / (2 * (count - 1))))
    return spread / factor, spread * factor


def held(estimate: float, low: float, high: float, count: int) -> Interval:
    """The default never draws an estimate out of the interval that the observations give."""
    return Interval(min(max(estimate, low), high), low, high, count)


def share_interval(count: Count) -> tuple[float, float]:
    """Wilson's. The counts may be effective ones, which are not whole."""
    found = of_share(count.events, count.exposure, CONFIDENCE)  # type: ignore[arg-type]
    return found.low, found.high


def share_figure(
    path: tuple[str, ...], count: Count, default: float, counted: str, observations: int = 0
) -> Figure:
    share, leans = rate_of(count, default) if default else (count.events / count.exposure, False)
    estimate = held(share, *share_interval(count), observations or round(count.exposure))
    return Figure(path, short(estimate.mean), estimate, counted, default if leans else None)


def listed_figure(path: tuple[str, ...], values: Sequence[float], counted: str) -> Figure:
    return Figure(path, listed(values), mean_of(values), counted)


def mean_of(values: Sequence[float]) -> Interval:
    found = of_mean(values, CONFIDENCE)
    return Interval(found.mean, max(0.0, found.low), found.high, found.count)


def listed(values: Sequence[float]) -> str | float:
    """Their own distribution. Many different values are taken in ten equal groups."""
    counts = Counter(values)
    if len(counts) > _MOST_LISTED:
        counts = Counter()
        for group in np.array_split(np.sort(values), 10):
            counts[short(group.mean())] += len(group)
    if len(counts) == 1:
        return short(values[0], 6)
    shares = ((short(x, 6), short(100 * n / len(values))) for x, n in sorted(counts.items()))
    return ", ".join(f"{value}: {share}%" for value, share in shares)


def gamma(mean: float, spread: float) -> str | float:
    if spread < 0.005:
        return short(mean, 4)
    return f"gamma({short(mean, 4)}, {short(mean * spread)})"


def chance_of_difference(one: Count, other: Count) -> float:
    """The exact conditional test of two Poisson rates, on both sides."""
    if not (one.exposure and other.exposure):
        return 1.0
    share = one.exposure / (one.exposure + other.exposure)
    more = betainc(one.events, other.events + 1, share) if one.events else 1.0
    fewer = betainc(other.events, one.events + 1, 1 - share) if other.events else 1.0
    return min(1.0, 2 * float(min(more, fewer)))


def differing(counts: Mapping[str, Count]) -> list[str]:
    """Those whose rate is not that of the rest, taken out one by one (Holm's method)."""
    rest, found = dict(counts), []
    while len(rest) > 1:
        whole = Count.total([*rest.values()])
        chances = {
            name: chance_of_difference(
                own, Count(max(0.0, whole.events - own.events), whole.exposure - own.exposure)
            )
            for name, own in rest.items()
        }
        clear = [name for name, chance in chances.items() if chance * len(rest) < SIGNIFICANT]
        if not clear:
            break
        # Of very many, several go at a time, or the work would grow with their square.
        for name in sorted(clear, key=chances.__getitem__)[: 1 + len(clear) // 10]:
            found.append(name)
            del rest[name]
    return found
