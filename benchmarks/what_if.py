"""What-ifs on the example plants: how soon a daemon's first answer comes, and its last.

python benchmarks/what_if.py [KIND ...]

Each asks for overtime on one resource, as the page does, of a daemon that was not asked before.
"""

import sys
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

from measuring import measured
from promises import processor_seconds

from daemon import daemon, settled, timed
from rollplan import load_plant


def asked(plant: Path) -> list[str]:
    read = load_plant(plant)
    first_day, last = read.calendar.start.date(), read.workplaces[-1]
    overtime = {"from": f"{first_day}", "to": f"{first_day + timedelta(2)}", "hours": 2}
    with daemon(plant, "asked.db", 'like = "default"') as (client, process):
        settled(client)
        began, used = perf_counter(), processor_seconds(process.pid)
        answer = client.post("page/what-if", json={"overtime": overtime | {"resource": last}})
        route, first, waits = f"api/v1/what-if/{answer.raise_for_status().json()['id']}", "", []
        while (found := client.get(route).json())["status"] in ("queued", "running") or not first:
            if found["status"] == "failed":
                sys.exit(found["error"])
            if "difference" in found and not first:
                work = processor_seconds(process.pid) - used
                first = f"{perf_counter() - began:.0f} s ({work:.0f} s of CPU)"
            waits.append(timed(client, "api/v1/orders"))
            sleep(0.25)
        done = f"{perf_counter() - began:.0f} s"
    return [
        str(found["periods"]),
        first,
        done,
        str(found["runs"]),
        f"{1000 * median(waits):.0f} ms",
    ]


def main(kinds: list[str]) -> None:
    print("| Example | Periods | First answer | Done | Runs | GET /orders meanwhile |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind in kinds or ["heats", "shifts", "bottling"]:
        with TemporaryDirectory() as name:
            measured("init", kind, plant := Path(name, kind))
            measured("plan", plant, "--effort", 1)  # So that the kernels are compiled.
            print(f"| {kind} | {' | '.join(asked(plant))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
