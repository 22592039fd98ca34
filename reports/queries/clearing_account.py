"""The TR clearing account, as the public sees it."""

from typing import Any

from settlement.models import Month
from settlement.queries.ledger import threshold_cents, trial_balance
from settlement.rules.accounts import Account


def account_overview() -> dict[str, Any]:
    """Give the TR clearing account's funds, reserve threshold and shortfall, and the closed months, oldest first."""
    balances = trial_balance()
    return {
        "funds_cents": -balances[Account.CLEARING],
        "threshold_cents": threshold_cents(),
        "shortfall_cents": balances[Account.SHORTFALL],
        "months": list(Month.objects.exclude(closed_at=None).order_by("start_date")),
    }
