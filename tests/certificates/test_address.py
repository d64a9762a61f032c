"""A customer's address on paper. All are made up."""

import pytest
from django.template.loader import render_to_string


@pytest.mark.parametrize(
    ("country", "town"), [("US", "Town 12345, US"), ("DE", "12345 Town, DE"), ("", "12345 Town")]
)
def test_the_postcode_stands_where_its_country_writes_it(country, town):
    party = {"address": "1 Mill Road", "postcode": "12345", "city": "Town", "country": country}
    printed = render_to_string("certificates/pdf/address.html", {"party": party})
    assert printed.strip() == f"1 Mill Road, {town}"
