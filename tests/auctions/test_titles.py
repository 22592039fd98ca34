"""People's names for the auctions and rounds that a stored text names by code."""

import pytest

from auctions.rules.timeline import with_titles


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("ST_20270101 is held", "January 2027, monthly (ST_20270101) is held"),
        ("Bidding: LT_20270101 round 2", "Bidding: Jan 2027 to Dec 2027, yearly, round 2 (LT_20270101)"),
    ],
)
def test_a_title_goes_before_a_code(text, shown):
    assert with_titles(text) == shown


@pytest.mark.parametrize("text", ["January 2027, monthly (ST_20270101)", "ST_20271301", "PUB_ST_20270101", "2026-11"])
def test_other_text_is_left(text):
    assert with_titles(text) == text
