"""Puts castings into heats: to an allocation's targets, and then for the least cost."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rollplan.heuristics.annealing import anneal
from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.heats.shop import Shop
from rollplan.heuristics.kernels.compiling import Flags2, Floats, Ints, Rng
from rollplan.heuristics.kernels.heats import annealer
from rollplan.heuristics.kernels.heats.annealer import Packing
from rollplan.heuristics.kernels.heats.data import CLOSED, POOL, Heats, Parcels, Pour, new_pour
from rollplan.heuristics.kernels.heats.subset_sum import fill_exactly

_ATTEMPTS, _GRID = 30, 2**16
AIM = [0.1, 0.003]
POLISH = [0.3, 0.0001]


class Aim(NamedTuple):
    """What a search with pooled castings proposes."""

    reserved: Ints
    """By heat: its alloy, or CLOSED."""
    targets: Ints
    """By parcel: the column of the period by which to cast it."""
    cost: float
    """If it packs."""


def pack(shop: Shop, aim: Aim, rng: Rng, allowance: Allowance) -> Packing:
    """Fills the reserved heats so that as little weight as possible misses its target."""
    reserved, targets, _ = aim
    parcels, heats = shop.book.aimed_at(targets), shop.heats._replace(reserved=reserved)
    sizes, rooms = _on_a_grid(parcels.weight, heats.capacity)
    packing = shop.empty()
    packing.alloy[:] = reserved
    rank = 2 * targets + (parcels.takes.sum(axis=1) > 1)
    wanted = targets < parcels.cost.shape[1] - 1
    redo, noise = wanted, np.random.default_rng(int(rng[0]))
    for attempt in range(_ATTEMPTS):
        trial = packing._replace(heat=np.where(redo, POOL, packing.heat))
        queue = np.flatnonzero(redo)
        heft = parcels.weight[queue] * noise.lognormal(0, 0.05 * attempt, len(queue))
        alloys = np.flatnonzero(parcels.takes[redo].any(axis=0))
        open_heats = heats._replace(reserved=np.where(np.isin(reserved, alloys), reserved, CLOSED))
        fill_exactly(
            parcels,
            open_heats,
            sizes,
            rooms,
            queue[np.lexsort((-heft, rank[queue]))],
            rank,
            trial.heat,
        )
        allowance.clock.charge(2e-4 + 5e-9 * len(queue) * len(reserved))
        missed = [parcels.weight @ (shop.periods_of(p) > targets) for p in (trial, packing)]
        packing = trial if missed[0] <= missed[1] else packing
        if not min(missed) or not allowance.left:
            break
        redo = wanted & _linked(parcels.takes, shop.periods_of(packing) > targets, noise)
    pour = new_pour(parcels, heats)
    annealer.restore(parcels, heats, pour, rng, packing)
    complete = not (np.append(heats.period, parcels.cost.shape[1] - 1)[pour.heat] > targets).any()
    return _anneal(shop, parcels, heats, pour, rng, allowance.part(0 if complete else 1), AIM)


def _linked(
    takes: Flags2, missed: NDArray[np.bool_], noise: np.random.Generator
) -> NDArray[np.bool_]:
    """The parcels that could share a heat, directly or not, with one of the missed."""
    alloys = takes[noise.choice(np.flatnonzero(missed))]
    while True:
        linked = np.asarray(takes[:, alloys].any(axis=1))
        if (takes[linked].any(axis=0) == alloys).all():
            return linked
        alloys = takes[linked].any(axis=0)


def _on_a_grid(weights: Floats, capacities: Floats) -> tuple[Ints, Ints]:
    """Whole numbers in the coarsest decimal unit that is exact, or failing that a fine one."""
    finest = _GRID / capacities.max()
    exact = (
        s for s in (1, 10, 100, 1000) if np.allclose(weights * s, np.rint(weights * s), 0, 1e-7)
    )
    scale = min(next(exact, finest), finest)
    return np.ceil(weights * scale - 1e-7).astype(np.int64), np.floor(
        capacities * scale + 1e-7
    ).astype(np.int64)


def polish(shop: Shop, packing: Packing, rng: Rng, allowance: Allowance, heat: float) -> Packing:
    """Anneals on the true costs. `heat` is from 0, which only tidies, to 1."""
    parcels = shop.book.as_they_cost()
    pour = new_pour(parcels, shop.heats)
    annealer.restore(parcels, shop.heats, pour, rng, packing)
    hot, cold = POLISH
    return _anneal(
        shop, parcels, shop.heats, pour, rng, allowance, (cold * (hot / cold) ** heat, cold)
    )


def _anneal(
    shop: Shop,
    parcels: Parcels,
    heats: Heats,
    pour: Pour,
    rng: Rng,
    allowance: Allowance,
    temperatures: tuple[float, float],
) -> Packing:
    best, scale = shop.empty(), shop.book.value_of_a_kg * float(np.median(parcels.weight))
    run = partial(annealer.anneal, parcels, heats, pour, best, rng)
    run(1.0, 0.0)
    anneal(allowance, scale * temperatures[0], scale * temperatures[1], run)
    return best


def waste_of(shop: Shop, aim: Aim, packing: Packing) -> Floats:
    """By alloy: the share of its heats that `aim` would have had to leave empty to be ruled out."""
    book, heats, waste = shop.book, shop.heats, np.zeros(len(shop.book.alloys))
    periods = shop.periods_of(packing)
    missed = np.flatnonzero(periods > aim.targets)
    for target, alloy in {
        (aim.targets[p], a) for p in missed for a in np.flatnonzero(book.takes[p])
    }:
        offered = heats.capacity[(aim.reserved == alloy) & (heats.period <= target)].sum()
        packed = (
            (aim.targets <= target) & (periods <= target) & (packing.alloy[packing.heat] == alloy)
        )
        lost = book.weight[missed] @ (book.takes[missed, alloy] & (aim.targets[missed] <= target))
        if offered:
            unused = offered - book.weight[packed].sum()
            waste[alloy] = max(
                waste[alloy], (max(0.0, unused - lost) + 0.1 * min(lost, unused)) / offered
            )
    return waste
