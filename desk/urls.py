from django.urls import path

from desk.views import desk, live, upload

urlpatterns = [
    path("rounds/<int:pk>/desk/", desk.desk, name="desk"),
    path("rounds/<int:pk>/desk/upload/", upload.upload, name="upload"),
    path("rounds/<int:pk>/desk/table/", upload.table, name="bid-table"),
    path("rounds/<int:pk>/desk/state/", live.state, name="desk-state"),
    path("rounds/<int:pk>/desk/outlook/", live.outlook, name="desk-outlook"),
]
