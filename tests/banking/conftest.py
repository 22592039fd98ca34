"""The fixtures of banking's tests."""

import pytest

from settlement.actions.payments import refund_payment
from tests.support import banking, build
from tests.support.copies import remembered


@pytest.fixture
@remembered
def bank(books):
    """Enter the operator's details, and check the books after the test."""
    return banking.details()


@pytest.fixture
@remembered
def invoice(bank, bob, august):
    """Give Bob's invoice for $5,000, which is due on 22 July, with the clock on the 21st."""
    build.win(bob, august, "ON-NY", 500, 10)
    build.travel("2026-07-21 10:00")
    return bob.invoices.get()


@pytest.fixture
@remembered
def refunds(bank):
    """Give Carol and Dave, with verified accounts and queued refunds of $700 and $300, out of money that was stated."""
    payees = [build.participant(code) for code in ("CAROL", "DAVE")]
    lines = banking.state(banking.entry(700, "One"), banking.entry(300, "Other"), opening=0).lines
    for number, (payee, line) in enumerate(zip(payees, lines, strict=True), start=1):
        banking.account(payee, f"700000{number}")
        banking.assign(line, ("participant", payee.code))
        refund_payment(actor=build.OPERATOR, payment=payee.payments.get())
    return payees
