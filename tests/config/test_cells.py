"""Numbers and dates, in every usual spelling."""

from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rollplan.config.sheets import dates, numbers

DAYS = st.dates(date(2020, 1, 1), date(2069, 12, 31))
MESES = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro"


@given(
    st.integers(-(10**12), 10**12),
    st.integers(0, 4),
    st.sampled_from(".,"),
    st.sampled_from(["", "other", " ", "'", "\u00a0"]),
    st.sampled_from(["{}", "R$ {}", "{} €", "{} kg", "{}KG"]),
)
def test_a_number_means_what_was_written_under_its_own_mark(digits, places, mark, gap, form):
    gap = {".": ",", ",": "."}[mark] if gap == "other" else gap
    value = digits / 10**places
    text = f"{value:,.{places}f}".translate({ord(","): gap, ord("."): mark})
    found = numbers.readings(form.format(text), ["kg"])
    assert found[mark] == value
    if len(set(found.values())) > 1:  # Only one separator before three digits can go both ways.
        assert text[-4] in ".," and sum(not c.isdigit() for c in text.lstrip("-")) == 1


@given(st.text("0123456789.,-+eE /:%R$jan", max_size=14))
def test_no_text_breaks_a_parser_and_a_plain_number_is_pythons(text):
    dates.readings(text)
    found = numbers.readings(text)
    if "." in found and not set(text) & set(", R$"):
        assert found["."] == float(text)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("13,75", {",": 13.75}),
        ("1,375", {".": 1375, ",": 1.375}),
        ("0,375", {",": 0.375}),
        ("1375,500", {",": 1375.5}),
        ("1.375,5", {",": 1375.5}),
        ("1,37,5", {}),
        ("60%", {".": 0.6, ",": 0.6}),
    ],
)
def test_numbers(text, found):
    assert numbers.readings(text, ["%"]) == found


@given(DAYS, st.sampled_from("/-."), st.sampled_from(["{0:%Y}", "{0:%y}"]), st.booleans())
def test_a_date_in_digits_means_what_was_written_in_its_own_order(day, sign, year, day_first):
    parts = ["{0.day}", "{0:%m}"][:: 1 if day_first else -1]
    found = dates.readings(sign.join([*parts, year]).format(day))
    assert found[day_first] == day
    assert (len(set(found.values())) == 2) == (day.day <= 12 and day.day != day.month)


@given(DAYS)
def test_other_spellings_of_a_date_have_one_meaning(day):
    month, serial = MESES.split()[day.month - 1], (day - date(1899, 12, 30)).days
    forms = "%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%b %d, %Y", "%A, %d %B %Y", "%d%b%Y"
    texts = f"{day.day} de {month} de {day.year}", f"{day:%d}/{month[:3]}/{day.year}", str(serial)
    for cell in *map(day.strftime, forms), *texts, float(serial):
        assert set(dates.readings(cell).values()) == {day}, cell


@given(st.datetimes(datetime(2020, 1, 1), datetime(2069, 1, 1)))
def test_times(moment):
    moment = moment.replace(second=0, microsecond=0)
    for form in "%d/%m/%Y %H:%M", "%d.%m.%Y, %H:%M:%S", "%d/%m/%Y %I:%M %p", "%d/%m/%y %Hh%M":
        assert dates.readings(moment.strftime(form))[True] == moment


@pytest.mark.parametrize("cell", ["31/02/2027", "27-01-04", "4 ju 2027", "15", 3.0, "1/2", True])
def test_what_is_no_date(cell):
    assert dates.readings(cell) == {}
