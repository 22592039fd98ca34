from django.urls import path
from rest_framework.routers import SimpleRouter

from reports.api.awards import Awards
from reports.api.history import AccountOverview, History, Performance
from reports.api.published import Reports, Results
from reports.api.today import Search, Today
from reports.api.valuation import Replays, Valuations

router = SimpleRouter()
router.register("reports", Reports, "api-reports")

urlpatterns = [
    path("rounds/<int:id>/results/", Results.as_view({"get": "retrieve"})),
    path("paths/<str:name>/history/", History.as_view({"get": "retrieve"})),
    path("paths/<str:name>/value/", Valuations.as_view({"get": "retrieve"})),
    path("paths/<str:name>/hourly/", Valuations.as_view({"get": "list"})),
    path("paths/<str:name>/replay/", Replays.as_view({"post": "create"})),
    path("rounds/<int:id>/awards/", Awards.as_view({"get": "list"})),
    path("rounds/<int:id>/outlook/", Awards.as_view({"get": "retrieve"})),
    path("portfolio/", Performance.as_view({"get": "retrieve"})),
    path("clearing-account/overview/", AccountOverview.as_view({"get": "retrieve"})),
    path("today/", Today.as_view({"get": "retrieve"})),
    path("search/", Search.as_view({"get": "list"})),
    *router.urls,
]
