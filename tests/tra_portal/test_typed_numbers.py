"""A number that is typed into a page means the same to the server and to the desk's script."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from tra_portal.forms import DecimalField, MoneyField, WholeField

CENTS = {
    "2,800": 280000,
    "500,000": 50000000,
    "$2,800": 280000,
    "+2,800": 280000,
    "1,000,000": 100000000,
    "1,250.50": 125050,
    "1 250,50 $": 125050,
    "12,50": 1250,
    "0,500": 50,
    "93.000": None,
    "$93.000": None,
    "1,2345": None,
}


@pytest.mark.parametrize("text", [text for text, cents in CENTS.items() if cents])
def test_an_amount(text):
    assert MoneyField().clean(text) == CENTS[text]


@pytest.mark.parametrize("text", [text for text, cents in CENTS.items() if not cents])
def test_an_amount_in_doubt_is_refused(text):
    with pytest.raises(ValidationError, match=r"could be|whole cents"):
        MoneyField().clean(text)


def test_a_whole_number():
    assert WholeField().clean("2,800") == 2800


@pytest.mark.parametrize(("text", "number"), [("2,800", "2800"), ("5.512", "5.512")])
def test_a_figure_that_may_have_three_decimals(text, number):
    assert DecimalField().clean(text) == Decimal(number)
