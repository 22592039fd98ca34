from settlement.admin import billing, clearing_account, holdings, ledger, market_data, statements

__all__ = ["billing", "clearing_account", "holdings", "ledger", "market_data", "statements"]
