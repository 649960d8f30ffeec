"""The default policy against rules of thumb that are tuned for the plant, and against foresight.

Each rule is tuned one setting at a time on the first seeds. All are then compared on fresh ones.
"""

import argparse
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from rollplan.config.examples import GENERATORS
from rollplan.heuristics.replanning.policy import Policy
from rollplan.simulator.intervals import of_mean
from rollplan.simulator.loop import play
from rollplan.simulator.studies.design import Design, load_design

Settings = dict[str, Any]

RULES: dict[str, tuple[Settings, dict[str, list[Any]]]] = {
    "edd": (
        {"like": "default", "method": "edd", "steadiness": 0},
        {
            "forecast": [False],
            "scrap_allowance": [0.02, 0.05],
            "safety_stock": [0.5, 1],
            "safety_lead": [1],
            "reserve": [0, 0.1],
        },
    ),
    "min-max": (
        {"like": "min-max"},
        {
            "order_up_to": [0.5, 1, 3],
            "economic_lots": [0, 1.25],
            "reorder_level": [0.5],
            "scrap_allowance": ["auto"],
            "reserve": [0.05],
        },
    ),
}


@dataclass(frozen=True)
class Runs:
    """The cost of a period and the share of lines on time, by seed."""

    costs: list[float]
    on_time: list[float]


def played(design: Design, settings: Settings, seeds: range, *, foresight: bool = False) -> Runs:
    (scenario,), policy = design.scenarios.values(), Policy.load(settings, design.plant.kind)
    results = (play(scenario, policy, design.periods, x, foresight=foresight) for x in seeds)
    figures = [result.figures(design.warm_up) for result in results]
    return Runs(*([x[name] or 0.0 for x in figures] for name in ("cost", "on_time_in_full")))


def tuned(design: Design, rule: str, seeds: range) -> Settings:
    """The changes to the rule's settings that paid."""
    start, axes = RULES[rule]
    best: Settings = {}
    least = fmean(played(design, start, seeds).costs)
    for name, values in axes.items():
        for trial in [best | {name: value} for value in values]:
            if (cost := fmean(played(design, start | trial, seeds).costs)) < least:
                best, least = trial, cost
    return best


def against(runs: Runs, other: Runs) -> str:
    """The paired difference as a share of the other's cost, with its 95% interval."""
    differences = [
        (a - b) / fmean(other.costs) for a, b in zip(runs.costs, other.costs, strict=True)
    ]
    found = of_mean(differences, 0.95)
    return f"{found.mean:+.1%}" + f" ({found.low:+.1%} to {found.high:+.1%})" * (found.count > 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", help="a folder, or the kind of a generated example")
    parser.add_argument("--scenario", default="typical")
    numbers = {
        "periods": 25,
        "warm-up": 5,
        "effort": 30,
        "tuning-seeds": 3,
        "seeds": 8,
        "seed": 1000,
    }
    for name, usual in numbers.items():
        parser.add_argument(f"--{name}", type=int, default=usual)
    parser.add_argument("--brief", action="store_true", help="only the rules and the default")
    options = parser.parse_args()
    design = load_design(
        {"example" if options.plant in GENERATORS else "plant": options.plant}
        | {"scenarios": [options.scenario], "periods": options.periods, "warm_up": options.warm_up}
    )
    seeds, rows = range(options.seed, options.seed + options.seeds), {}
    for rule, (start, _) in RULES.items():
        changed = tuned(design, rule, range(options.tuning_seeds))
        rows[f"`{rule}` {changed}"] = played(design, start | changed, seeds)
    best = min(rows.values(), key=lambda runs: fmean(runs.costs))
    default = {"like": "default", "effort": options.effort}
    rows["`default`"] = steady = played(design, default, seeds)
    if not options.brief:
        rows["`steadiness = 0`"] = eager = played(design, default | {"steadiness": 0}, seeds)
        rows["knowing all orders"] = played(
            design, default | {"steadiness": 0}, seeds, foresight=True
        )
        print(f"Steadiness costs {against(steady, eager)}.\n")
    print("| Policy | Cost a period | Against the best rule | Lines on time |\n|---|--:|--:|--:|")
    for name, runs in rows.items():
        cells = f"{fmean(runs.costs):,.0f}", against(runs, best), f"{fmean(runs.on_time):.1%}"
        print(f"| {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
