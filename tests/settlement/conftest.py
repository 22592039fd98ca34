"""The fixtures of settlement's tests."""

import pytest

from tests.support import build
from tests.support.copies import remembered


@pytest.fixture
@remembered
def holder(august, alice):
    """Give Alice, with 10 MW of ON-NY for August, bought with $100 of her cash."""
    build.win(alice, august, "ON-NY", 10, 10)
    return alice
