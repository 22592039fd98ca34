from django.urls import path
from rest_framework.routers import SimpleRouter

from deposits.api.applicants import Applicants
from deposits.api.keys import Keys
from deposits.api.notices import Events, Notices, Preferences
from deposits.api.participants import Address, Participants
from deposits.api.team import AuditLog, Invitations, Members

router = SimpleRouter()
router.register("keys", Keys, "api-keys")
router.register("members", Members, "api-members")
router.register("invitations", Invitations, "api-invitations")
router.register("audit", AuditLog, "api-audit")
router.register("applicants", Applicants, "api-applicants")
router.register("notices", Notices, "api-notices")
router.register("participants", Participants, "api-participants")

urlpatterns = [
    path("account/address/", Address.as_view({"put": "update"})),
    path("events/", Events.as_view({"get": "retrieve"})),
    path("notices/preferences/", Preferences.as_view({"get": "retrieve", "put": "update"})),
    *router.urls,
]
