from django.urls import path

from banking import views

urlpatterns = [
    path("payments/", views.payments, name="payments"),
    path("payments/account/", views.bank_account, name="bank-account"),
    path("payments/address/", views.address, name="invoice-address"),
    path("payments/advices/<int:pk>/", views.advice, name="remittance-advice"),
]
