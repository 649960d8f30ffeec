import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_benchmark_can_be_imported():
    names = ", ".join(path.stem for path in (ROOT / "benchmarks").glob("*.py"))
    subprocess.run([sys.executable, "-c", f"import {names}"], cwd=ROOT / "benchmarks", check=True)


def test_every_method_is_run_and_tabled(tmp_path):
    shutil.copytree(ROOT / "tests/plants/shifts-vianna-3", tmp_path / "vianna")
    (tmp_path / "reference.csv").write_text("plant,best_known\nvianna,4825\n")
    command = [ROOT / "benchmarks/run.py", tmp_path, "--seeds", "1", "--time-limit", "60"]
    table = subprocess.check_output([sys.executable, *command], text=True)
    titles, _, row = (line.strip("| ").split(" | ") for line in table.splitlines())
    cells = dict(zip(titles, row, strict=True))
    assert [cells[title] for title in ("`auto` mean", "SCIP", "HiGHS")] == ["0", "0", "0"]
    assert cells["`edd`"] == "no plan"  # It misses a date, which this plant forbids.
