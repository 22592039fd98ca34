"""Loads Django in a web process. The runner names `front` and `back` to granian as factories."""

import os
from functools import partial
from typing import TYPE_CHECKING

import django
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver
from django.utils.module_loading import import_string

from tra_portal.database.base import keep_to_indexes
from tra_portal.runner import garbage

if TYPE_CHECKING:
    from tra_portal.serving.back import Back
    from tra_portal.serving.front import Front


def load_code() -> None:
    """Set Django up and load every view, so that no bid waits for one. It opens no connection and starts no thread."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tra_portal.settings")
    garbage.collect_seldom()
    django.setup(set_prefix=False)
    get_resolver().reverse_dict  # noqa: B018


def load_django(*, takes_bids: bool) -> WSGIHandler:
    """Load the code, refuse an unsafe start, and start the process's background threads."""
    load_code()
    application = WSGIHandler()

    from tra_portal.database.standby import wait_for_standby_on_connecting
    from tra_portal.monitoring import background  # Their models need Django to be set up.
    from tra_portal.runner import readiness

    readiness.exit_if_unsafe()
    wait_for_standby_on_connecting()
    background.start_sharing_timings()
    if takes_bids:
        garbage.collect_seldom(garbage.OBJECTS_BETWEEN_COLLECTIONS_FOR_BIDS)
        background.start_web_pulse()
        background.start_watch()
    else:
        garbage.collect_seldom()
    return application


def front() -> "Front":
    """Make the application that owns the port."""
    keep_to_indexes()
    application = load_django(takes_bids=True)
    from tra_portal.serving.front import Front

    return Front(application, partial(import_string(settings.BID_BATCH_HANDLER), application))


def back() -> "Back":
    """Make the application that answers pages and files."""
    application = load_django(takes_bids=False)
    from tra_portal.serving.back import Back

    return Back(application)
