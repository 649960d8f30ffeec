"""Turns the relaxation's values into each line's network, and the kernel's cuts into rows."""

import numpy as np
from scipy.sparse import csr_array

from rollplan.heuristics.bottling.kernels.flow_cuts import Cuts, Network, separate
from rollplan.heuristics.search.budget import Clock
from rollplan.heuristics.search.kernels.compiling import Floats
from rollplan.models.formulations.bottling_bound import BottlingBound
from rollplan.models.formulations.line_flows import LineFlows
from rollplan.models.formulations.sparse_program import ABSENT

_CARRIES = 1e-3


def broken_cuts(relaxation: BottlingBound, values: Floats, least: float, clock: Clock) -> csr_array:
    """Rows that are 0 or more in every plan, and that `values` may take below `-least`."""
    room = 100_000 + 30 * len(values)
    first, counts = np.zeros(room // 4, np.int64), np.zeros(2, np.int64)
    cuts = Cuts(first, np.empty(room, np.int64), np.empty(room), counts)
    padded, unrun = np.append(values, 0.0), [np.zeros((0, 2), np.int64)]
    for flows, items, shares in relaxation.shares:
        periods, running = np.nonzero(padded[flows.runs] > least)
        runs = np.full((len(running), len(flows.runs)), ABSENT)
        runs[np.arange(len(running)), periods] = flows.runs[periods, running]
        sinks = np.append(running, items), np.vstack([runs, shares])
        columns = flows.changes, flows.enters, flows.set_up
        separate(_network(flows, padded), *columns, *sinks, values, least, cuts)
        run = flows.runs.T[items]  # A share is at most the indicator of its lot.
        beyond = padded[shares] > padded[run] + least
        unrun.append(np.column_stack([run[beyond], shares[beyond]]))
    pairs, first = np.vstack(unrun), first[: counts[0] + 1]
    factors = np.append(cuts.factor[: first[-1]], np.tile([1.0, -1.0], len(pairs)))
    terms = np.append(cuts.column[: first[-1]], pairs).astype(np.int32)
    first = np.append(first, first[-1] + 2 * np.arange(1, len(pairs) + 1)).astype(np.int32)
    clock.charge(3e-4 * len(relaxation.shares) + 6e-9 * counts[1] + 2e-8 * len(terms))
    return csr_array((factors, terms, first), (len(first) - 1, len(values)))


def _network(flows: LineFlows, values: Floats) -> Network:
    periods, width = flows.enters.shape
    changes, set_up = values[flows.changes], values[flows.set_up[:-1]].ravel()
    period, before, after = np.nonzero(changes > _CARRIES)
    kept = np.flatnonzero(set_up > _CARRIES)
    tails = np.append(period * width + before, np.maximum(kept - width, -1))
    heads = np.append(period * width + after, kept)
    carries = np.append(changes[period, before, after], set_up[kept])
    order = np.argsort(heads, kind="stable")
    tails, heads, carries = tails[order], heads[order], carries[order]
    head = np.column_stack([heads, tails]).ravel()
    arriving = np.argsort(head, kind="stable")
    return Network(
        np.column_stack([tails, heads]).ravel(),
        np.column_stack([carries, np.zeros(len(carries))]).ravel(),
        2 * np.searchsorted(heads, width * np.arange(periods + 1)),
        np.searchsorted(head[arriving], np.arange(periods * width + 1)),
        arriving,
    )
