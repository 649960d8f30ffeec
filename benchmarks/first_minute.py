"""Times a new user's first plan, with no kernels compiled, and prints a Markdown table.

Each command gets a new cache folder, and is timed from outside, start-up included. It is ended
with Ctrl-C once it has shown a plan. With --final, `plan` goes on to its final plan.
"""

import argparse
import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from measuring import ROLLPLAN

from rollplan.config.examples import write_example

KINDS = "heats", "shifts", "bottling"


@contextmanager
def cold(command: list[str]) -> Iterator["subprocess.Popen[str]"]:
    with (
        TemporaryDirectory() as cache,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=cache,
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
        ) as running,
    ):
        try:
            yield running
        finally:
            running.send_signal(signal.SIGINT)
            running.communicate()


def shown(running: "subprocess.Popen[str]", pattern: str) -> re.Match[str]:
    for line in running.stdout or ():
        if found := re.match(pattern, line):
            return found
    sys.exit(f"{running.args!r} ended without a line like {pattern}")


def seconds_until(command: list[str], pattern: str) -> str:
    began = perf_counter()
    with cold(command) as running:
        shown(running, pattern)
        return f"{perf_counter() - began:.1f} s"


def cost_of(command: list[str], scratch: Path) -> float:
    """With the usual cache."""
    subprocess.run([*command, "--out", scratch / "plan.json"], capture_output=True, check=True)
    return float(json.loads((scratch / "plan.json").read_text())["cost"]["total"])


def plan(rollplan: list[str], plant: Path, scratch: Path, options: argparse.Namespace) -> list[str]:
    command, pattern, began = [*rollplan, "plan", str(plant)], r"Cost +(\S+)", perf_counter()
    with cold(command) as running:
        first = float(shown(running, pattern)[1].replace(",", ""))
        cells = [f"{perf_counter() - began:.1f} s"]
        if options.final:
            final = float(shown(running, pattern)[1].replace(",", ""))
            cells.append(f"{perf_counter() - began:.0f} s")
    command = [*ROLLPLAN, "plan", str(plant)]
    if not options.final:
        final = cost_of([*command, "--time-limit", str(options.time_limit)], scratch)
    costs = first, cost_of([*command, "--method", "edd"], scratch)
    return [*cells, *(f"{cost / final - 1:+.1%}" for cost in costs)]


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="*", help="besides the examples of init")
    parser.add_argument("--rollplan", type=Path, help="the command of another installation")
    parser.add_argument("--final", action="store_true", help="wait for the compiling too")
    parser.add_argument("--time-limit", type=float, default=10, help="of the plan compared with")
    options = parser.parse_args()
    rollplan = [str(options.rollplan.resolve())] if options.rollplan else ROLLPLAN
    titles = ["Plant", "`plan`", *["Final plan"] * options.final, "Above the final plan", "`edd`"]
    row(*titles, "`serve`", "`demo`")
    row("---", *["--:"] * (len(titles) + 1))
    with TemporaryDirectory() as name:
        scratch = Path(name)
        for kind in KINDS:
            write_example(kind, scratch / kind, papers=False)
        for plant in *(scratch / kind for kind in KINDS), *map(Path.resolve, options.plants):
            cells = plan(rollplan, plant, scratch, options)
            with TemporaryDirectory() as home:
                serve = "serve", str(plant), "--port", "0", "--db", f"{home}/plant.db"
                cells.append(seconds_until([*rollplan, *serve], r".*\breplanned\b"))
            demo, example = [*rollplan, "demo", "--kind", plant.name], plant.parent == scratch
            row(plant.name, *cells, seconds_until(demo, "A first plan| *1 ") if example else "")


if __name__ == "__main__":
    main()
