from django.urls import path

from reports.views import calendar, dashboard, market, portfolio, public, published
from reports.views.search import search_page

urlpatterns = [
    path("admin/search/", search_page, name="admin-search"),
    path("", public.home, name="home"),
    path("rounds/", public.round_list, name="rounds"),
    path("rounds/<int:pk>/", public.round_page, name="round"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("calendar.ics", calendar.feed, name="calendar-feed"),
    path("advisories/", public.advisory_list, name="advisories"),
    path("paths/", market.path_list, name="paths"),
    path("paths/<name>/", market.path_page, name="path"),
    path("paths/<name>/hourly/", market.path_hours, name="path-hourly"),
    path("clearing-account/", market.clearing_account, name="clearing-account"),
    path("reports/", published.report_list, name="reports"),
    path("reports/<int:pk>/", published.report_page, name="report"),
    path("reports/<int:pk>/hourly/", published.hourly, name="report-hourly"),
    path("portfolio/", portfolio.portfolio, name="portfolio"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
]
