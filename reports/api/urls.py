from django.urls import path

from reports.api.today import Today

urlpatterns = [path("today/", Today.as_view({"get": "retrieve"}))]
