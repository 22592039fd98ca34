from django.urls import path

from sandbox.api.clock import SandboxClock

urlpatterns = [path("sandbox/clock/", SandboxClock.as_view({"get": "retrieve", "post": "create"}))]
