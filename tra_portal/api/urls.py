from django.urls import path
from rest_framework.routers import SimpleRouter

from tra_portal.api.alerts import Alerts
from tra_portal.api.clock import Clock
from tra_portal.api.holidays import Holidays
from tra_portal.api.metrics import Metrics
from tra_portal.api.signing import SigningKey

router = SimpleRouter()
router.register("alerts", Alerts, "api-alerts")
router.register("holidays", Holidays, "api-holidays")

urlpatterns = [
    path("clock/", Clock.as_view({"get": "retrieve"}), name="api-clock"),
    path("metrics/", Metrics.as_view({"get": "retrieve"})),
    path("signing-key/", SigningKey.as_view({"get": "retrieve"}), name="signing-key"),
    path("signing-key/rotate/", SigningKey.as_view({"post": "rotate"})),
    *router.urls,
]
