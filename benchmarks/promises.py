"""Promises: how much they vary with the seed and with the plan in force, and how long they take.

python benchmarks/promises.py PLANT ITEM=QUANTITY [PLANT ITEM=QUANTITY ...]

It uses only the command line and the API, so it also runs against an earlier release.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

import psutil
from measuring import ROLLPLAN, measured

from daemon import daemon, settled

SEEDS = range(3)
_WARMING = 5.0


def asked(plant: Path, order: str, *options: object) -> dict[str, Any]:
    out = plant / "promise.json"
    command = [*ROLLPLAN, "promise", plant, order, "--out", out, *options]
    subprocess.run(list(map(str, command)), capture_output=True, check=True)
    return json.loads(out.read_text())


def spread(answers: list[dict[str, Any]]) -> str:
    def span(key: str) -> str:
        values = sorted(round(answer[key]) for answer in answers)
        return " to ".join(dict.fromkeys(f"{x:,}" for x in (values[0], values[-1])))

    return f"period {span('period')}, cost {span('extra_cost')}"


def processor_seconds(pid: int) -> float:
    own = psutil.Process(pid)
    return sum(sum(each.cpu_times()[:2]) for each in (own, *own.children(recursive=True)))


def from_a_daemon(plant: Path, order: str) -> tuple[str, str]:
    item, _, quantity = order.partition("=")
    question = {"lines": [{"item": item, "quantity": float(quantity)}]}
    answers, waits, work = [], [], []
    with daemon(plant, "asked.db", 'like = "default"') as (client, process):
        settled(client)
        sleep(_WARMING)
        for _ in SEEDS:
            began, used = perf_counter(), processor_seconds(process.pid)
            answers.append(client.post("api/v1/promise", json=question).raise_for_status().json())
            waits.append(perf_counter() - began)
            work.append(processor_seconds(process.pid) - used)
    seconds = f"first {waits[0]:.1f} s, median {median(waits):.1f} s ({median(work):.1f} s of CPU)"
    return spread(answers), seconds


def main(arguments: list[str]) -> None:
    print("| Plant | Order | Seeds | Plans in force | A daemon, asked again | Its time |")
    print("|---|---|---|---|---|---|")
    for source, order in zip(arguments[::2], arguments[1::2], strict=True):
        with TemporaryDirectory() as name:
            plant = Path(shutil.copytree(source, Path(name, "plant")))
            plans = [Path(name, f"{seed}.json") for seed in SEEDS]
            for seed, plan in zip(SEEDS, plans, strict=True):
                measured("plan", plant, "--effort", 100, "--seed", seed, "--out", plan)
            by_seed = [asked(plant, order, "--plan", plans[0], "--seed", seed) for seed in SEEDS]
            by_plan = [by_seed[0], *(asked(plant, order, "--plan", plan) for plan in plans[1:])]
            cells = source, order, spread(by_seed), spread(by_plan), *from_a_daemon(plant, order)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
