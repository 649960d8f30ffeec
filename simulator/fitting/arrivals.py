"""How many orders come in a period, for which items, and of what size."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr, chdtrc, fdtrc, gammainc

from rollplan.language import _
from rollplan.models.kinds import KINDS
from rollplan.models.plant import Plant
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.order_record import OrderRecord
from rollplan.simulator.fitting.weekly_pattern import weekly_pattern
from rollplan.simulator.intervals import Interval, of_share

_BATCHES, _MOST_ADDED = 20, 0.01


def fit_arrivals(record: OrderRecord, plant: Plant) -> Findings:
    week = weekly_pattern(record, plant.calendar, by_units=False)
    placed = Counter(order.placed for order in record.orders)
    yield from _rate(np.array([placed[t] for t in record.periods]), week.placed, not week.figure)
    if week.figure:
        yield week.figure
    yield est.listed_figure(("orders", "lines"), [len(x.first) for x in record.orders], _("orders"))
    sizes: dict[str, list[float]] = defaultdict(list)
    for _order, item, units in record.lines():
        sizes[item].append(units)
    yield from _items(dict(sorted(sizes.items())), plant)


def _rate(counts: NDArray[np.int64], pattern: NDArray[np.float64], even: bool) -> Findings:
    """A Poisson stream, unless the counts vary clearly more than that, or clearly less."""
    path, total, freedom = ("orders", "arrivals"), int(counts.sum()), len(counts) - 1
    rate = total / float(pattern.sum())
    expected = np.maximum(rate * pattern, 1e-9)
    pearson = float(((counts - expected) ** 2 / expected).sum())
    if even and freedom >= est.FEW and chdtr(freedom, pearson) < est.SIGNIFICANT:
        yield est.listed_figure(path, counts.tolist(), _("periods"))
        return
    varies = freedom > 0 and chdtrc(freedom, pearson) < est.SIGNIFICANT
    dispersion = max(1.0, pearson / freedom, _among_batches(counts, expected)) if varies else 1.0
    low, high = est.poisson_interval(est.Count(total, float(pattern.sum())), dispersion)
    yield Figure(path, f"poisson({short(rate)})", Interval(rate, low, high, total), _("orders"))
    excess = ((counts - expected) ** 2 - counts) / np.mean(expected**2)
    if varies and excess.mean() > 0:
        yield level_figure(excess.tolist())


def _among_batches(counts: NDArray[np.int64], expected: NDArray[np.float64]) -> float:
    """Busy periods that come in a row say less of the mean than single ones would."""
    starts = np.arange(0, len(counts), max(1, len(counts) // _BATCHES))
    found, usual = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    return float(((found - usual) ** 2 / usual).sum()) / (len(starts) - 1)


def level_figure(variances: Sequence[float]) -> Figure:
    """From each period's estimate of the variance of the level of demand."""
    found = est.mean_of(variances)
    reach = found.high - found.mean
    high = found.high + reach * min(1.0, reach / max(found.mean, 1e-9))  # Squares are skewed.
    spread, low, high = (max(0.0, x) ** 0.5 for x in (found.mean, found.low, high))
    estimate = Interval(spread, low, high, found.count)
    return Figure(("orders", "level_spread"), short(min(spread, 3), 2), estimate, _("periods"))


def _items(sizes: Mapping[str, list[float]], plant: Plant) -> Findings:
    """Items that were ordered once give half their share to those that only the book has."""
    everything, counted = [x for own in sizes.values() for x in own], _("order lines")
    whole, total = KINDS[plant.kind].whole_units, len(everything)
    yield _size(("orders", "size"), everything, _spread(everything), whole)
    unseen: dict[str, list[float]] = defaultdict(list)
    once = sum(len(own) == 1 for own in sizes.values())
    for line in plant.orders if once else ():
        if line.item not in sizes and line.item in plant.items and line.quantity > 0:
            unseen[line.item].append(line.quantity)
    booked, remark = sum(map(len, unseen.values())), _("no observation: as in the order book")
    for item, own in sizes.items():
        share = (0.5 if unseen and len(own) == 1 else len(own)) / total
        estimate = replace(of_share(len(own), total), mean=share, count=len(own))
        yield Figure(("orders", "mix", item), short(share), estimate, counted)
    for item, own in unseen.items():
        share = once / 2 * len(own) / booked / total
        yield Figure(("orders", "mix", item), short(share), remark=remark)
    if len(sizes) + len(unseen) > 1 and not _alike(list(sizes.values())):
        squares = sum((len(own) - 1) * _spread(own) ** 2 for own in sizes.values())
        usual = (squares / (total - len(sizes))) ** 0.5 if total > len(sizes) else 0.0
        for item, own in sizes.items():
            spread = est.blended(_spread(own) ** 2, len(own) - 1, usual**2) ** 0.5
            yield _size(("orders", "sizes", item), own, spread, whole)
        for item, own in unseen.items():
            size = _size(("orders", "sizes", item), own, usual, whole)
            yield Figure(size.path, size.value, remark=remark)


def _spread(values: Sequence[float]) -> float:
    return float(np.std(values, ddof=1) / np.mean(values)) if len(values) > 1 else 0.0


def _size(path: tuple[str, ...], sizes: list[float], spread: float, whole: bool) -> Figure:
    """A few whole units are listed as they came, since rounding draws up to 1 would add some."""
    mean = fmean(sizes)
    shape = max(spread, 1e-3) ** -2
    added = gammainc(shape, shape / mean) - mean * gammainc(shape + 1, shape / mean)
    few_units = whole and added > _MOST_ADDED * mean
    value = est.listed(sizes) if few_units else est.gamma(mean, spread)
    estimate = Interval(mean, *est.gamma_interval(mean, len(sizes), spread), len(sizes))
    return Figure(path, value, estimate if spread else est.mean_of(sizes), _("order lines"))


def _alike(groups: list[list[float]]) -> bool:
    """Whether there are enough lines to tell, and an analysis of variance finds no difference."""
    logs = [np.log(group) for group in groups]
    between, within = len(logs) - 1, sum(map(len, logs)) - len(logs)
    if not between or within < 2 * len(logs):
        return False
    inside = sum(float(x.var()) * len(x) for x in logs)
    across = float(np.concatenate(logs).var()) * (between + within + 1) - inside
    contrast = max(across, 0.0) / between / max(inside / within, 1e-9)
    return bool(fdtrc(between, within, contrast) >= est.SIGNIFICANT)
