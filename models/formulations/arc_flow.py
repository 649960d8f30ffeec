"""Bin packing as a flow (Valério de Carvalho, 1999): each heat is a path from empty to full."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Generic, TypeAlias, TypeVar

from rollplan.models import gp
from rollplan.models.gp import GRB

Piece = TypeVar("Piece", bound=Hashable)
Bin = TypeVar("Bin", bound=Hashable)
_Stock: TypeAlias = tuple[int, int]
"""A size on a whole-number grid, and how many there are."""


def arcs_of(room: int, slack: int, pieces: Mapping[Piece, _Stock]) -> list[tuple[int, Piece]]:
    """Each load from which a piece may follow, larger pieces first, on a path within `slack`."""
    reached, arcs = {0}, []
    for piece, (size, count) in sorted(pieces.items(), key=lambda entry: -entry[1][0]):
        tails, fresh = set[int](), reached
        for _ in range(count):
            fresh = {load for load in fresh if load + size <= room} - tails
            tails |= fresh
            fresh = {load + size for load in fresh}
        reached |= {load + size for load in tails}
        arcs += [(load, piece) for load in sorted(tails)]
    useful, kept = {load for load in reached if load >= room - slack}, []
    for load, piece in reversed(arcs):
        if load + pieces[piece][0] in useful:
            useful.add(load)
            kept.append((load, piece))
    return kept


class ArcFlow(Generic[Piece, Bin]):
    """Packs all `pieces` into `bins`. Any solution will do."""

    def __init__(
        self,
        model: gp.Model,
        pieces: Mapping[Piece, _Stock],
        bins: Mapping[Bin, _Stock],
        suits: Callable[[Piece, Bin], bool],
    ) -> None:
        self._pieces = pieces
        self._flows: dict[Bin, dict[tuple[int, Piece], gp.Var]] = {}
        slack = sum(size * n for size, n in bins.values()) - sum(s * n for s, n in pieces.values())
        packed: dict[Piece, gp.LinExpr] = defaultdict(gp.LinExpr)
        for kind, (room, count) in bins.items():
            own = {piece: stock for piece, stock in pieces.items() if suits(piece, kind)}
            surplus: dict[int, gp.LinExpr] = defaultdict(gp.LinExpr, {0: gp.LinExpr(count)})
            flows = self._flows[kind] = {}
            for load, piece in arcs_of(room, slack, own):
                size, most = pieces[piece]
                flow = flows[load, piece] = model.addVar(0, most, 0 if load else 1, GRB.INTEGER)
                surplus[load] -= flow
                surplus[load + size] += flow
                packed[piece] += flow
            for load, ending in surplus.items():
                model.addConstr(ending >= 0 if load >= room - slack else ending == 0)
        model.addConstrs(packed[piece] == count for piece, (_, count) in pieces.items())

    def read(self) -> Iterator[tuple[Bin, list[Piece]]]:
        """What each bin that is used holds."""
        for kind, flows in self._flows.items():
            exits: dict[int, list[Piece]] = defaultdict(list)
            for (load, piece), flow in flows.items():
                exits[load] += [piece] * round(flow.X)
            while exits[0]:
                load, held = 0, []
                while exits[load]:
                    held.append(exits[load].pop())
                    load += self._pieces[held[-1]][0]
                yield kind, held
