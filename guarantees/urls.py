from django.urls import path

from guarantees import views

urlpatterns = [path("guarantee/", views.guarantee, name="guarantee")]
