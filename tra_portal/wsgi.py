import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tra_portal.settings")

application = get_wsgi_application()

from tra_portal import background, garbage, readiness  # noqa: E402 (Models need the application above.)
from tra_portal.models import Pulse  # noqa: E402

readiness.exit_if_unsafe()
get_resolver().reverse_dict  # noqa: B018 (Loads every view now, and not while a bid waits.)
garbage.collect_seldom()
background.start_pulse(Pulse.Part.WEB)
background.start_watch()
background.start_sharing_timings()
