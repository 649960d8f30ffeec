"""The share of what is made that comes out bad: in all, and by material or item."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.models.kinds import KINDS
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import History

_USUAL_CLUSTERING = 0.02


def fit_scrap(history: History, default: float) -> Findings:
    plant, runs = history.plant, _runs(history)
    rejected = any(isinstance(fact.event, ev.Rejected) for fact in history.observed())
    if rejected and not history.simulated:
        yield _("Units that were found bad in stock are not counted as scrap.")
    if not runs:
        remark = _("no observation: the default")
        yield Figure(("scrap", "rate"), default, remark=remark)
        return
    groups = _Groups(runs, KINDS[plant.kind].whole_units, default)
    yield groups.figure(("scrap", "rate"), runs)
    if not groups.count(runs).events and not history.simulated:
        yield _("No scrap was reported. If the floor does not report it, set the rate yourself.")
    by_material: dict[str, list[str]] = defaultdict(list)
    for item in runs:
        by_material[next(iter(plant.items[item].materials), "")].append(item)
    yield from _differences(groups, by_material)


def _differences(groups: "_Groups", by_material: Mapping[str, list[str]]) -> Findings:
    """Where some differ, the rest get their own figure too, since the overall one is not theirs."""
    apart = est.differing({name: groups.count(x) for name, x in by_material.items() if name})
    classes = [[name] for name in apart] + [[name for name in by_material if name not in apart]]
    for materials in classes:
        items = [item for name in materials for item in by_material[name]]
        odd = est.differing({item: groups.count([item]) for item in items})
        yield from (groups.figure(("scrap", "items", item), [item]) for item in sorted(odd))
        rest = [item for item in items if item not in odd]
        if rest and (apart or odd):
            paths = [("scrap", "materials", name) for name in sorted(materials) if name]
            paths += [("scrap", "items", x) for x in by_material.get("", ()) if x in rest]
            remark = _("shared with others that do not differ") if paths[1:] else ""
            figure = groups.figure((), rest)
            yield from (replace(figure, path=path, remark=remark) for path in paths)


def _runs(history: History) -> dict[str, NDArray[np.float64]]:
    """By item: the units made, the bad ones and the runs, with a row for each period and resource.

    Where work is assumed done, scrap that is reported alone has no known output to go with it.
    """
    cells: dict[tuple[str, int, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for _at, period, event, _standing in history.observed():
        if isinstance(event, ev.Produced | ev.Scrapped) and event.item in history.plant.items:
            cell = cells[event.item, period, event.resource]
            cell[0] += event.quantity
            cell[1] += event.quantity * isinstance(event, ev.Scrapped)
            cell[2] += isinstance(event, ev.Produced)
    partial = any(fact.standing == "assumed" for fact in history.facts)
    partial |= not (history.simulated or any(cell[2] for cell in cells.values()))
    rows = defaultdict(list)
    for (item, _period, _resource), (made, bad, runs) in cells.items():
        if made and (runs or not partial):
            rows[item].append((made, bad, max(1.0, runs)))
    return {item: np.array(own) for item, own in rows.items()}


class _Groups:
    """Counts for any group of items. The units of one run tend to go bad together, so they count
    as fewer independent ones (Kish's effective size)."""

    def __init__(
        self, runs: Mapping[str, NDArray[np.float64]], whole_units: bool, default: float
    ) -> None:
        self._runs, self._whole, self._default = runs, whole_units, default
        excess = scale = 0.0
        for made, bad, _count in (own.T for own in runs.values() if len(own) > 1):
            share, left = bad.sum() / made.sum(), 1 - made / made.sum()
            chance = share * (1 - share) * made * left
            excess += ((bad - share * made) ** 2).sum() - whole_units * chance.sum()
            scale += (chance * made).sum()
        freedom = sum(len(own) - 1 for own in runs.values())
        found = min(1.0, max(0.0, excess / scale)) if scale else 0.0
        self._clustering = max(
            est.blended(found, freedom, _USUAL_CLUSTERING), 1e-3 * (not whole_units)
        )

    def count(self, items: Iterable[str]) -> est.Count:
        made, bad, _count = np.concatenate([self._runs[item] for item in items]).T
        size = made.sum() ** 2 / (made * self._whole + self._clustering * made**2).sum()
        return est.Count(float(size * bad.sum() / made.sum()), float(size))

    def figure(self, path: tuple[str, ...], items: Iterable[str]) -> Figure:
        """It leans on the default while either the bad units or the runs are few."""
        items = list(items)
        made, bad, runs = np.concatenate([self._runs[item] for item in items]).sum(axis=0).tolist()
        effective = self.count(items)
        units = max(est.Count(bad, made), effective, key=lambda count: count.exposure)
        share, leans = est.rate_of(units, self._default)
        share = est.blended(share, runs, self._default)
        estimate = est.held(share, *est.share_interval(effective), int(runs))
        leans_on = self._default if leans or runs < est.FEW else None
        return Figure(path, short(estimate.mean), estimate, _("runs"), leans_on)
