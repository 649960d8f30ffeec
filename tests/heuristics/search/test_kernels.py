"""What a kernel believes that its result costs is what the checker charges."""

import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from random_plants import random_plant

from rollplan.heuristics.bottling.encoding import BottlingEncoding
from rollplan.heuristics.bottling.population import Population
from rollplan.heuristics.heats import packer
from rollplan.heuristics.heats.encoding import HeatsEncoding
from rollplan.heuristics.methods.catalogue import METHODS
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.kernels.random_numbers import new_rng
from rollplan.heuristics.search.search import Search
from rollplan.heuristics.shifts.encoding import ShiftsEncoding
from rollplan.heuristics.shifts.kernels.alloy_sequence import price
from rollplan.heuristics.shifts.kernels.transport import new_flow
from rollplan.models.jobs import peg_stock
from rollplan.models.problem import Problem


def searches(kind, simplify):
    METHODS["auto"].prepare(kind, lambda: None)
    for seed in range(25):
        plant = simplify(replace(random_plant(kind, seed, 2), allow_late=True))
        search = Search(Problem.of(plant), Budget(effort=100))
        yield search, Quota(search.clock, 0.02), new_rng(seed)


def in_due_order(plant):
    """Shipping the earliest due first is cheapest where an item's lines differ in nothing else."""
    orders = (replace(line, whole=False, late_cost=None, release=0) for line in plant.orders)
    items = {name: replace(item, end_value=None) for name, item in plant.items.items()}
    return replace(plant, orders=tuple(orders), items=items, late_growth=0, early_delivery=False)


def test_the_packer():
    for search, quota, rng in searches("heats", lambda plant: plant):
        encoding = HeatsEncoding(search.problem, search.jobs)
        packing = packer.polish(encoding, encoding.empty(), rng, quota, 1.0)
        cost = search.offer(*encoding.plan_of(packing))
        assert cost == pytest.approx(encoding.table.fixed_cost + packing.cost[0])


def test_the_transport_problem():
    def roomy(plant):
        rates = {key: replace(rate, per_hour=1e3) for key, rate in plant.rates.items()}
        return replace(in_due_order(plant), rates=rates, storage=None, changeovers={})

    for search, _, rng in searches("shifts", roomy):
        encoding = ShiftsEncoding(search.problem, peg_stock(search.problem, search.jobs))
        flow, random = new_flow(encoding.arrays), np.random.default_rng(int(rng[0]))
        sequence = np.full(len(search.problem.periods), random.integers(len(encoding.alloys)))
        promised = encoding.fixed_cost + price(encoding.arrays, sequence, flow, math.inf)
        runs = encoding.runs(sequence, flow)
        assert not runs or search.offer(runs) == pytest.approx(promised)


def test_the_campaigns_and_their_reloading():
    exact = 0
    for search, quota, rng in searches("bottling", in_due_order):
        encoding = BottlingEncoding(search.problem, search.jobs)
        population = Population(encoding.arrays, rng, 0)
        best = population.improve(encoding.campaigns([]), quota, 1.0)
        cost, promised = search.offer(encoding.runs(best)), encoding.fixed_cost + best.cost[0]
        assert cost <= promised + 1e-6  # Shipping may find a better use for a minimum lot.
        again = population.improve(encoding.campaigns(encoding.runs(best)), quota, 0.0)
        exact += cost == pytest.approx(promised) == encoding.fixed_cost + again.cost[0]
    assert exact >= 20


def test_a_kernel_is_compiled_once_into_the_users_cache_and_again_if_damaged(tmp_path):
    script = (
        "from rollplan.heuristics.search.kernels.compiling import compile_kernels\n"
        "from rollplan.heuristics.shifts.kernels.alloy_sequence import neighbour\n"
        "compile_kernels((neighbour,), lambda: print('compiling'))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def said():
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)

    assert [said(), said()] == ["compiling\n", ""]
    for ending in "nbc", "nbi":
        file = next(tmp_path.glob(f"shifts-*/*/*neighbour*.{ending}"))
        file.write_bytes(file.read_bytes()[:100])
        assert said() == "compiling\n"
    assert said() == ""


def test_a_kernel_runs_while_another_process_compiles_it(tmp_path):
    script = (
        "from rollplan.heuristics.search.kernels import background, compiling\n"
        "from rollplan.heuristics.search.kernels.random_numbers import new_rng, np\n"
        "from rollplan.heuristics.shifts.kernels.alloy_sequence import neighbour\n"
        "def state():\n"
        "    drawn = neighbour(np.arange(5), 9, new_rng(1)).tolist()\n"
        "    print(compiling.is_ready((neighbour,)), len(compiling.stand_ins), drawn)\n"
        "background.Compilation((neighbour,)).close()\n"
        "compilation = background.Compilation((neighbour,))\n"
        "compiling.compile_kernels((neighbour,), lambda: print('waiting'))\n"
        "state(), compilation.done.wait(), state()\n"
        "print(sum(neighbour.stats.cache_hits.values()))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    before, after, loaded = said.splitlines()
    assert (before[:8], after[:7], loaded) == ("False 1 ", "True 0 ", "1")
    assert before[8:] == after[7:]
