"""Anneals an automated foundry's sequence of alloys."""

from typing import NamedTuple

from rollplan.heuristics.kernels import transport
from rollplan.heuristics.kernels.chance import below, tolerated, uniform
from rollplan.heuristics.kernels.compiling import Floats, Ints, Rng, inline, kernel
from rollplan.heuristics.kernels.transport import Flow, Market

SECONDS_PER_STEP = 2e-9


class Chain(NamedTuple):
    alloys: Ints
    best: Ints
    costs: Floats
    """Of `alloys` and of `best`."""
    price: Floats
    """The transport prices of `alloys`."""


@kernel
def price(market: Market, alloys: Ints, flow: Flow, ceiling: float) -> float:
    return transport.solve(market, alloys, flow, ceiling)


@kernel
def neighbour(alloys: Ints, choices: int, rng: Rng) -> Ints:
    """A copy of `alloys` with one changed, a stretch changed, two swapped, or one moved."""
    trial = alloys.copy()
    first, second, move = below(rng, len(trial)), below(rng, len(trial)), uniform(rng)
    if move < 0.3:
        trial[first] = below(rng, choices)
    elif move < 0.35:
        trial[first : first + 2 + below(rng, 3)] = below(rng, choices)
    elif move < 0.65:
        trial[first], trial[second] = trial[second], trial[first]
    else:
        way = 1 if second > first else -1
        for at in range(first, second, way):
            trial[at] = trial[at + way]
        trial[second] = alloys[first] if move < 0.85 else below(rng, choices)
    return trial


@kernel
def anneal(
    market: Market, chain: Chain, flow: Flow, rng: Rng, temperature: float, seconds: float
) -> float:
    flow.work[0] = 0
    while flow.work[0] * SECONDS_PER_STEP < seconds:
        trial = neighbour(chain.alloys, market.takes.shape[1], rng)
        flow.work[0] += 100
        if (trial == chain.alloys).all():
            continue
        ceiling = chain.costs[0] + tolerated(rng, temperature)
        _copy(chain.price, flow.price)
        cost = transport.solve(market, trial, flow, ceiling)
        if cost <= ceiling:
            _copy(trial, chain.alloys)
            _copy(flow.price, chain.price)
            chain.costs[0] = cost
            if cost < chain.costs[1]:
                _copy(trial, chain.best)
                chain.costs[1] = cost
    return float(flow.work[0] * SECONDS_PER_STEP)


@inline
def _copy(source: Ints | Floats, target: Ints | Floats) -> None:
    for at in range(len(source)):
        target[at] = source[at]
