"""Runs planning methods on a folder of plants, at equal time, and prints a Markdown table.

Each run is a process of its own, and nothing else runs beside `auto`. `scip` and `highs` get the
paper's model as printed. They use one core each, so they run side by side. Every plan is checked.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, fields
from fnmatch import fnmatch
from pathlib import Path
from threading import Timer

from outcomes import Outcome, report

import rollplan

HERE = Path(__file__).parent
COMMANDS = {
    "auto": ["-m", "rollplan", "plan"],
    "edd": ["-m", "rollplan", "plan", "--method", "edd"],
    "mip": ["-m", "rollplan", "plan", "--method", "mip"],
    "scip": ["-m", "rollplan", "plan", "--method", "mip", "--set", "model=printed"],
    "highs": [str(HERE / "highs.py")],
}
PATIENCE = 10
"""Seconds past the limit after which a run is ended, and counts as having found no plan."""


def run(folder: Path, method: str, seed: int, limit: float) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "plan.json"
        options = ["--time-limit", str(limit), "--seed", str(seed), "--out", str(out)]
        began = time.perf_counter()
        with (Path(scratch) / "messages").open("w+") as messages:
            process = subprocess.Popen(
                [sys.executable, *COMMANDS[method], str(folder), *options],
                stdout=subprocess.DEVNULL,
                stderr=messages,
            )
            timer = Timer(limit + PATIENCE, process.kill)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            timer.cancel()
            messages.seek(0)
            said = messages.read()
        refused = os.waitstatus_to_exitcode(status) > 1 and "cannot honour" not in said
        if refused or "Traceback" in said:
            sys.exit(f"{method} failed on {folder}:\n{said}")
        seconds = time.perf_counter() - began
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        cost, bound = _checked(folder, out) if status == 0 else (None, None)
    return Outcome(folder.name, method, seed, limit, seconds, megabytes, cost, bound)


def _checked(folder: Path, path: Path) -> tuple[float, float | None]:
    plant = rollplan.load_plant(folder)
    verdict = rollplan.check(plant, rollplan.load_plan(path, plant))
    if not verdict.valid:
        sys.exit(f"An invalid plan for {folder}: {verdict.breaches[0].message}")
    return verdict.cost.total, json.loads(path.read_text("utf-8"))["bound"]


def limit_of(name: str) -> float:
    limits = tomllib.loads((HERE / "limits.toml").read_text("utf-8"))
    return float(next(seconds for pattern, seconds in limits.items() if fnmatch(name, pattern)))


def best_known(folder: Path) -> dict[str, float]:
    if not (folder / "reference.csv").exists():
        return {}
    with (folder / "reference.csv").open(encoding="utf-8") as file:
        return {row["plant"]: float(row["best_known"]) for row in csv.DictReader(file)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="plant folders and, if any, a reference.csv")
    parser.add_argument("--match", nargs="+", default=["*"], help="patterns for plants' names")
    parser.add_argument(
        "--methods", nargs="+", choices=COMMANDS, default=["auto", "scip", "highs", "edd"]
    )
    parser.add_argument("--seeds", type=int, default=3, help="for auto")
    parser.add_argument("--solver-seeds", type=int, default=1, help="for scip and highs")
    parser.add_argument("--time-limit", type=float, help="in place of those in limits.toml")
    parser.add_argument("--out", type=Path, help="a CSV file of every run")
    options = parser.parse_args()
    known = best_known(options.folder)
    folders = [
        path.parent
        for path in sorted(options.folder.glob("*/plant.toml"))
        if any(fnmatch(path.parent.name, pattern) for pattern in options.match)
        and (path.parent.name in known or not known)
    ]
    if not folders:
        parser.error(f"no plant in {options.folder} matches")
    # Kernels compile elsewhere, because a run's peak memory counts from that of this process.
    for folder in {rollplan.load_plant(folder).kind: folder for folder in folders}.values():
        command = [sys.executable, *COMMANDS["auto"], str(folder), "--effort", "1"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
    turns = [[("auto", seed)] for seed in range(options.seeds)]
    turns += [[("scip", seed), ("highs", seed)] for seed in range(options.solver_seeds)]
    turns += [[("edd", 0), ("mip", 0)]]
    outcomes: list[Outcome] = []
    with ThreadPoolExecutor(2) as pool:
        for folder in folders:
            limit = options.time_limit or limit_of(folder.name)
            for turn in turns:
                wanted = [entry for entry in turn if entry[0] in options.methods]
                for running in [pool.submit(run, folder, *entry, limit) for entry in wanted]:
                    outcomes.append(running.result())
                    print(outcomes[-1], file=sys.stderr)
            if options.out:
                _save(options.out, outcomes)
    print(report(outcomes, known))


def _save(path: Path, outcomes: list[Outcome]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Outcome)])
        writer.writeheader()
        writer.writerows(map(asdict, outcomes))


if __name__ == "__main__":
    main()
