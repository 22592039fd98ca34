from django.urls import path
from rest_framework.routers import SimpleRouter

from settlement.api import billing, clearing_account, holdings, ledger, market_data, statements, voiding

router = SimpleRouter()
for prefix, resource in {
    "invoices": billing.Invoices,
    "payments": billing.Payments,
    "transfers": billing.Transfers,
    "revocations": billing.Revocations,
    "holdings": holdings.Holdings,
    "assignments": holdings.Assignments,
    "statements": statements.Statements,
    "disagreements": statements.Disagreements,
    "bookings": statements.Bookings,
    "voidings": voiding.Voidings,
    "market-data/imports": market_data.Imports,
    "market-data/values": market_data.Readings,
    "market-data/gaps": market_data.Gaps,
    "market-data/interruptions": market_data.Interruptions,
    "ledger/trial-balance": ledger.TrialBalance,
    "ledger/lines": ledger.Lines,
    "ledger/entries": ledger.Entries,
    "clearing-account/months": clearing_account.Months,
    "clearing-account/adjustments": clearing_account.Adjustments,
    "clearing-account/disbursements": clearing_account.Disbursements,
    "clearing-account/recoveries": clearing_account.Recoveries,
}.items():
    router.register(prefix, resource, f"api-{prefix}")

urlpatterns = [
    path("clearing-account/", clearing_account.ClearingAccount.as_view({"get": "retrieve"})),
    path("clearing-account/threshold/", clearing_account.ClearingAccount.as_view({"put": "update"})),
    *router.urls,
]
