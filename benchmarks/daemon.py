"""The daemon under load, on the generated jobbing foundry and SQLite."""

import re
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import httpx2
import psutil
from measuring import ROLLPLAN, measured, megabytes, row

from rollplan.config.examples import write_example

READS = "api/v1/orders", "api/v1/plans/latest", "api/v1/status", "metrics"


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


def under_many_questions(plant: Path) -> None:
    question = {"lines": [{"item": "grate-102", "quantity": 40}]}
    with daemon(plant, "asked.db", "effort = 3") as (client, _), ThreadPoolExecutor(50) as threads:
        settled(client)
        asked = [threads.submit(client.post, "api/v1/promise", json=question) for _ in range(50)]
        waits = []
        while not all(each.done() for each in asked):
            waits.append([1000 * timed(client, path) for path in ("api/v1/orders", "healthz")])
            sleep(0.05)
    answered = sum(each.result().status_code == 200 for each in asked)
    orders, health = map(max, zip(*waits, strict=True))
    row(
        f"The slowest reads with 50 promises asked at once, of which {answered} are answered",
        f"orders {orders:.0f} ms, health {health:.0f} ms",
    )


def bad_bodies() -> Iterator[tuple[str, bytes]]:
    """Each is within the limit on a body's bytes."""
    for entry, count in (b"{}", 600_000), (b"{}", 6_300_000), (b"{}", 500_000), (b"0", 9_500_000):
        yield f"{count:,} times {entry.decode()}", b"[%b]" % b",".join([entry] * count)
    fields = b",".join(b'"%x":0' % n for n in range(1_700_000))
    yield "an object of many fields", b'[{"id":1,"type":"resource_up",%b}]' % fields
    yield "lines in two encodings", b"\xc3\xa9" + b"\n" * 19_000_000 + b"\xe9"
    header = b"order,item,quantity,due_period"
    yield "rows of faults", header + b"\nA,grate-102,many,soon" * 499_000
    yield "rows without a header", b"ab,cd,ef,gh,ij,kl,mn,op,qr,st,uv,wx\n" * 499_000
    yield "one long row", b"ab," * 6_300_000
    yield "short rows below a wide header", header + b",x" * 9_000 + b"\nA,b,1,1" * 400_000
    periods = b",".join(b"%d" % n for n in range(1, 1001))
    yield "a matrix of orders", b"item," + periods + (b"\ngrate-102" + b",1" * 1000) * 9_000


def under_bad_bodies(plant: Path) -> None:
    routes = [f"api/v1/{x}" for x in ("orders", "events", "orders/file", "pins")]
    routes += [f"{root}/{x}" for root in ("api/v1", "page") for x in ("promise", "why", "charge")]
    with daemon(plant, "bodies.db", 'method = "edd"') as (client, process):
        settled(client)
        own = psutil.Process(process.pid)
        own.rlimit(psutil.RLIMIT_AS, (own.memory_info().vms + 1_000_000_000,) * 2)
        for name, body in bad_bodies():
            sent = [client.post(x, content=body) for x in (*routes, "page/preview?name=a.csv")]
            statuses = " or ".join(sorted({str(answer.status_code) for answer in sent}))
            slowest = max(answer.elapsed.total_seconds() for answer in sent)
            row(f"Each route, with 1 GB to spare, given {name}", f"{statuses} in {slowest:.1f} s")


def with_daily_exports(plant: Path) -> None:
    """On the second morning a tenth of the lines are gone, and a tenth of the balances lower."""
    mornings = {"first": [(n, 0) for n in range(10_000)]}
    mornings["next"] = [(n, n % 10 == 0) for n in range(1_000, 11_000)]
    query = {"complete": "true", "gone": "shipped", "confirm": "true"}
    with daemon(plant, "daily.db", 'method = "edd"\non = []') as (client, _):
        for name, book in mornings.items():
            timed(client, "api/v1/replan", {})
            settled(client)
            sleep(2)
            rows = (f"SO-1{n:05};grate-102;9;{int(sent)};{1 + n % 40}\n" for n, sent in book)
            text = "Pedido;Peça;Qtd. Pedida;Qtd. Entregue;Período\n" + "".join(rows)
            answer = client.post("api/v1/orders/file", content=text, params=query)
            seconds = answer.raise_for_status().elapsed.total_seconds()
            row(f"An export of 10,000 lines with balances, the {name} morning", f"{seconds:.1f} s")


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
        for name, number in ("latest", "99-9999"), ("first", "0-0"):
            undo = [{"id": f"undo {name}", "type": "reversed", "of": number}]
            seconds = timed(client, "api/v1/events", undo)
            row(f"Reversing the {name} of a million reports, all of one item", f"{seconds:.2f} s")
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
        loads = under_a_solve, with_daily_exports, under_many_questions, under_bad_bodies
        for benchmark in *loads, over_many_replans, after_a_long_history:
            benchmark(Path(name))


if __name__ == "__main__":
    main()
