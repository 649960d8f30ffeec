"""The daemon under load, on the generated jobbing foundry and SQLite."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import httpx2
from measuring import ROLLPLAN, measured, megabytes, row

from rollplan.config.examples import write_example

READS = "api/v1/orders", "api/v1/plans/latest", "api/v1/status", "metrics"
PARTS = "head", "now", "schedule", "orders?search=so-1", "outlook"


@contextmanager
def daemon(
    plant: Path, database: str, policy: str, *options: str
) -> Iterator[tuple[httpx2.Client, subprocess.Popen[str]]]:
    (plant / "policy.toml").write_text(policy)
    command = [*ROLLPLAN, "serve", str(plant), "--port", "0", "--db", str(plant / database)]
    command += ["--policy", str(plant / "policy.toml"), *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as own:
        assert own.stdout
        address = re.findall(r"http://\S+", own.stdout.readline())[0]
        try:
            with httpx2.Client(base_url=address, trust_env=False, timeout=120) as client:
                yield client, own
        finally:
            own.terminate()


def timed(client: httpx2.Client, path: str, body: object = None) -> float:
    began = perf_counter()
    (client.get(path) if body is None else client.post(path, json=body)).raise_for_status()
    return perf_counter() - began


def settled(client: httpx2.Client) -> None:
    while client.get("api/v1/status").json()["replan_pending"]:
        sleep(0.2)


def lines(first: int, count: int) -> list[dict[str, object]]:
    return [
        {"order": f"SO-1{n:05}", "item": "grate-102", "quantity": 1, "due_period": 1 + n % 40}
        for n in range(first, first + count)
    ]


def under_a_solve(plant: Path) -> None:
    with daemon(plant, "busy.db", "time_limit = 15") as (client, process):
        settled(client)
        timed(client, "api/v1/orders", lines(0, 3617))
        timed(client, "api/v1/replan", {})
        waits, end = [], perf_counter() + 12
        while perf_counter() < end:
            waits += [1000 * timed(client, path) for path in READS]
        cuts = quantiles(waits, n=100)
        row(
            f"{len(waits):,} reads during a solve on both cores",
            f"median {cuts[49]:.0f} ms, 99th percentile {cuts[98]:.0f} ms",
        )
        settled(client)
        slowest = max(timed(client, f"page/{part}") for part in PARTS)
        row("The page's slowest part with 4,000 order lines", f"{1000 * slowest:.0f} ms")
        row(
            "Importing 10,000 order lines",
            f"{timed(client, 'api/v1/orders', lines(5000, 10_000)):.1f} s",
        )
        timed(client, "api/v1/replan", {})
        sleep(3)
        began = perf_counter()
        process.terminate()
        process.wait()
        row("Stopping during a solve", f"{perf_counter() - began:.1f} s")


def over_many_replans(plant: Path) -> None:
    with daemon(plant, "long.db", "effort = 3", "--simulate", "--pace", "0") as (_, process):
        assert process.stdout
        sizes = []
        for line in process.stdout:
            if line.split()[0] in ("150", "550", "950", "1150"):
                sizes.append(f"{megabytes(process.pid):.0f}")
            if len(sizes) == 4:
                break
    row("Memory with its solver's, at replans 150, 550, 950 and 1,150", f"{', '.join(sizes)} MB")


def after_a_long_history(plant: Path) -> None:
    made = {"type": "produced", "resource": "induction-360", "item": "grate-102", "quantity": 1}
    with daemon(plant, "old.db", 'method = "edd"') as (client, _):
        for batch in range(100):
            timed(client, "api/v1/events", [made | {"id": f"{batch}-{n}"} for n in range(10_000)])
    for name, database in ("a million events", "old.db"), ("none", "new.db"):
        began = perf_counter()
        with daemon(plant, database, 'method = "edd"') as (client, _):
            timed(client, "api/v1/orders")
            row(
                f"From the start to the first answer, with {name}",
                f"{perf_counter() - began:.1f} s",
            )


def main() -> None:
    with TemporaryDirectory() as name:
        write_example("heats", Path(name))
        measured("plan", name, "--effort", 1)  # Compiles the kernels.
        row("`rollplan promise`", f"{measured('promise', name, 'grate-102=40')[0]:.1f} s")
        for benchmark in under_a_solve, over_many_replans, after_a_long_history:
            benchmark(Path(name))


if __name__ == "__main__":
    main()
