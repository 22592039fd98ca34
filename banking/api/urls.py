from django.urls import path
from rest_framework.routers import SimpleRouter

from banking.api import accounts, books, runs, statements

router = SimpleRouter()
for prefix, resource in {
    "bank/account-changes": accounts.AccountChanges,
    "bank/payee-accounts": accounts.PayeeAccounts,
    "bank/statements": statements.BankStatements,
    "bank/lines": statements.BankLines,
    "bank/runs": runs.PaymentRuns,
    "bank/transfers": runs.BankTransfers,
    "bank/owed": runs.OwedPayments,
    "ledger/journal": books.Journal,
}.items():
    router.register(prefix, resource, f"api-{prefix}")

urlpatterns = [
    path("bank/operator/", accounts.Operator.as_view({"get": "retrieve", "put": "update"})),
    path("bank/reconciliation/", books.BankReconciliation.as_view({"get": "retrieve"})),
    path("ledger/account-codes/", books.AccountCodes.as_view({"get": "retrieve", "put": "update"})),
    *router.urls,
]
