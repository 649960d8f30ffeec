from datetime import timedelta

import pytest
from build import MONDAY

from rollplan.language import speaking
from rollplan.models.working_time.calendar import Calendar
from rollplan.reports.content.period_dates import with_dates

DAY, SHIFT, WEEK = (timedelta(hours=hours) for hours in (24, 8, 168))


@pytest.mark.parametrize(
    ("language", "length", "stored", "shown"),
    [
        ("en", DAY, "F1 has room in period 2, but", "F1 has room on Tue 05 Jan, but"),
        ("en", DAY, "Full in periods 1 to 3.", "Full from Mon 04 Jan to Wed 06 Jan."),
        ("en", DAY, "In period 1 at most 3 in a period", "On Mon 04 Jan at most 3 in a period"),
        ("en", SHIFT, "not before period 2.", "not before Mon 04 Jan 08:00."),
        ("en", WEEK, "from period 1 to 2", "from the week of 04 Jan to the week of 11 Jan"),
        ("pt_BR", DAY, "nos períodos 1 a 2", "de seg 04/01 a ter 05/01"),
        ("pt_BR", DAY, "até o período 2.", "até ter 05/01."),
        ("pt_BR", DAY, "O período 2 produz", "Ter 05/01 produz"),
        ("pt_BR", WEEK, "no período 2", "na semana de 11/01"),
    ],
)
def test_a_period_s_number_becomes_its_date(language, length, stored, shown):
    with speaking(language):
        assert with_dates(stored, Calendar(MONDAY, length)) == shown
