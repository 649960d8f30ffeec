"""What `rollplan tune` gains, judged on runs that neither its search nor its confirmation saw.

With --replay, it is tuned on the plant's history alone, and judged on the orders that followed.
"""

import argparse
import shutil
import subprocess
import tomllib
from datetime import date
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import tomlkit
from measuring import ROLLPLAN
from policies import against, played

from rollplan.config.bundled import resolved
from rollplan.config.examples import GENERATORS, write_example
from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.studies.design import load_design


def rollplan(*arguments: object) -> None:
    subprocess.run([*ROLLPLAN, *map(str, arguments)], check=True)


def known_past(plant: Path, replay: Path, folder: Path) -> Path:
    """Copies the plant without the orders to come. Gives the replay, with fitted orders instead."""
    settings, past = tomllib.loads(replay.read_text("utf-8")), folder / "past.toml"
    hidden = shutil.ignore_patterns(Path(settings["orders"]["history"]).name, replay.name)
    shutil.copytree(plant, folder / "plant", ignore=hidden)
    rollplan("fit", folder / "plant", "--out", past)
    fitted = resolved("scenarios", tomllib.loads(past.read_text("utf-8")), past.name)
    past.write_text(tomlkit.dumps(settings | {"orders": fitted["orders"]}), "utf-8")
    return past


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", help="a folder, or the kind of a generated example")
    parser.add_argument("--policy", default="default", help="a bundled one to start from")
    parser.add_argument("--replay", type=Path, help="a scenario that replays the later orders")
    numbers = {"runs": 200, "effort": 30, "periods": 30, "warm-up": 10, "seeds": 10, "workers": 1}
    for name, usual in (numbers | {"replayed-periods": 80}).items():
        parser.add_argument(f"--{name}", type=int, default=usual)
    options = parser.parse_args()
    start = {"like": options.policy, "effort": options.effort}
    with TemporaryDirectory() as name:
        folder, scenario = Path(name), "typical"
        plant, out = folder / "plant", folder / "tuned.toml"
        judging = {"periods": options.periods, "warm_up": options.warm_up}
        if options.plant in GENERATORS:
            write_example(options.plant, plant, today=date(2027, 1, 1))
        elif options.replay:
            scenario = str(known_past(Path(options.plant), options.replay, folder))
            judging = {"periods": options.replayed_periods, "warm_up": 0}
        else:
            plant = Path(options.plant)
        (begin := folder / f"{options.policy}.toml").write_text(tomlkit.dumps(start), "utf-8")
        rollplan(
            *("tune", plant, "--scenario", scenario, "--policy", begin, "--out", out),
            *("--runs", options.runs, "--workers", options.workers),
            *("--periods", options.periods, "--warm-up", options.warm_up),
        )
        tuned = tomllib.loads(out.read_text("utf-8"))
        design = load_design(
            {"plant": str(plant), "scenarios": [str(options.replay or scenario)], **judging}
        )
    if Policy.load(start, design.plant.kind) == Policy.load(tuned, design.plant.kind):
        print("\nThe starting policy was kept, so there is nothing to judge.")
        return
    before, after = (played(design, x, range(options.seeds)) for x in (start, tuned))
    print("\n| Cost a period: start, tuned | Difference | Lines on time |\n|--:|--:|--:|")
    print(
        f"| {fmean(before.costs):,.0f}, {fmean(after.costs):,.0f} | {against(after, before)} "
        f"| {fmean(before.on_time):.1%}, {fmean(after.on_time):.1%} |"
    )


if __name__ == "__main__":
    main()
