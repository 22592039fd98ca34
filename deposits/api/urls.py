from django.urls import path
from rest_framework.routers import SimpleRouter

from deposits.api.deposits import Deposits
from deposits.api.keys import Keys
from deposits.api.notices import Events, Notices, Preferences
from deposits.api.participants import Participants

router = SimpleRouter()
router.register("deposits", Deposits, "api-deposits")
router.register("keys", Keys, "api-keys")
router.register("notices", Notices, "api-notices")
router.register("participants", Participants, "api-participants")

urlpatterns = [
    path("events/", Events.as_view({"get": "retrieve"})),
    path("notices/preferences/", Preferences.as_view({"get": "retrieve", "put": "update"})),
    *router.urls,
]
