from settlement.admin import (
    billing,
    cash,
    clearing_account,
    deposits,
    holdings,
    ledger,
    market_data,
    participants,
    statements,
    voiding,
)

__all__ = [
    "billing",
    "cash",
    "clearing_account",
    "deposits",
    "holdings",
    "ledger",
    "market_data",
    "participants",
    "statements",
    "voiding",
]
