"""The ledger, invoices, holdings, market data, payouts and the TR clearing account."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
