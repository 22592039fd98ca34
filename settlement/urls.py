from django.urls import path

from settlement.views import billing, holdings

urlpatterns = [
    path("holdings/", holdings.holdings, name="holdings"),
    path("holdings/<auction_name>/<path_name>/assign/", holdings.assign, name="assign"),
    path("assignments/<int:pk>/<verb>/", holdings.answer, name="answer-assignment"),
    path("statements/", billing.statement_list, name="statements"),
    path("statements/<int:pk>/", billing.statement, name="statement"),
    path("invoices/", billing.invoice_list, name="invoices"),
    path("invoices/<int:number>/", billing.invoice, name="invoice"),
    path("revocations/<int:pk>/", billing.revocation, name="revocation"),
]
