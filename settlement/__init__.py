"""The ledger, invoices, holdings, market data, payouts and the TR clearing account."""
