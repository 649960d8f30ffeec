from datetime import date

import pytest

from rollplan import InputError, load_plant
from rollplan.config.examples import write_example


@pytest.mark.parametrize(
    ("kind", "items", "materials", "resources"),
    [("heats", 383, 19, 1), ("shifts", 45, 6, 8), ("bottling", 27, 10, 1)],
)
def test_examples_have_the_papers_sizes_and_leave_nothing_to_assume(
    example, kind, items, materials, resources
):
    plant = load_plant(example(kind))
    assert (len(plant.items), len(plant.materials), len(plant.resources)) == (
        items,
        materials,
        resources,
    )
    assert (plant.calendar.start.date(), plant.notes) == (date(2027, 1, 4), ())


def test_the_jobbing_foundry_has_the_thesis_order_book(example):
    plant = load_plant(example("heats"))
    assert len({line.order for line in plant.orders}) == 217
    weight = sum(line.quantity * plant.items[line.item].weight for line in plant.orders)
    assert weight == pytest.approx(29_312, rel=0.02)


def test_an_example_overwrites_nothing(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    with pytest.raises(InputError, match="new or empty folder"):
        write_example("heats", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
