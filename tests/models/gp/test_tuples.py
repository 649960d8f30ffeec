import pytest

import rollplan.models.gp as gp


def test_select_keeps_the_order_and_takes_lists():
    arcs = gp.tuplelist([(1, "a"), (2, "b"), (1, "c"), (3, "a")])
    assert arcs.select(1, "*") == arcs.select(1) == [(1, "a"), (1, "c")]
    assert arcs.select([3, 1], "a") == [(1, "a"), (3, "a")]
    assert arcs.select(9, "*") == []
    with pytest.raises(gp.GurobiError, match="longer"):
        arcs.select(1, "a", "*")


def test_select_sees_changes():
    arcs, cost = gp.tuplelist([(1, 2)]), gp.tupledict({(1, 2): 5})
    assert (arcs.select(1, "*"), cost.select(1, "*")) == ([(1, 2)], [5])
    arcs[0] = (1, 3)
    arcs += [(1, 4)]
    del cost[1, 2]
    cost[1, 3] = 6
    assert (arcs.select(1, "*"), cost.select(1, "*")) == ([(1, 3), (1, 4)], [6])


def test_sum_and_prod(model):
    x = model.addVars(2, 2, name="x")
    assert str(x.sum("*", 1)) == "1.0 x[0,1] + 1.0 x[1,1]"
    assert str(x.prod({(0, 0): 2, (1, 0): 3, (7, 7): 4}, 1, "*")) == "3.0 x[1,0]"
    assert x.sum().size() == 4
    assert x.keys().select(0, "*") == [(0, 0), (0, 1)]


def test_multidict():
    keys, low, high = gp.multidict({("a", 1): [1, 2], ("b", 1): [3, 4]})
    assert (keys.select("b", "*"), low["a", 1], high.sum().getValue()) == ([("b", 1)], 1, 6)
    assert gp.multidict({"a": 1}) == [["a"], {"a": 1}]
    with pytest.raises(gp.GurobiError, match="equally long"):
        gp.multidict({"a": [1], "b": [1, 2]})
