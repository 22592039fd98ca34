from django.urls import path

from deposits.views import joining, keys, notices, team

urlpatterns = [
    path("notices/", notices.notice_list, name="notices"),
    path("accounts/keys/", keys.key_list, name="keys"),
    path("accounts/keys/<int:pk>/revoke/", keys.revoke, name="revoke-key"),
    path("accounts/team/", team.team, name="team"),
    path("accounts/team/<int:pk>/", team.change_member, name="change-member"),
    path("accounts/team/invitations/<int:pk>/withdraw/", team.withdraw, name="withdraw-invitation"),
    path("accounts/audit/", team.audit_log, name="audit-log"),
    path("accounts/switch/", team.switch, name="switch"),
    path("apply/", joining.apply, name="apply"),
    path("join/<slug:secret>/", joining.join, name="join"),
]
