from django.urls import path

from sandbox import views

urlpatterns = [
    path("sandbox/skip/", views.skip, name="sandbox-skip"),
    path("sandbox/pay/<int:number>/", views.pay, name="sandbox-pay"),
    path("sandbox/deposits/", views.bring_deposits, name="sandbox-deposits"),
]
