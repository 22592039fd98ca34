from django.urls import path

from reports.views import calendar, dashboard, desk, public

urlpatterns = [
    path("", public.home, name="home"),
    path("rounds/", public.round_list, name="rounds"),
    path("rounds/<int:pk>/", public.round_page, name="round"),
    path("rounds/<int:pk>/desk/", desk.desk, name="desk"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("calendar.ics", calendar.feed, name="calendar-feed"),
    path("advisories/", public.advisory_list, name="advisories"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
]
