from settlement.admin import billing, clearing_account, holdings, ledger, market_data, statements, voiding

__all__ = ["billing", "clearing_account", "holdings", "ledger", "market_data", "statements", "voiding"]
