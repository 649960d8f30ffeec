from dataclasses import replace

import pytest
from build import bottler, named, order, planned

from rollplan.heuristics.methods.selling_from_stock import as_orders
from rollplan.heuristics.methods.stock_after_orders import with_dates_kept
from rollplan.models.jobs import jobs_of, peg_stock
from rollplan.models.plant import Changeover, Item, Rate
from rollplan.models.prices import Prices
from rollplan.models.problem import Problem


@pytest.mark.parametrize("units", [1, 5, 50])
def test_a_search_gains_nothing_by_giving_a_small_orders_day_to_the_stock(units):
    cola = Item("cola", ("dark",), 1, late_cost=1, min_stock=9000, shortfall_cost=0.5)
    plant = bottler(
        order("A", "lemon", units, 1),
        items=named(cola, replace(cola, name="lemon", min_stock=0)),
        rates={("cola", "L1"): Rate(300), ("lemon", "L1"): Rate(300)},
        changeovers={(None, "cola", "lemon"): Changeover(120, 0)},
        batches={},
    )
    plain, more = as_orders(Problem.of(plant))
    posed = with_dates_kept(plain, more, planned(plain.plant, "edd"))
    needs = peg_stock(posed, jobs_of(posed))
    (by_period,) = Prices(posed).shipping(needs)[[x.line.order == "A" for x in needs]]
    # The whole first day would make 2,400 of the stock, and save 0.5 on each for three days.
    assert units * (by_period[1] - by_period[0]) > 2400 * 0.5 * 3
