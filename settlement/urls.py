from django.urls import path

from settlement.views import billing, deposits, holdings, leaving

urlpatterns = [
    path("deposits/", deposits.deposit_list, name="deposits"),
    path("deposits/new/", deposits.declare, name="declare-deposit"),
    path("deposits/<int:pk>/cancel/", deposits.cancel, name="cancel-deposit"),
    path("deposits/<int:pk>/choice/", deposits.choose, name="choose-excess"),
    path("deposits/<int:pk>/return/", deposits.ask_back, name="return-deposit"),
    path("deposits/leave/", leaving.leave, name="leave"),
    path("holdings/", holdings.holdings, name="holdings"),
    path("holdings/<auction_name>/<path_name>/assign/", holdings.assign, name="assign"),
    path("assignments/<int:pk>/<verb>/", holdings.answer, name="answer-assignment"),
    path("statements/", billing.statement_list, name="statements"),
    path("statements/<int:pk>/", billing.statement, name="statement"),
    path("payouts/<month>/", billing.month, name="payout-month"),
    path("invoices/", billing.invoice_list, name="invoices"),
    path("invoices/<int:number>/", billing.invoice, name="invoice"),
    path("revocations/<int:pk>/", billing.revocation, name="revocation"),
]
