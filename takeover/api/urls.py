from django.urls import path
from rest_framework.routers import SimpleRouter

from takeover.api.takeovers import Setup, Takeovers

router = SimpleRouter()
router.register("takeovers", Takeovers, "api-takeovers")

urlpatterns = [path("setup/", Setup.as_view({"get": "list"})), *router.urls]
