from django.urls import path

from guarantees.api.guarantee import Guarantee

urlpatterns = [path("guarantee/", Guarantee.as_view({"post": "create"}))]
