"""How often the intervals of `rollplan fit` hold the truth.

Each plant is simulated with known figures, and fitted to its events. Prints, for each setting, how
many 95% intervals hold the known figure, and the estimates' mean error. With --check, also
how often the check against the last periods finds the real figure among the simulated ones.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import rollplan
from rollplan.config.examples import write_example
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.plant import Plant
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.fitting.hold_out import hold_out
from rollplan.simulator.loop import Step, play
from rollplan.simulator.scenarios import Scenario

KINDS = "heats", "shifts", "bottling"
KNOWN: dict[str, dict[str, Any]] = {
    "orders": {
        "lead_time": "uniform(3, 7)",
        "rush_share": 0.08,
        "daytime_share": 0.1,
        "cancel_share": 0.06,
        "change_share": 0.15,
        "change_spread": 0.3,
    },
    "scrap": {"rate": 0.04},
    "breakdowns": {"mtbf_hours": 90, "mttr_hours": 2.5, "repair_spread": 0.7},
    "heats": {"charging": "20%", "melting": "60%", "cold_start": "25%", "off_spec": 0.03},
    "shifts": {"speed": 0.9, "speed_spread": 0.05},
    "bottling": {"speed": 0.88, "speed_spread": 0.06, "stops_per_hour": 0},
}
LOAD = 0.7
"""Of the rate of orders that the scenario typical would have."""


def known_scenario(plant: Plant) -> tuple[Scenario, dict[tuple[str, str], float]]:
    """With its figures as the estimates give them."""
    usual = Scenario.load("typical", plant).demand
    rate = round(LOAD * usual.arrivals.mean * usual.times, 2)
    content = {"like": "typical", **KNOWN}
    content["orders"] = KNOWN["orders"] | {"arrivals": f"poisson({rate})"}
    truth = {("orders", "arrivals"): rate, ("orders", "lead_time"): 5.0, ("heats", "spread"): 0.08}
    for section, settings in KNOWN.items():
        for name, value in settings.items():
            if (section, name) not in truth:
                truth[section, name] = float(str(value).removesuffix("%"))
    return Scenario.load(content, plant), truth


def history_of(scenario: Scenario, policy: Policy, periods: int, seed: int) -> History:
    facts: list[Fact] = []

    def watch(step: Step) -> None:
        facts.extend(Fact(x.at, step.row.period, x.event) for x in step.timed_events)

    play(scenario, policy, periods, seed, watch=watch)
    return History.of_simulation(scenario.plant, facts)


def measured(plant: Plant, options: argparse.Namespace) -> dict[str, list[tuple[bool, float]]]:
    """By setting, for each seed: whether the interval holds, and the relative error."""
    scenario, truth = known_scenario(plant)
    policy, held = Policy.load({"method": "edd", "on": []}, plant.kind), defaultdict(list)
    for seed in range(options.seeds):
        history = history_of(scenario, policy, options.periods, 1000 + seed)
        found = fit(history)
        for path, real in truth.items():
            if (figure := found.get(*path)) and (x := figure.estimate):
                held[".".join(path)].append((x.low <= real <= x.high, x.mean / real - 1))
        check = hold_out(history, policy, runs=10) if options.check else None
        for each in check.comparisons if check else ():
            error = each.simulated.mean / each.real - 1 if each.real else 0.0
            held[f"check: {each.name}"].append((each.agrees, error))
    return held


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=KINDS, help="folders, or kinds of example")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--periods", type=int, default=60)
    parser.add_argument("--check", action="store_true")
    options = parser.parse_args()
    for name in options.plants:
        with TemporaryDirectory() as folder:
            if name in KINDS:
                write_example(name, Path(folder))
            held = measured(rollplan.load_plant(folder if name in KINDS else name), options)
        print(f"| {name} | Intervals that hold | Mean error |\n|---|--:|--:|")
        for setting, own in held.items():
            hits, error = sum(x for x, _ in own), fmean(x for _, x in own)
            print(f"| {setting} | {hits} of {len(own)} | {error:+.1%} |")
        fits = [hit for setting, own in held.items() if "." in setting for hit, _ in own]
        print(f"| All settings | {fmean(fits):.1%} of {len(fits)} | |\n", flush=True)


if __name__ == "__main__":
    main()
