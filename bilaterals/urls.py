from django.urls import path

from bilaterals.views import reading, sending

urlpatterns = [
    path("contracts/", reading.day, name="contracts"),
    path("contracts/new/", sending.submit, name="contract-submit"),
    path("contracts/upload/", sending.upload, name="contract-upload"),
    path("contracts/submissions/", reading.receipt_list, name="contract-receipts"),
    path("contracts/submissions/<uuid:reference>/", reading.receipt, name="contract-receipt"),
    path("contracts/submissions/<uuid:reference>/revise/", sending.submit, name="contract-revise"),
    path("contracts/submissions/<uuid:reference>/withdraw/", sending.withdraw, name="contract-withdraw"),
    path("contracts/statements/", reading.statement_list, name="contract-statements"),
    path("contracts/statements/<int:pk>/", reading.statement, name="contract-statement"),
]
