from django.urls import path

from reports.views import calendar, dashboard, desk, market, portfolio, public, published, upload

urlpatterns = [
    path("", public.home, name="home"),
    path("rounds/", public.round_list, name="rounds"),
    path("rounds/<int:pk>/", public.round_page, name="round"),
    path("rounds/<int:pk>/desk/", desk.desk, name="desk"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("calendar.ics", calendar.feed, name="calendar-feed"),
    path("advisories/", public.advisory_list, name="advisories"),
    path("rounds/<int:pk>/desk/upload/", upload.upload, name="upload"),
    path("rounds/<int:pk>/desk/table/", upload.table, name="bid-table"),
    path("paths/", market.path_list, name="paths"),
    path("paths/<name>/", market.path_page, name="path"),
    path("clearing-account/", market.clearing_account, name="clearing-account"),
    path("reports/", published.report_list, name="reports"),
    path("reports/<int:pk>/", published.report_page, name="report"),
    path("reports/<int:pk>/hourly/", published.hourly, name="report-hourly"),
    path("portfolio/", portfolio.portfolio, name="portfolio"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
]
