from datetime import date

import pytest

from uncertainty.text.dates import AmbiguousDate, order_of, parse_date


@pytest.mark.parametrize(
    "text",
    [
        *("2027-02-05", "2027/2/5", "20270205", "05.02.2027", "5.2.27", "5. 2. 2027", "46423"),
        *(
            "5 February 2027",
            "February 5th, 2027",
            "05-Feb-27",
            "5 ŞUBAT 2027",
            "5 Şub 2027",
            "5. Februar 2027",
        ),
        *("2027-02-05T00:00:00", "05.02.2027 14:30"),
    ],
)
def test_dates_that_have_one_reading(text):
    assert parse_date(text, None) == parse_date(text, "month") == date(2027, 2, 5)


def test_the_order_of_day_and_month_comes_from_the_whole_column():
    assert parse_date("03/04/2027", order_of(["03/04/2027", "25/04/2027"])) == date(2027, 4, 3)
    assert parse_date("03/04/2027", order_of(["03/04/2027", "04/25/2027"])) == date(2027, 3, 4)
    assert parse_date("3/25/2027", None) == date(2027, 3, 25)
    with pytest.raises(AmbiguousDate):
        parse_date("03/04/2027", order_of(["03/04/2027", "13/04/2027", "04/13/2027"]))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "soon",
        "12",
        "March 2027",
        "25 March",
        "3/2027",
        "31.02.27",
        "04/25/2027",
        "03.25.2027",
        "1.2.202",
        "250327",
        "9" * 400,
    ],
)
def test_a_date_is_neither_completed_nor_turned_round(text):
    with pytest.raises(ValueError) as refusal:
        parse_date(text, "day")
    assert refusal.type is not AmbiguousDate
