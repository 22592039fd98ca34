from django.urls import path

from reports.views import dashboard, desk, public

urlpatterns = [
    path("", public.home, name="home"),
    path("rounds/", public.round_list, name="rounds"),
    path("rounds/<int:pk>/", public.round_page, name="round"),
    path("rounds/<int:pk>/desk/", desk.desk, name="desk"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
]
