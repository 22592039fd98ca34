from django.urls import path

from auctions import views

urlpatterns = [
    path("receipts/", views.receipt_list, name="receipts"),
    path("receipts/<uuid:reference>/", views.receipt, name="receipt"),
    path("verify/", views.verify, name="verify"),
    path("rounds/<int:pk>/seal/", views.seal, name="seal"),
]
