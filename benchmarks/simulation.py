"""How the simulator's time and memory grow with its length, and a study's time with workers."""

import argparse
import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import measured, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", type=Path)
    plant = parser.parse_args().plant.resolve()
    command = "simulate", plant, "--policy", "edd", "--periods"
    years = [measured(*command, 365) for _ in range(3)]
    year, decade = median(seconds for seconds, _ in years), measured(*command, 3650)
    row("365 periods, the median of three", f"{year:.1f} s, {years[0][1]:.0f} MB")
    row("3,650 periods", f"{decade[0]:.1f} s ({decade[0] / year:.1f} times), {decade[1]:.0f} MB")
    with TemporaryDirectory() as name:
        study = Path(name, "study.toml")
        study.write_text(
            f'plant = {json.dumps(str(plant))}\npolicies = ["edd"]\nforesight = false\n'
            "periods = 365\nreplications = 16\n"
        )
        one, two = (
            measured("study", study, "--out", Path(name, str(n)), "--workers", n)[0] for n in (1, 2)
        )
    row(
        "A study of 16 such years, by one worker and by two",
        f"{one:.0f} s, {two:.0f} s ({one / two:.2f} times)",
    )


if __name__ == "__main__":
    main()
