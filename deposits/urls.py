from django.urls import path

from deposits.views import deposits, keys, notices

urlpatterns = [
    path("deposits/", deposits.deposit_list, name="deposits"),
    path("deposits/new/", deposits.declare, name="declare-deposit"),
    path("deposits/<int:pk>/cancel/", deposits.cancel, name="cancel-deposit"),
    path("notices/", notices.notice_list, name="notices"),
    path("accounts/keys/", keys.key_list, name="keys"),
    path("accounts/keys/<int:pk>/revoke/", keys.revoke, name="revoke-key"),
]
