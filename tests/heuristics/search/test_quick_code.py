"""The machine code that stands in for numba's gives the same results."""

import math
from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from numpy.typing import NDArray
from random_plants import random_plant
from shop_floor_plants import shop_floor_plant
from small_plants import discrete_plant

from rollplan.heuristics.methods.auto import _search, prepare, search_name
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.kernels import background, compiling
from rollplan.heuristics.search.kernels.compiling import Flags2, Floats, Ints, Ints2, inline
from rollplan.heuristics.search.kernels.quick.machine_code import MachineCode, quick
from rollplan.heuristics.search.kernels.random_numbers import new_rng, uniform
from rollplan.heuristics.search.search import Search
from rollplan.models.problem import Problem


class Tables(NamedTuple):
    scale: float
    grid: Ints2
    flags: Flags2


def rounding(a: int, b: int, x: float) -> tuple[int, int, int, int, int, float]:
    quotient, rest = divmod(a, b)
    return quotient, rest, math.floor(x), math.ceil(x), int(x), abs(x) ** 3 + a / b + a // b % 3


def choosing(a: int, b: int, x: float) -> tuple[float, float, int, bool, bool]:
    widened = 0
    for _ in range(2):
        before = widened  # It is read as a whole number before it turns out to be none.
        widened = widened + x
    extreme = min(a, x, b) if a else max((b, x))
    return before, extreme, (a and b) or 7, a < x <= b, (a, b) != (7, 2)


def looping(a: int, b: int, x: float) -> int:
    total = 0
    for at in range(a, b, 2 if a < b else -3):
        if at == 1:
            continue
        total, at = 3 * total + at, 100
    for one, other in (a, 1), (b, 2), (a, 3):
        if one == -2:
            break
        total += one * other
    while not total % 2 and total:
        total >>= 1
    return total


def scratch_space(a: int, b: int, x: float) -> float:
    if not a:
        return x
    whole = np.zeros(abs(a), np.int64)
    copy, real = np.empty_like(whole), np.zeros(3)
    whole[-1], real[1] = b, x
    copy[0], given = whole[-1] + 1, (b, x)
    return weighted(whole) + copy[0] + real[1] + real[2] + len(copy) + looping_part(a, *given)


looping_part = inline(looping)


@pytest.mark.parametrize("function", [rounding, choosing, looping, scratch_space])
def test_numbers_mean_what_they_do_in_python(function):
    code = MachineCode(function)
    for given in (7, 2, 2.5), (-7, 2, -2.5), (7, -2, 3.0), (-7, -2, -0.25), (0, 5, 5.0):
        assert code(*given) == function(*given)


def test_division_by_zero_gives_zeros_as_in_numpy():
    assert MachineCode(rounding)(7, 0, 0.0)[:2] == (0, 0)


@inline
def weighted(row: Ints) -> int:
    total = 0
    for number in row:
        total = 2 * total + number
    return total


def indexing(tables: Tables, out: Floats, at: int) -> None:
    grid, place = tables.grid, (1, at)
    out[0], out[-1] = grid[at, -1] * tables.scale, weighted(grid[:, at]) + weighted(grid[1])
    out[1] = weighted(grid[0, at:99]) + weighted(grid[0, 2:1]) + grid.size + grid.shape[1]
    grid[place], grid[0, 0] = grid[0, 0], grid[place]
    grid[2, at] += tables.flags[1, at]
    tables.flags[0, at] = not tables.flags[0, at]


@pytest.mark.parametrize("at", [0, 2, -1])
def test_arrays_are_read_and_written_in_place(at):
    def after(function):
        tables = Tables(
            0.5, np.arange(24).reshape(3, 8)[:, ::2], np.arange(8).reshape(2, 4) % 3 > 0
        )
        function(tables, out := np.zeros(3), at=at)
        return out.tolist(), tables.grid.tolist(), tables.flags.tolist()

    assert after(MachineCode(indexing)) == after(indexing)


def test_random_numbers_are_the_same():
    one, other = new_rng(1), new_rng(1)
    with np.errstate(over="ignore"):
        assert [uniform(one) for _ in range(5)] == [uniform.py_func(other) for _ in range(5)]


def test_an_array_of_another_kind_is_refused():
    with pytest.raises(TypeError, match="1 axes of float64"):
        weighted(np.zeros(3))


def allocating(count: int) -> int:
    return weighted(np.arange(count))


def narrow(numbers: Annotated[NDArray[np.int16], 1]) -> int:
    return numbers[0]


def test_what_cannot_be_translated_runs_in_python():
    assert quick(narrow) is narrow
    assert quick(allocating) is allocating
    assert allocating(4) == 4 * 1 + 2 * 2 + 3


def in_parts(plant):
    orders = tuple(replace(line, whole=False) for line in plant.orders)
    return replace(plant, orders=orders, allow_late=True)


@pytest.mark.parametrize(
    ("search", "draw"),
    [
        ("heats", random_plant),
        ("shifts", random_plant),
        ("bottling", random_plant),
        ("heats.moulding", shop_floor_plant),
        ("bottling.lots", shop_floor_plant),
        ("bottling.discrete", lambda kind, seed, size: discrete_plant(seed, 30, 8)),
    ],
)
def test_every_search_finds_the_same_plan_as_with_numba(search, draw, monkeypatch):
    plants = (draw(search.split(".")[0], seed, 4) for seed in range(100))
    plant = next(p for p in map(in_parts, plants) if search_name(p) == search)
    called = set()

    def stand_in(kernel):
        called.add(kernel)
        if kernel.__name__ in background._ONLY_NUMBA:
            return super(type(kernel), kernel).__call__
        return quick(kernel.py_func)

    def planned():
        found, steps = Search(Problem.of(plant), Budget(effort=1)), _search(search)
        steps.explore(found, Quota(found.clock, 0.08), 0)
        steps.prove(found, Quota(found.clock, 0.02))
        return found.best.runs, found.bound, found.clock.now()

    prepare(search, lambda: None)
    expected = planned()
    monkeypatch.setattr(compiling, "stand_ins", [stand_in])
    assert planned() == expected
    assert any(kernel.__name__ == "anneal" for kernel in called)
    # Python would take a hundred times as long over a kernel that does not allocate.
    loops = [kernel.py_func for kernel in called if not kernel.targetoptions["_nrt"]]
    assert [loop for loop in loops if quick(loop) is loop] == []
