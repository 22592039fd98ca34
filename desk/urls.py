from django.urls import path

from desk.views import desk, upload

urlpatterns = [
    path("rounds/<int:pk>/desk/", desk.desk, name="desk"),
    path("rounds/<int:pk>/desk/upload/", upload.upload, name="upload"),
    path("rounds/<int:pk>/desk/table/", upload.table, name="bid-table"),
]
