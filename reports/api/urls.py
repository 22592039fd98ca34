from django.urls import path
from rest_framework.routers import SimpleRouter

from reports.api.history import AccountOverview, History, Performance
from reports.api.published import Reports, Results
from reports.api.today import Search, Today

router = SimpleRouter()
router.register("reports", Reports, "api-reports")

urlpatterns = [
    path("rounds/<int:id>/results/", Results.as_view({"get": "retrieve"})),
    path("paths/<str:name>/history/", History.as_view({"get": "retrieve"})),
    path("portfolio/", Performance.as_view({"get": "retrieve"})),
    path("clearing-account/overview/", AccountOverview.as_view({"get": "retrieve"})),
    path("today/", Today.as_view({"get": "retrieve"})),
    path("search/", Search.as_view({"get": "list"})),
    *router.urls,
]
