"""The forecast against simple ones, on a plant's own history.

From each period of its second half, all forecast the next week's demand from the orders placed
before. Prints the errors as a share of the demand, where no order is known in advance.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import rollplan
from rollplan.heuristics.forecasting.demand import forecast

WEEK = 7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", type=Path, help="with daily periods, and no closed days")
    plant = rollplan.load_plant(parser.parse_args().plant)
    first, last = min(x.due for x in plant.history), max(x.due for x in plant.history)
    rows = {item: at for at, item in enumerate(plant.items)}
    demand = np.zeros((len(rows), last - first + 1))
    for past in plant.history:
        demand[rows[past.item], past.due - first] += past.quantity
    errors, actuals = defaultdict(list), []
    for at in range(max(4 * WEEK, demand.shape[1] // 2), demand.shape[1] - WEEK + 1):
        now = first + at - 1
        known = tuple(x for x in plant.history if x.placed < now and x.due <= now)
        ours = np.zeros((len(rows), WEEK))
        if found := forecast(replace(plant, history=known), rollplan.State(now), WEEK + 1, 3):
            ours[[rows[x] for x in found.items]] = (found.level[:, None] * found.pattern)[:, 1:]
        weeks = demand[:, at - 4 * WEEK : at].reshape(len(rows), 4, WEEK)
        actuals.append(demand[:, at : at + WEEK])
        for name, guess in {
            "The last day": demand[:, at - 1 : at],
            "The mean of four weeks": weeks.mean(axis=(1, 2))[:, None],
            "The same day of last week": weeks[:, -1],
            "The same day's mean of four weeks": weeks.mean(axis=1),
            "rollplan": ours,
        }.items():
            errors[name].append(guess - actuals[-1])
    print("| Forecast | Mean absolute error | Root mean square error |\n|---|--:|--:|")
    for name, found_errors in errors.items():
        sizes = np.mean(np.abs(found_errors)), np.sqrt(np.mean(np.square(found_errors)))
        print(f"| {name} |", " | ".join(f"{x / np.mean(actuals):.0%}" for x in sizes), "|")


if __name__ == "__main__":
    main()
