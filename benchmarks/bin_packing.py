"""Writes generated foundries of heavy castings, which are bin packing, with a reference.csv.

They follow Falkenauer's two kinds (1996). Each heat costs 1, so a plan's cost is its heats. The
reference is the total weight over the capacity, rounded up: a lower bound, met by every triplet
plant and by most uniform ones.
"""

import argparse
import csv
import math
from pathlib import Path
from random import Random

SETTINGS = """kind = "heats"
allow_late = false

[horizon]
start = 2027-01-04
period = "day"
periods = 1

[[furnace]]
name = "F1"
capacity = {capacity}
heats = {heats}
heat_cost = 1
"""


def uniform(random: Random, pieces: int) -> list[int]:
    return [random.randint(20, 100) for _ in range(pieces)]


def triplets(random: Random, pieces: int) -> list[int]:
    """Three pieces fill a heat of 1,000 exactly."""
    weights = []
    for _ in range(pieces // 3):
        first = random.randint(380, 490)
        second = random.randint(250, (1000 - first) // 2)
        weights += [first, second, 1000 - first - second]
    random.shuffle(weights)
    return weights


def write(folder: Path, weights: list[int], capacity: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plant.toml").write_text(SETTINGS.format(capacity=capacity, heats=len(weights)))
    items = [f"C{at},steel,{weight},1" for at, weight in enumerate(weights)]
    orders = [f"O{at},C{at},1,1" for at in range(len(weights))]
    (folder / "items.csv").write_text("\n".join(["item,alloy,weight,late_cost", *items]))
    (folder / "orders.csv").write_text("\n".join(["order,item,quantity,due_period", *orders]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=4, help="plants of each kind and size")
    options = parser.parse_args()
    rows: list[tuple[str, object]] = [("plant", "best_known")]
    for kind, pieces, capacity in (uniform, 120, 150), (uniform, 250, 150), (triplets, 60, 1000):
        for number in range(options.count):
            name = f"{kind.__name__}-{pieces}-{number}"
            weights = kind(Random(name), pieces)
            write(options.folder / name, weights, capacity)
            rows.append((name, math.ceil(sum(weights) / capacity)))
    with (options.folder / "reference.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)


if __name__ == "__main__":
    main()
