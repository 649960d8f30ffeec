import json
from dataclasses import replace

import pytest
from build import foundry, order, ship

from rollplan import InputError, State, check, load_plan, replan
from rollplan.models.plan import Run

PLANT = foundry(
    order("A", "valve", 1, 1, line="10"),
    order("B", "valve", 1, 1),
    order("B", "valve", 1, 2, line="2"),
)


def read(tmp_path, content):
    path = tmp_path / "plan.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return load_plan(path, PLANT)


def test_a_plan_by_hand_needs_only_what_cannot_be_told_otherwise(tmp_path):
    run = {"resource": "F1", "period": 1, "item": "valve", "quantity": 2}
    shipment = {"item": "valve", "period": 1, "quantity": 1}
    plan = read(
        tmp_path,
        {
            "runs": [run],
            "shipments": [shipment | {"order": "A"}, shipment | {"order": "B", "line": 2}],
        },
    )
    assert plan.runs == (Run("F1", 1, 1, None, "valve", 2),)
    assert plan.shipments == (ship("A", "valve", 1, 1, "10"), ship("B", "valve", 1, 1, "2"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("{", "not valid JSON"),
        ([], "expected a JSON object"),
        ({"format": 2}, "field format: found 2, expected 1"),
        ({"runs": []}, "field shipments: found nothing"),
        (
            {
                "runs": [
                    {"resource": "F1", "period": 1, "item": "valve", "quantity": float("nan")}
                ],
                "shipments": [],
            },
            "run 1, field quantity: found NaN",
        ),
        (
            {
                "runs": [],
                "shipments": [{"order": "B", "item": "valve", "period": 1, "quantity": 1}],
            },
            "shipment 1, field line: found nothing",
        ),
    ],
)
def test_a_broken_plan_file_is_bad_input(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_a_plan_with_spares_is_valid_also_from_its_file(tmp_path):
    plant = foundry(order("A", "flange", 16, 3))
    plan = replan(plant, State.opening(plant), None, {"method": "edd", "scrap_allowance": 0.1})
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_dict()))
    loaded = load_plan(tmp_path / "plan.json", plant)
    assert sum(run.quantity for run in loaded.runs) == 18
    assert check(plant, loaded) == check(plant, plan) and check(plant, plan).valid
    assert not check(plant, replace(loaded, internal_orders=())).valid
