import pytest

from settlement.queries.checks import differences
from tests import build


@pytest.fixture
def books(market):
    """Whatever a test did, the books agree with their records afterwards."""
    yield
    assert differences() == []


@pytest.fixture
def august(books):
    """ST_20260801: it closes on 8 July, is invoiced on the 20th, and is due on the 22nd."""
    return build.short_term(offers={"ON-NY": 100, "NY-ON": 100})


@pytest.fixture
def holder(august, alice):
    """Alice, with 10 MW of ON-NY for August, bought with $100 of her cash."""
    build.win(alice, august, "ON-NY", 10, 10)
    return alice
