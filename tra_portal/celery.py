"""The Celery app, which the worker and the scheduler both run."""

import os
import warnings

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tra_portal.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # Django's checks would slow each start, and the tests run them.
warnings.filterwarnings("ignore", "You're running the worker with superuser")  # It runs as whoever ran `serve`.

app = Celery("tra_portal", include=["tra_portal.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
