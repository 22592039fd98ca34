from django.urls import path
from rest_framework.routers import SimpleRouter

from settlement.api import (
    billing,
    cash,
    clearing_account,
    deposits,
    holdings,
    leaving,
    ledger,
    market_data,
    payout_months,
    statements,
    voiding,
)

router = SimpleRouter()
for prefix, resource in {
    "deposits": deposits.Deposits,
    "remittances": cash.Remittances,
    "collections": cash.Collections,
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
    "market-data/fetches": market_data.Fetches,
    "market-data/interruptions": market_data.Interruptions,
    "market-data/changes": market_data.DataChanges,
    "ledger/trial-balance": ledger.TrialBalance,
    "ledger/lines": ledger.Lines,
    "ledger/entries": ledger.Entries,
    "clearing-account/months": clearing_account.Months,
    "clearing-account/waiting-months": clearing_account.WaitingMonths,
    "clearing-account/closings": clearing_account.Closings,
    "clearing-account/adjustments": clearing_account.Adjustments,
    "clearing-account/disbursements": clearing_account.Disbursements,
    "clearing-account/recoveries": clearing_account.Recoveries,
}.items():
    router.register(prefix, resource, f"api-{prefix}")

urlpatterns = [
    path("clearing-account/", clearing_account.ClearingAccount.as_view({"get": "retrieve"})),
    path("clearing-account/threshold/", clearing_account.ClearingAccount.as_view({"put": "update"})),
    path("payouts/<str:month>/", payout_months.PayoutMonths.as_view({"get": "retrieve"})),
    path("assignees/", holdings.Assignees.as_view({"get": "list"})),
    path("participants/<str:code>/leave/", leaving.Leaving.as_view({"post": "create"})),
    *router.urls,
]
