import pytest

from tests.support import build, contracts
from tests.support.copies import remembered


@pytest.fixture
@remembered
def carol(market):
    """Give a participant that has no TR authorisation and no deposit."""
    return build.participant("CAROL", authorised=False)


@pytest.fixture
@remembered
def parties(alice, bob, carol):
    """Give Alice, Bob and Carol leave. Alice meters GEN, and Bob LOAD. It is Monday 4 May 2026."""
    contracts.open_to(alice, bob, carol)
